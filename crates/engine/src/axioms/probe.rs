//! What is known of a term before a subpattern is matched against it.
//!
//! The items of a probe up to its first wildcard are a key: the terms that agree with it are
//! adjacent in a multiset, so a binary search finds them.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::order::compare_symbols;
use super::rope::Rope;
use crate::Machine;
use crate::value::{Symbol, Value};

/// A subpattern in preorder, without its trailing wildcards.
#[derive(Clone, Default)]
pub(crate) struct Probe(pub Vec<Item>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    Any,
    /// This symbol, whose arguments follow.
    Open(Symbol),
    /// This symbol, with any arguments.
    Root(Symbol),
    Fixed(Value),
    /// The term that is this argument of the routine.
    Argument(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    Yes,
    /// It does not fit, and compares like this with the key.
    No(Ordering),
}

impl Machine {
    #[inline]
    pub(crate) fn fit(&self, probe: &Probe, term: Value) -> Fit {
        let mut pending: SmallVec<[Value; 8]> = SmallVec::new();
        let (mut next, mut is_key) = (Some(term), true);
        for &item in &probe.0 {
            let term = next.take().or_else(|| pending.pop()).expect("a term for each item");
            let order = match item {
                Item::Any => Ordering::Equal,
                Item::Open(symbol) | Item::Root(symbol) => {
                    compare_symbols(self.symbol_of(term), symbol)
                }
                Item::Fixed(value) => self.compare(term, value),
                Item::Argument(index) => self.compare(term, self.arguments[index]),
            };
            match item {
                _ if order.is_ne() => return Fit::No(if is_key { order } else { Ordering::Equal }),
                Item::Any | Item::Root(_) => is_key = false,
                Item::Open(_) if term.is_node() => {
                    let fields = self.heap.fields(term);
                    fields[1..].iter().rev().for_each(|&field| pending.push(field));
                    next = Some(fields[0]);
                }
                Item::Open(_) => next = Some(self.child(term, 0)),
                Item::Fixed(_) | Item::Argument(_) => {}
            }
        }
        Fit::Yes
    }

    /// The first run of a multiset from `start` on, or else from the key on, that fits a probe and
    /// of which `is_free` holds.
    #[inline]
    pub(super) fn search(
        &self,
        bag: Value,
        probe: &Probe,
        (start, count): (Option<usize>, usize),
        is_free: impl Fn(usize, usize) -> bool,
    ) -> Option<(usize, Value)> {
        if let (Rope::Leaf(runs), &[item @ (Item::Root(_) | Item::Fixed(_))]) =
            (self.heap.rope(bag), &probe.0[..])
        {
            // On a leaf, a scan with so plain a test beats a binary search.
            let fits = |term: Value| match item {
                Item::Root(symbol) => self.symbol_of(term) == symbol,
                Item::Fixed(word) if !word.is_node() => term == word,
                _ => self.fit(probe, term) == Fit::Yes,
            };
            let is_found =
                |&index: &usize| fits(runs[index][0]) && is_free(index, runs[index][1].index());
            return (start.unwrap_or(0)..runs.len())
                .find(is_found)
                .map(|index| (index, runs[index][0]));
        }
        let by_key = |term| match self.fit(probe, term) {
            Fit::Yes => Ordering::Equal,
            Fit::No(order) => order,
        };
        let is_short = || self.heap.width(bag) <= 4;
        let start =
            start.unwrap_or_else(|| if is_short() { 0 } else { self.heap.seek(bag, by_key) });
        for (index, [term, count]) in self.heap.runs(bag, start, count) {
            self.axioms.charge(1);
            match self.fit(probe, term) {
                Fit::Yes if is_free(index, count.index()) => return Some((index, term)),
                Fit::No(Ordering::Greater) => break,
                _ => {}
            }
        }
        None
    }
}
