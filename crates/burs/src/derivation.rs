//! Rewrite sequences, kept by the node of the input that each step belongs to.

use rewright_terms::{Position, Term};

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
    /// In the order of application. Each has its node, by its place in [`Nodes`], and a position
    /// in what that node has become.
    pub steps: Vec<(usize, Step)>,
    pub cost: Weight,
}

/// The nodes of a tree, children before their parent.
pub struct Nodes<'t> {
    terms: Vec<&'t Term>,
    /// Where the children of each node end in `children`.
    ends: Vec<usize>,
    children: Vec<usize>,
    parents: Vec<Option<(usize, u32)>>,
}

impl Step {
    pub(crate) fn under(&self, above: &[u32]) -> Step {
        Step { rule: self.rule, position: [above, &self.position].concat() }
    }
}

impl<'t> Nodes<'t> {
    pub fn of(tree: &'t Term) -> Nodes<'t> {
        let mut nodes = Nodes {
            terms: Vec::new(),
            ends: Vec::new(),
            children: Vec::new(),
            parents: Vec::new(),
        };
        let mut orphans = Vec::new();
        let mut pending = vec![(tree, false)];
        while let Some((term, has_children)) = pending.pop() {
            if !has_children {
                pending.push((term, true));
                pending.extend(term.args().iter().rev().map(|arg| (arg, false)));
                continue;
            }
            let node = nodes.terms.len();
            for (index, child) in (0..).zip(orphans.drain(orphans.len() - term.args().len()..)) {
                nodes.parents[child] = Some((node, index));
                nodes.children.push(child);
            }
            nodes.terms.push(term);
            nodes.ends.push(nodes.children.len());
            nodes.parents.push(None);
            orphans.push(node);
        }
        nodes
    }

    pub fn root(&self) -> usize {
        self.terms.len() - 1
    }

    pub fn term(&self, node: usize) -> &'t Term {
        self.terms[node]
    }

    pub fn children(&self, node: usize) -> &[usize] {
        &self.children[self.ends[node] - self.terms[node].args().len()..self.ends[node]]
    }

    pub fn at(&self, position: &[u32]) -> Option<usize> {
        position
            .iter()
            .try_fold(self.root(), |node, &index| self.children(node).get(index as usize).copied())
    }

    /// The position of a node backwards, from the node up to the root.
    pub fn way_up(&self, node: usize) -> impl Iterator<Item = u32> {
        std::iter::successors(self.parents[node], |&(parent, _)| self.parents[parent])
            .map(|(_, index)| index)
    }
}
