//! The positions of a set of patterns, as a trie, so that a deep one takes constant space.

use rewright_terms::Position;

/// A position of one automaton. Ids are dense, and ordered from the root and from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PositionId(pub u32);

/// The root, and every argument of a free symbol of some pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Positions(Vec<Entry>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Entry {
    parent: Option<(PositionId, u32)>,
    children: Vec<PositionId>,
}

impl PositionId {
    pub const ROOT: PositionId = PositionId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Positions {
    pub(super) fn new() -> Positions {
        Positions(vec![Entry::default()])
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The position above, and which of its arguments this one is, from 0.
    pub fn parent(&self, position: PositionId) -> Option<(PositionId, u32)> {
        self.0[position.index()].parent
    }

    pub fn child(&self, position: PositionId, index: u32) -> Option<PositionId> {
        self.0[position.index()].children.get(index as usize).copied()
    }

    pub fn path(&self, position: PositionId) -> Position {
        let steps = std::iter::successors(self.parent(position), |step| self.parent(step.0));
        let mut path: Position = steps.map(|step| step.1).collect();
        path.reverse();
        path
    }

    /// The first `arity` children of a position, which are added as needed.
    pub(super) fn children(&mut self, position: PositionId, arity: usize) -> &[PositionId] {
        for index in self.0[position.index()].children.len()..arity {
            let child = PositionId(self.0.len() as u32);
            self.0.push(Entry { parent: Some((position, index as u32)), children: Vec::new() });
            self.0[position.index()].children.push(child);
        }
        &self.0[position.index()].children[..arity]
    }

    /// Brings the ids into their order, and returns the new id for each old one.
    pub(super) fn renumber(&mut self) -> Vec<PositionId> {
        let mut new_ids = vec![PositionId::ROOT; self.count()];
        let mut entries = Vec::with_capacity(self.count());
        let mut pending = vec![PositionId::ROOT];
        while let Some(old) = pending.pop() {
            new_ids[old.index()] = PositionId(entries.len() as u32);
            let entry = std::mem::take(&mut self.0[old.index()]);
            pending.extend(entry.children.iter().rev());
            entries.push(entry);
        }
        for Entry { parent, children } in &mut entries {
            for id in children.iter_mut().chain(parent.as_mut().map(|step| &mut step.0)) {
                *id = new_ids[id.index()];
            }
        }
        self.0 = entries;
        new_ids
    }
}
