//! Formulas for the SAT solver, and solving them under a budget.

use std::cell::Cell;

pub(super) use batsat::Lit;
use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};
use rewright_terms::{Budget, Undecided};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Bounded;

/// A gate implies its meaning, and not the other way round. Its negation is the converse gate.
pub(super) struct Formula {
    solver: Solver<Meter>,
    pub yes: Lit,
    conjunctions: FxHashMap<SmallVec<[Lit; 4]>, Lit>,
    buffer: Vec<Lit>,
    clauses: u64,
    charged: u64,
}

/// This bounds the memory of one formula to some tens of megabytes.
pub(super) const MAX_CLAUSES: u64 = 600_000;
const STEPS_PER_CLAUSE: u64 = 2;
/// The solver comes back to the budget after about this many propagations.
const SLICE: u64 = 200_000;

/// Stops the solver when a slice of conflicts and decisions is used up.
#[derive(Default)]
struct Meter {
    left: Cell<i64>,
}

const DECISIONS_PER_CONFLICT: i64 = 2000;

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        *self.left.get_mut() -= DECISIONS_PER_CONFLICT;
    }

    fn stop(&self) -> bool {
        self.left.set(self.left.get() - 1);
        self.left.get() < 0
    }
}

impl Formula {
    pub fn new() -> Formula {
        let mut solver = Solver::new(SolverOpts::default(), Meter::default());
        let yes = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![yes]);
        let conjunctions = FxHashMap::default();
        Formula { solver, yes, conjunctions, buffer: Vec::new(), clauses: 0, charged: 0 }
    }

    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.yes } else { !self.yes }
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.buffer.clear();
        self.buffer.extend(literals);
        if !self.buffer.contains(&self.yes) {
            self.clauses += 1;
            self.solver.add_clause_reuse(&mut self.buffer);
        }
    }

    pub fn at_most_one(&mut self, literals: &[Lit]) {
        for (index, &first) in literals.iter().enumerate() {
            literals[..index].iter().for_each(|&second| self.clause([!first, !second]));
        }
    }

    pub fn all(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let mut literals: SmallVec<[Lit; 4]> =
            literals.into_iter().filter(|&literal| literal != self.yes).collect();
        literals.sort_unstable();
        literals.dedup();
        match literals[..] {
            [] => return self.yes,
            [only] => return only,
            _ if literals.contains(&!self.yes) => return !self.yes,
            _ => {}
        }
        if let Some(&gate) = self.conjunctions.get(&literals) {
            return gate;
        }
        let gate = self.fresh();
        literals.iter().for_each(|&literal| self.clause([!gate, literal]));
        self.conjunctions.insert(literals, gate);
        gate
    }

    pub fn any(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let literals: SmallVec<[Lit; 8]> =
            literals.into_iter().filter(|&literal| literal != !self.yes).collect();
        match literals[..] {
            [] => !self.yes,
            [only] => only,
            _ if literals.contains(&self.yes) => self.yes,
            _ => {
                let gate = self.fresh();
                self.clause(literals.into_iter().chain([!gate]));
                gate
            }
        }
    }

    /// Pays for the clauses added since the last time.
    pub fn charge(&mut self, budget: &mut Budget) -> Bounded<()> {
        if self.clauses > MAX_CLAUSES {
            return Err(Undecided::OutOfBudget);
        }
        let new = self.clauses - std::mem::replace(&mut self.charged, self.clauses);
        budget.spend(2 + new * STEPS_PER_CLAUSE)
    }

    pub fn size(&self) -> u64 {
        self.clauses
    }

    /// Whether there is a model. After running out of budget, a second call goes on from there.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Bounded<bool> {
        self.charge(budget)?;
        let mut conflicts = 20;
        loop {
            let before = self.solver.num_propagations();
            let decisions = 2 * i64::from(self.solver.num_vars());
            self.solver.cb().left.set(conflicts as i64 * DECISIONS_PER_CONFLICT + decisions);
            let answer = self.solver.solve_limited(assumptions);
            let work = 1 + self.solver.num_propagations() - before;
            if answer != lbool::UNDEF {
                budget.spend((2 * work).min(budget.left()))?;
                return Ok(answer == lbool::TRUE);
            }
            budget.spend(2 * work + 20 * conflicts)?;
            let wanted = SLICE.min(budget.left() / 2);
            conflicts = (conflicts * wanted / work).clamp(10, 4 * conflicts);
        }
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }
}
