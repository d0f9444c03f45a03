//! Regular tree languages, as grammars.

use crate::{LanguageId, Name, SortId, Term, Variable};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Language {
    pub id: LanguageId,
    pub name: Name,
    pub sort: SortId,
    /// The holes of a language of contexts. In a production, each is the constant [`OpId::hole`],
    /// which is in no signature and which no variable without a language matches.
    ///
    /// [`OpId::hole`]: crate::OpId::hole
    pub holes: Vec<Variable>,
    pub productions: Vec<Production>,
}

/// A linear pattern. Each variable stands for any member of its language, or else of its sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Production {
    pub pattern: Term,
    pub variables: Vec<Variable>,
}
