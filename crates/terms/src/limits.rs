//! What bounds an evaluation, and what it reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::{EquationRef, Name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Order {
    #[default]
    Innermost,
    Outermost,
    Adaptive,
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub max_steps: Option<u64>,
    pub deadline: Option<Instant>,
    /// In bytes, for terms and pending calls together.
    pub max_memory: usize,
    pub cancel: Cancel,
}

impl Limits {
    pub const DEFAULT_MEMORY: usize = 2 << 30;

    /// Why the run must stop now, apart from its steps and memory.
    pub fn interruption(&self) -> Option<StopReason> {
        if self.cancel.is_cancelled() {
            return Some(StopReason::Cancelled);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| StopReason::Time)
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            max_steps: None,
            deadline: None,
            max_memory: Limits::DEFAULT_MEMORY,
            cancel: Cancel::default(),
        }
    }
}

/// A flag with which another thread stops a run.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A run that a limit ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub reason: StopReason,
    /// The equations that were repeating at the end, the most frequent first.
    pub repeating: Vec<EquationRef>,
    /// The same for rules, by name and by place among those of that name.
    pub repeating_rules: Vec<(Name, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StopReason {
    Steps,
    Time,
    Memory,
    /// The system grants no more memory, or the engine can address no more.
    Capacity,
    LiteralSize,
    Cancelled,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Applications of equations and rules. Built-ins do not count.
    pub rewrites: u64,
    /// Symbols that matching read, where the evaluator counts them.
    pub symbols_read: Option<u64>,
    pub choice_points: u64,
    pub collections: u64,
    pub peak_memory: usize,
}
