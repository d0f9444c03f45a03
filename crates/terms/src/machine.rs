//! Machine descriptions: rewrite rules with costs, and a goal to reach.

use crate::{LanguageId, Name, OpId, Rule, SortId, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Machine {
    pub name: Name,
    pub sort: SortId,
    pub goal: Term,
    pub input: Option<LanguageId>,
    /// The machine's own symbols, which are never in its input.
    pub symbols: Vec<OpId>,
    pub rules: Vec<MachineRule>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MachineRule {
    pub rule: Rule,
    pub cost: Cost,
    pub emit: Option<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cost {
    /// Compared lexicographically. A missing component is zero.
    Fixed(Vec<u64>),
    /// Computed by embedded code, which may also refuse the rule.
    Dynamic,
}
