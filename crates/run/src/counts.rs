//! What a query costs with and without the analysis of right sides.

use std::ops::ControlFlow;

use rewright_terms::{Limits, Query, Stats};

use crate::{Evaluator, obstacles};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub rewrites: u64,
    pub symbols_read: u64,
}

impl Evaluator {
    /// Runs a query again, step by step, with and then without the analysis of right sides. Gives
    /// nothing if a limit stops it, or if it needs matching that no automaton does.
    pub fn count(&mut self, query: &Query, limits: &Limits) -> Option<[Counts; 2]> {
        if query.strategy.is_some() || obstacles(&self.program, query).innermost_only.is_some() {
            return None;
        }
        let order = query.order.unwrap_or_default();
        let mut count = |is_analyzed| {
            let ignore = &mut |_: rewright_stepper::Value| ControlFlow::Break(());
            let (stats, stop) =
                self.stepper(order, is_analyzed).run(&query.term, None, limits, None, ignore);
            let Stats { rewrites, symbols_read, .. } = stats;
            Some(Counts { rewrites, symbols_read: symbols_read.filter(|_| stop.is_none())? })
        };
        Some([count(true)?, count(false)?])
    }
}
