//! Breadth-first search. Its frontier is a record in the heap, so it can pause at each result.

use super::backtrack::NO_CHOICES;
use super::plan::NodeId;
use crate::axioms::Kind;
use crate::form::FunctionId;
use crate::value::Symbol;
use crate::{Halt, Machine, Value};

// The fields of a frontier, and what else must survive a collection.
/// A multiset of the terms that have been reached.
const SEEN: usize = 0;
/// The queue, as a list from its head and a list from its tail.
const FRONT: usize = 1;
const BACK: usize = 2;
/// What is left of the step from the term that was last taken from the queue.
const CHOICES: usize = 3;
const SCOPE: usize = 4;
const TERM: usize = 5;

impl Machine {
    /// The next frontier and term that passes `goal`, from `start` if there is no `last` frontier.
    pub(super) fn explore(
        &mut self,
        (step, scope): (NodeId, Value),
        goal: FunctionId,
        start: Value,
        last: Value,
    ) -> Result<Option<[Value; 2]>, Halt> {
        let mut held = [Value::NONE, Value::NONE, Value::NONE, NO_CHOICES, scope, start];
        let mut has_term = last == Value::NONE;
        if !has_term {
            held[..SCOPE].copy_from_slice(self.heap.fields(last));
        }
        loop {
            let term = held[TERM];
            if has_term && let (index, None) = self.find(held[SEEN], term) {
                let run = Some([term, Value::from_index(1)]);
                held[SEEN] =
                    self.heap.edit(Kind::moving(Symbol::RECORD), held[SEEN], (index, 0), run)?;
                held[BACK] = self.record(&[term, held[BACK]])?;
                self.meter.burn_work(self.axioms.take_work() + 128);
                if self.holding(&mut held, |machine| machine.call(goal, &[term]))? != Value::NONE {
                    return Ok(Some([self.record(&held[..SCOPE])?, held[TERM]]));
                }
            }
            if held[CHOICES] == NO_CHOICES {
                let Some(next) = self.dequeue(&mut held)? else { return Ok(None) };
                (held[TERM], held[CHOICES]) = (next, Value::NONE);
            }
            let [.., choices, scope, term] = held;
            let found =
                self.holding(&mut held, |machine| machine.solve(step, scope, term, choices))?;
            [held[CHOICES], held[TERM]] = found.unwrap_or([NO_CHOICES, Value::NONE]);
            has_term = found.is_some();
        }
    }

    fn dequeue(&mut self, held: &mut [Value]) -> Result<Option<Value>, Halt> {
        if held[FRONT] == Value::NONE {
            while let Some(term) = self.pop_front(&mut held[BACK]) {
                held[FRONT] = self.record(&[term, held[FRONT]])?;
            }
        }
        Ok(self.pop_front(&mut held[FRONT]))
    }

    fn pop_front(&self, list: &mut Value) -> Option<Value> {
        let cell = (*list != Value::NONE).then(|| self.heap.fields(*list))?;
        *list = cell[1];
        Some(cell[0])
    }
}
