//! Rewrite sequences, kept by the node of the input that each step belongs to.

use rewright_terms::Position;

use crate::Weight;

/// One application of a rule of a machine.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Step {
    pub rule: u32,
    pub position: Position,
}

/// A rewrite sequence in bottom-up normal form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// In the order of application. Each has its node, by its place in [`crate::Nodes`], and a position
    /// in what that node has become.
    pub steps: Vec<(usize, Step)>,
    pub cost: Weight,
}

impl Step {
    pub(crate) fn under(&self, above: &[u32]) -> Step {
        Step { rule: self.rule, position: [above, &self.position].concat() }
    }
}
