//! Building canonical terms from canonical arguments.

use std::hint::select_unpredictable;

use super::Laws;
use super::rope::{Kind, MAX_LEAF, ONCE, Rope, Run};
use crate::heap::Space;
use crate::value::{Symbol, Value};
use crate::{Halt, Machine};

/// Inserting one run into a tree costs about as much as copying this many.
pub(super) const RUNS_PER_EDIT: usize = 64;

impl Machine {
    /// The canonical form of a call of an operator with axioms. Any argument may be `Value::NONE`,
    /// which stands for none.
    pub(crate) fn combine(&mut self, kind: Kind, args: &[Value]) -> Result<Value, Halt> {
        match *args {
            [left, right] => self.combine_two(kind, left, right),
            [only] => self.combine_two(kind, only, Value::NONE),
            [] => self.combine_two(kind, Value::NONE, Value::NONE),
            _ => {
                let (left, right) = args.split_at(args.len() / 2);
                let (left, right) = (self.combine(kind, left)?, self.combine(kind, right)?);
                self.combine_two(kind, left, right)
            }
        }
    }

    #[inline]
    pub(super) fn combine_two(
        &mut self,
        kind: Kind,
        left: Value,
        right: Value,
    ) -> Result<Value, Halt> {
        let laws = self.axioms.of(kind.symbol);
        match (self.is_empty(laws.empty, left), self.is_empty(laws.empty, right)) {
            (true, true) => Ok(laws.empty),
            (true, false) => Ok(right),
            (false, true) => Ok(left),
            _ if laws.assoc && laws.comm => self.merge(kind, left, right),
            _ => self.combine_in_order(kind, left, right),
        }
    }

    fn combine_in_order(&mut self, kind: Kind, left: Value, right: Value) -> Result<Value, Halt> {
        match self.axioms.of(kind.symbol) {
            Laws { assoc: true, .. } => {
                let (left, right) = (self.as_rope(kind, left)?, self.as_rope(kind, right)?);
                self.heap.join(kind, left, right)
            }
            Laws { comm: true, .. } if self.compare(left, right).is_gt() => {
                self.heap.node(kind.space, kind.symbol, &[right, left])
            }
            _ => self.heap.node(kind.space, kind.symbol, &[left, right]),
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self, empty: Value, value: Value) -> bool {
        value == empty
            || value == Value::NONE
            || (empty.is_node() && self.compare(value, empty).is_eq())
    }

    #[inline]
    pub(super) fn is_call_of(&self, symbol: Symbol, value: Value) -> bool {
        value.is_node() && self.heap.header(value).symbol() == symbol
    }

    /// What a term adds to the arguments of an associative operator.
    #[inline(always)]
    pub(super) fn as_rope(&mut self, kind: Kind, value: Value) -> Result<Value, Halt> {
        if self.is_call_of(kind.symbol, value) {
            Ok(value)
        } else if self.is_empty(self.axioms.of(kind.symbol).empty, value) {
            Ok(Value::NONE)
        } else {
            self.heap.node(kind.space, kind.symbol, &[ONCE, value, ONCE])
        }
    }

    /// The canonical term that has a rope for its arguments.
    #[inline]
    pub(super) fn as_term(&self, symbol: Symbol, rope: Value) -> Value {
        match self.heap.rope(rope) {
            Rope::Leaf([]) => self.axioms.of(symbol).empty,
            Rope::Leaf(&[[only, ONCE]]) => only,
            _ => rope,
        }
    }

    /// The union of two multisets, neither of which is empty.
    fn merge(&mut self, kind: Kind, left: Value, right: Value) -> Result<Value, Halt> {
        let (left, right) = (self.as_rope(kind, left)?, self.as_rope(kind, right)?);
        let (first, second) = (self.heap.run_count(left), self.heap.run_count(right));
        let (fewer, more) = (first.min(second), first.max(second));
        let is_leaf = |rope| matches!(self.heap.rope(rope), Rope::Leaf(_));
        if fewer + more <= MAX_LEAF
            && more <= 16 * fewer
            && kind.space == Space::Moving
            && is_leaf(left)
            && is_leaf(right)
        {
            return self.merge_leaves(kind.symbol, left, right);
        }
        let (small, large) = if first == fewer { (left, right) } else { (right, left) };
        if fewer * RUNS_PER_EDIT < more {
            return (0..fewer).try_fold(large, |bag, index| {
                self.insert(kind, bag, self.heap.run_at(small, index).expect("a run of this rope"))
            });
        }
        self.with_scratch(kind, |machine, out| {
            let (mut first, mut second) = (Vec::new(), Vec::new());
            machine.merge_runs(
                machine.flat_runs(small, &mut first),
                machine.flat_runs(large, &mut second),
                out,
            );
        })
    }

    fn flat_runs<'a>(&'a self, rope: Value, buffer: &'a mut Vec<Run>) -> &'a [Run] {
        if let Rope::Leaf(runs) = self.heap.rope(rope) {
            return runs;
        }
        buffer.reserve(self.heap.run_count(rope));
        self.heap.append_runs(rope, buffer);
        buffer
    }

    fn merge_runs(&self, mut small: &[Run], mut large: &[Run], out: &mut Vec<Run>) {
        out.reserve(small.len() + large.len());
        while let (Some(&first), false) = (small.first(), large.is_empty()) {
            if small.len() * 8 < large.len() {
                let before = large.partition_point(|run| self.compare(run[0], first[0]).is_lt());
                out.extend_from_slice(&large[..before]);
                large = &large[before..];
            }
            let Some(&second) = large.first() else { break };
            let order = self.compare(first[0], second[0]);
            let lesser = select_unpredictable(order.is_le(), first, second);
            out.push(select_unpredictable(order.is_eq(), added(first, second), lesser));
            small = &small[usize::from(order.is_le())..];
            large = &large[usize::from(order.is_ge())..];
        }
        out.extend_from_slice(if small.is_empty() { large } else { small });
    }

    /// Where a term is or belongs in a multiset, and its run if it is there.
    pub(crate) fn find(&self, bag: Value, term: Value) -> (usize, Option<Run>) {
        let index = self.heap.seek(bag, |other| self.compare(other, term));
        (index, self.heap.run_at(bag, index).filter(|run| self.compare(run[0], term).is_eq()))
    }

    fn insert(&mut self, kind: Kind, bag: Value, run: Run) -> Result<Value, Halt> {
        match self.find(bag, run[0]) {
            (index, Some(old)) => self.heap.edit(kind, bag, (index, 1), Some(added(old, run))),
            (index, None) => self.heap.edit(kind, bag, (index, 0), Some(run)),
        }
    }

    /// The canonical term whose arguments are the runs that `fill` gives.
    #[inline]
    pub(super) fn with_scratch(
        &mut self,
        kind: Kind,
        fill: impl FnOnce(&Machine, &mut Vec<Run>),
    ) -> Result<Value, Halt> {
        let mut runs = std::mem::take(&mut self.axioms.scratch);
        runs.clear();
        fill(self, &mut runs);
        let term = match runs[..] {
            [] => Ok(self.axioms.of(kind.symbol).empty),
            [[only, ONCE]] => Ok(only),
            _ => self.heap.rope_of(kind, &runs),
        };
        self.axioms.scratch = runs;
        term
    }
}

#[inline]
fn added(first: Run, second: Run) -> Run {
    [first[0], Value::from_index(first[1].index() + second[1].index())]
}
