//! Projection systems: rules that translate a tree tile by tile.

use crate::{LanguageId, Name, Rule, SortId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Projection {
    pub name: Name,
    /// Each sort that is projected, with the sort that it becomes. Whole trees have the first.
    /// A subtree of any other sort is copied.
    pub sorts: Vec<(SortId, SortId)>,
    pub input: Option<LanguageId>,
    pub output: Option<LanguageId>,
    /// Both sides are linear and have the same variables. On the right, a variable stands for the
    /// projection of what it matched on the left.
    pub rules: Vec<Rule>,
}

impl Projection {
    /// The sort that subtrees of `sort` become, unless they are copied.
    pub fn image_of(&self, sort: SortId) -> Option<SortId> {
        self.sorts.iter().find(|(from, _)| *from == sort).map(|&(_, to)| to)
    }
}
