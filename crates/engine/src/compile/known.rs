//! The terms that are already computed on every way to the current block.

use rewright_terms::Head;
use rustc_hash::FxHashMap;

use crate::form::Operand;

type Key = (Head, Vec<Operand>);

#[derive(Default)]
pub(super) struct Known {
    values: FxHashMap<Key, Operand>,
    trail: Vec<Key>,
}

impl Known {
    pub fn get(&self, key: &Key) -> Option<Operand> {
        self.values.get(key).copied()
    }

    /// Records a value unless the term has one, and returns the one that counts.
    pub fn add(&mut self, key: Key, value: Operand) -> Operand {
        *self.values.entry(key).or_insert_with_key(|key| {
            self.trail.push(key.clone());
            value
        })
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for key in self.trail.drain(mark..) {
            self.values.remove(&key);
        }
    }
}
