//! Counts work, and knows the limits and what has been repeating.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rewright_terms::{EquationRef, Headroom, Limits, Name, Stats, Stop};

use crate::Halt;
use crate::form::SiteId;
use crate::native::TICK;

/// Ticks between two polls.
const QUANTUM: i64 = 1 << 14;
const FREE_TICKS: u64 = 1 << 22;
const RECENT: usize = 1 << 10;

pub(crate) struct Meter {
    pub fuel: i64,
    /// What `fuel` was when the totals were last brought up to date.
    granted: i64,
    pub limits: Limits,
    pub ticks: u64,
    stats: Stats,
    /// The rewrites and ticks that the current limits do not count.
    uncounted: (u64, u64),
    pub recent: Recent,
    sites: Vec<Site>,
    pub has_run_native: bool,
    /// Native code records no sites. So when a limit is reached, the table engine goes on for a
    /// moment to see what repeats. This is the limit, the tick at which to end, and the totals.
    ending: Option<(Halt, u64, Stats)>,
    /// Bytes in use outside the heap and the stack of values.
    pub other_memory: usize,
    pub headroom: Headroom,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    Equation(EquationRef),
    Rule(Name, u32),
}

/// The sites that the table engine passed last.
pub(crate) struct Recent {
    sites: [SiteId; RECENT],
    next: usize,
}

impl Recent {
    const EMPTY: Recent = Recent { sites: [SiteId::NONE; RECENT], next: 0 };

    #[inline(always)]
    pub fn record(&mut self, site: SiteId) {
        self.sites[self.next % RECENT] = site;
        self.next = self.next.wrapping_add(1);
    }
}

impl Meter {
    pub fn new(limits: Limits) -> Meter {
        Meter {
            fuel: -1,
            granted: -1,
            limits,
            ticks: 0,
            stats: Stats::default(),
            uncounted: (0, 0),
            recent: Recent::EMPTY,
            sites: Vec::new(),
            has_run_native: false,
            ending: None,
            other_memory: 0,
            headroom: Headroom::default(),
        }
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.grant(0);
        self.uncounted = (self.stats.rewrites, self.ticks);
        self.limits = limits;
        self.headroom = Headroom::default();
        self.recent = Recent::EMPTY;
    }

    pub fn add_site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId(self.sites.len() as u32 - 1)
    }

    /// Charges for work of the runtime, counted in words read or allocated.
    #[inline]
    pub fn burn_work(&mut self, words: usize) {
        self.fuel -= (words.div_ceil(Limits::WORDS_PER_TICK)) as i64 * TICK;
    }

    /// Where arithmetic does not count towards the limit on steps, it still brings the next poll nearer.
    pub fn burn_arithmetic(&mut self, words: usize) {
        self.burn_work(words);
        if !self.limits.counts_arithmetic {
            self.uncounted.1 += words.div_ceil(Limits::WORDS_PER_TICK) as u64;
        }
    }

    /// Brings the totals up to date, and lets this many ticks pass until the next poll.
    pub fn grant(&mut self, ticks: i64) {
        let burnt = self.granted - self.fuel;
        self.ticks += (burnt / TICK) as u64;
        self.stats.rewrites += (burnt % TICK) as u64;
        self.granted = ticks * TICK;
        self.fuel = self.granted;
    }

    pub fn refuel(&mut self) {
        let steps_left = self.limits.max_steps.map(|max| max.saturating_sub(self.steps()));
        let ticks = steps_left.map_or(QUANTUM, |left| left.min(QUANTUM as u64) as i64);
        self.grant(if self.is_ending() { 0 } else { ticks });
    }

    fn steps(&self) -> u64 {
        self.stats.rewrites - self.uncounted.0
    }

    /// Why the run must stop now, apart from its memory.
    pub fn overrun(&self) -> Option<Halt> {
        self.is_past_step_limit().then_some(Halt::Steps).or_else(|| self.limits.interruption())
    }

    fn is_past_step_limit(&self) -> bool {
        self.limits.max_steps.is_some_and(|max| self.steps() > max)
            || self.max_ticks().is_some_and(|max| self.ticks.saturating_sub(self.uncounted.1) > max)
    }

    pub fn max_ticks(&self) -> Option<u64> {
        self.limits.max_ticks(FREE_TICKS)
    }

    pub fn is_ending(&self) -> bool {
        self.ending.is_some()
    }

    /// Ends the run for `reason`, at once or at a later poll.
    pub fn end(&mut self, reason: Halt) -> Result<(), Halt> {
        if !self.has_run_native || reason == Halt::Cancelled {
            return Err(reason);
        }
        self.recent = Recent::EMPTY;
        self.ending = Some((reason, self.ticks + 2 * RECENT as u64, self.stats));
        Ok(())
    }

    pub fn check_ending(&self) -> Result<(), Halt> {
        self.ending.filter(|ending| self.ticks >= ending.1).map_or(Ok(()), |ending| Err(ending.0))
    }

    /// The outcome of a query. It is stopped if it passed a limit, also since the last poll.
    pub fn conclude<T>(&mut self, result: Result<T, Halt>) -> Result<T, Stop> {
        self.grant(0);
        let result = match self.ending.take() {
            Some((reason, _, stats)) => {
                self.stats = stats;
                Err(reason)
            }
            None if result.is_ok() && self.is_past_step_limit() => Err(Halt::Steps),
            None => result,
        };
        result.map_err(|reason| {
            let stop = self.stop(reason);
            self.recent = Recent::EMPTY;
            stop
        })
    }

    pub fn stop(&self, reason: Halt) -> Stop {
        let mut counts: IndexMap<&Site, usize> = IndexMap::new();
        for site in self.recent.sites.iter().filter_map(|site| self.sites.get(site.0 as usize)) {
            *counts.entry(site).or_default() += 1;
        }
        if counts.values().any(|&count| count > 1) {
            counts.retain(|_, count| *count > 1);
        }
        counts.sort_by_key(|_, count| Reverse(*count));
        let mut stop = Stop { reason, repeating: Vec::new(), repeating_rules: Vec::new() };
        for site in counts.into_keys() {
            match site {
                Site::Equation(equation) => stop.repeating.push(*equation),
                Site::Rule(name, index) => stop.repeating_rules.push((name.clone(), *index)),
            }
        }
        stop
    }

    pub fn count_choice_point(&mut self) {
        self.stats.choice_points += 1;
    }

    pub fn note_memory(&mut self, bytes: usize) {
        self.stats.peak_memory = self.stats.peak_memory.max(bytes);
    }

    pub fn stats(&self) -> Stats {
        Stats { ticks: self.ticks, ..self.stats }
    }
}
