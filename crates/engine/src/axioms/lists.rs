//! The steps of matching modulo associativity alone, and modulo axioms without it.

use std::ops::Range;

use super::{Kind, Span};
use crate::value::{Symbol, Value};
use crate::{Halt, Machine};

/// Finds where one part of a pattern ends. From a list, where the part starts, and the last end or
/// `Value::NONE`, it gives an end, and for a part of one argument also that argument.
pub(crate) struct Cut {
    pub symbol: Symbol,
    pub span: Span,
    pub later: Span,
    /// As `Guide::first_fraction`.
    pub fraction: Option<usize>,
}

impl Machine {
    pub(crate) fn cut(&mut self, cut: &Cut) -> Result<bool, Halt> {
        let list = self.as_rope(Kind::moving(cut.symbol), self.arguments[0])?;
        let (start, last) = (self.arguments[1].index(), self.arguments[2]);
        let left = self.heap.width(list) - start;
        let Some(available) = left.checked_sub(cut.later.least) else { return Ok(false) };
        let least = cut.span.least.max(left.saturating_sub(cut.later.most));
        let lengths = least..=cut.span.most.min(available);
        let first = cut.fraction.map(|fraction| left / fraction);
        let first = first.filter(|first| *first > 0 && lengths.contains(first));
        let from = |length: usize| if first == Some(length) { length + 1 } else { length };
        let length = match (last != Value::NONE).then(|| last.index() - start) {
            None => first.unwrap_or(least),
            Some(length) if first == Some(length) => from(least),
            Some(length) => from(length + 1),
        };
        let element = self.heap.run_at(list, start).map_or(Value::NONE, |run| run[0]);
        Ok(self.yields(
            lengths.contains(&length).then_some([Value::from_index(start + length), element]),
        ))
    }

    /// From a list, a place in it and a term, where that term ends if it stands there.
    pub(crate) fn skip(&mut self, symbol: Symbol) -> Result<Option<Value>, Halt> {
        let kind = Kind::moving(symbol);
        let (list, part) =
            (self.as_rope(kind, self.arguments[0])?, self.as_rope(kind, self.arguments[2])?);
        let start = self.arguments[1].index();
        let end = start + self.heap.width(part);
        let mut pairs = self.heap.runs(list, start, 1).zip(self.heap.runs(part, 0, 1));
        let is_there = end <= self.heap.width(list)
            && pairs.all(|((_, found), (_, wanted))| {
                self.axioms.charge(1);
                self.compare(found[0], wanted[0]).is_eq()
            });
        Ok(is_there.then_some(Value::from_index(end)))
    }

    pub(crate) fn sublist(
        &mut self,
        symbol: Symbol,
        list: Value,
        range: Range<usize>,
    ) -> Result<Value, Halt> {
        let kind = Kind::moving(symbol);
        let list = self.as_rope(kind, list)?;
        let slice = self.heap.slice(kind, list, range)?;
        Ok(self.as_term(symbol, slice))
    }

    /// For an operator that is not associative: from a term and the last way or `Value::NONE`, the
    /// next way to see it as a call, and the two arguments.
    pub(crate) fn pair(&mut self, symbol: Symbol) -> bool {
        let (term, last, laws) = (self.arguments[0], self.arguments[1], self.axioms.of(symbol));
        let args = self.is_call_of(symbol, term).then(|| self.heap.fields(term));
        let identity = (laws.empty != Value::NONE).then_some(laws.empty);
        let pair = |way| match way {
            0 => args.map(|args| [args[0], args[1]]),
            1 => args
                .filter(|args| laws.comm && self.compare(args[0], args[1]).is_ne())
                .map(|args| [args[1], args[0]]),
            2 => identity.map(|identity| [term, identity]),
            _ => identity
                .filter(|&identity| !self.is_empty(identity, term))
                .map(|identity| [identity, term]),
        };
        let mut ways = if last == Value::NONE { 0 } else { last.index() + 1 }..4;
        let found = ways
            .find_map(|way| pair(way).map(|[left, right]| [Value::from_index(way), left, right]));
        self.yields(found)
    }
}
