//! Equality of terms in the heap, without recursion.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::{Machine, Value};

/// After this many nodes a comparison remembers where it forked, since shared terms can be
/// exponentially larger as trees.
pub(crate) const PLAIN_NODES: usize = 1 << 20;

impl Machine {
    /// No node moves.
    pub fn are_equal(&mut self, left: Value, right: Value) -> bool {
        if self.axioms.exist() {
            // Equal ropes can differ in shape.
            let are_equal = self.compare(left, right).is_eq();
            self.meter.burn_work(self.axioms.take_work());
            return are_equal;
        }
        let mut nodes = 0;
        let are_equal = self.compare_nodes(left, right, &mut nodes);
        self.meter.burn_work(nodes);
        are_equal
    }

    fn compare_nodes(&self, left: Value, right: Value, nodes: &mut usize) -> bool {
        if left == right || !left.is_node() || !right.is_node() {
            return left == right;
        }
        let mut pending: SmallVec<[(Value, Value); 16]> = smallvec::smallvec![(left, right)];
        let mut forks = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            *nodes += 1;
            let header = self.heap.header(left);
            let (left_fields, right_fields) = (self.heap.fields(left), self.heap.fields(right));
            if header.0 != self.heap.header(right).0 || left_fields.len() != right_fields.len() {
                return false;
            }
            *nodes += left_fields.len() / 4;
            let before = pending.len();
            for (&left, &right) in
                left_fields.iter().zip(right_fields).rev().filter(|(a, b)| a != b)
            {
                if header.is_raw() || !left.is_node() || !right.is_node() {
                    return false;
                }
                pending.push((left, right));
            }
            if *nodes > PLAIN_NODES && pending.len() > before + 1 && !forks.insert((left, right)) {
                pending.truncate(before);
            }
        }
        true
    }
}
