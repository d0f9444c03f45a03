//! Work that compiled code leaves to the runtime. Both engines reach it the same way.

use std::rc::Rc;

use rewright_terms::{Term, VarId};

use crate::form::RoutineId;
use crate::instantiate::Mode;
use crate::{Halt, Machine};

/// A routine finds its arguments in the machine's `arguments`, and leaves its results there.
pub(crate) enum Routine {
    /// Walks a term, with an argument for each of `variables`, which are sorted.
    Instantiate { term: Term, variables: Vec<VarId>, mode: Mode },
}

impl Routine {
    /// Whether it calls functions or polls, so that nodes may move while it runs.
    pub fn evaluates(&self) -> bool {
        match self {
            Routine::Instantiate { mode, .. } => *mode == Mode::Evaluate,
        }
    }
}

impl Machine {
    pub(crate) fn add_routine(&mut self, routine: Routine) -> RoutineId {
        self.routines.push(Rc::new(routine));
        RoutineId(self.routines.len() as u32 - 1)
    }

    /// Tells whether the routine succeeded.
    pub fn run_routine(&mut self, id: RoutineId) -> Result<bool, Halt> {
        let routine = self.routines[id.0 as usize].clone();
        let top = self.heap.top;
        let has_succeeded = match &*routine {
            Routine::Instantiate { term, variables, mode } => {
                let value = self.nested(|machine| machine.instantiate(term, variables, *mode))?;
                self.set_arguments(&[value]);
                true
            }
        };
        self.meter.burn_work(self.heap.top.saturating_sub(top));
        Ok(has_succeeded)
    }
}
