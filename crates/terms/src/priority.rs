//! The order in which the equations of an operator are tried.

use rustc_hash::FxHashSet;

use crate::matching::{Index, is_instance};
use crate::{Budget, Priority, Term};

impl Priority {
    /// The order in which to try equations with these left sides.
    ///
    /// Under `specific`, an equation moves up to just before the first that is more general.
    pub fn order(self, lefts: &[&Term]) -> Vec<usize> {
        match self {
            Priority::Specific => postorder(&overtaken(lefts)),
            Priority::Textual | Priority::None => (0..lefts.len()).collect(),
        }
    }
}

/// For each equation, the one that it moves before.
///
/// These are its parents in a forest whose postorder is the order so far. Whatever stands above a
/// more general equation is more general too, so the first of them is found on one way down.
fn overtaken(lefts: &[&Term]) -> Vec<Option<usize>> {
    let mut parents: Vec<Option<usize>> = Vec::with_capacity(lefts.len());
    let (mut index, mut seen) = (Index::default(), FxHashSet::default());
    for (place, left) in lefts.iter().enumerate() {
        let fitting = index.search(left, |_| true, &mut Budget::new(u64::MAX));
        let mut parent = None;
        for other in fitting.expect("there is no limit") {
            if parents[other] == parent
                && is_instance(left, lefts[other])
                && !is_instance(lefts[other], left)
            {
                parent = Some(other);
            }
        }
        parents.push(parent);
        // A left side that is repeated comes after its first copy, so it is never the first.
        if seen.insert(left) {
            index.insert(left, place, |term| term.as_var().is_none());
        }
    }
    parents
}

fn postorder(parents: &[Option<usize>]) -> Vec<usize> {
    let (mut pending, mut children) = (Vec::new(), vec![Vec::new(); parents.len()]);
    for (node, parent) in parents.iter().enumerate() {
        parent.map_or(&mut pending, |parent| &mut children[parent]).push(node);
    }
    let mut order = Vec::with_capacity(parents.len());
    while let Some(node) = pending.pop() {
        order.push(node);
        pending.append(&mut children[node]);
    }
    order.reverse();
    order
}
