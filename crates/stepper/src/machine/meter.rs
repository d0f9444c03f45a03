//! Counts the work of a run, and knows its limits.

use rewright_terms::{Budget, Limits, StopReason, Undecided};

use super::Halting;
use crate::heap::Heap;

pub(crate) struct Meter<'c> {
    pub limits: &'c Limits,
    /// Work is counted in words that are read or written.
    work: u64,
    next_poll: u64,
}

const TICK: u64 = Limits::WORDS_PER_TICK as u64;
const POLL_INTERVAL: u64 = 256 * TICK;
const FREE_TICKS: u64 = 1 << 20;

impl<'c> Meter<'c> {
    pub fn new(limits: &'c Limits) -> Meter<'c> {
        Meter { limits, work: 0, next_poll: POLL_INTERVAL }
    }

    pub fn ticks(&self) -> u64 {
        self.work / TICK
    }

    /// Counts work, and leaves it to the next [`Meter::spend`] to check the limits.
    pub fn owe(&mut self, words: usize) {
        self.work += words as u64;
    }

    #[inline]
    pub fn spend(&mut self, words: usize) -> Halting {
        self.owe(words);
        if self.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Where arithmetic does not count, it still brings the next poll nearer.
    pub fn spend_on_arithmetic(&mut self, words: usize) -> Halting {
        if self.limits.counts_arithmetic {
            return self.spend(words);
        }
        self.next_poll = self.next_poll.saturating_sub(words as u64);
        self.spend(0)
    }

    #[cold]
    fn poll(&mut self) -> Halting {
        self.next_poll = self.work + POLL_INTERVAL;
        if self.work_left() == 0 {
            return Err(StopReason::Steps);
        }
        self.limits.interruption().map_or(Ok(()), Err)
    }

    fn work_left(&self) -> u64 {
        let ticks = self.limits.max_ticks(FREE_TICKS).unwrap_or(u64::MAX);
        ticks.saturating_mul(TICK).saturating_sub(self.work)
    }

    /// Runs reference matching for as long as the limits allow.
    pub fn matching<T>(
        &mut self,
        work: impl FnOnce(&mut Budget) -> Result<T, Undecided>,
    ) -> Halting<T> {
        let (limits, steps) = (self.limits, self.work_left());
        let is_over = || limits.interruption().is_some();
        let mut budget = Budget::new(steps).cancelled_by(&is_over);
        let outcome = work(&mut budget);
        self.work += steps - budget.left();
        outcome.map_err(|_| limits.interruption().unwrap_or(StopReason::Steps))
    }

    pub fn max_bytes(&self) -> usize {
        (self.limits.max_memory as u64).min(Heap::MAX_BYTES) as usize
    }

    /// Refuses a run that would hold this many bytes.
    pub fn admit(&self, bytes: usize) -> Halting {
        if bytes > self.max_bytes() { Err(StopReason::Memory) } else { Ok(()) }
    }
}
