//! The smallest term that reaches each state.

use rewright_terms::{Budget, Term, Undecided};

use super::{Fold, TreeAutomaton, TreeState};

impl<Label> TreeAutomaton<Label> {
    /// For each state a value with the fewest nodes, unless only stuck calls reach it.
    pub fn smallest(&self, budget: &mut Budget) -> Result<Vec<Option<Term>>, Undecided> {
        self.smallest_over(|_| true, budget)
    }

    /// The same among the values whose proper subterms all have usable states.
    pub fn smallest_over(
        &self,
        is_usable: impl Fn(TreeState) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<Option<Term>>, Undecided> {
        let mut terms: Vec<Option<Term>> = vec![None; self.labels.len()];
        loop {
            let mut has_changed = false;
            for (symbol, table) in self.tables() {
                let Some(head) = &self.alphabet[symbol].example else { continue };
                budget.spend(
                    (table.targets.len() + table.folds.len() * terms.len()) as u64 / 8 + 1,
                )?;
                let best = |fold: &Fold| fold.smallest(&terms, &is_usable);
                let best: Vec<_> = table.folds.iter().map(|fold| best(fold)).collect();
                for (entry, target) in table.targets.iter().enumerate() {
                    let args = || table.classes(entry).zip(&best).map(|(class, best)| &best[class]);
                    let size: Option<usize> = args().map(|arg| arg.as_ref().map(Term::size)).sum();
                    let known = terms[target.index()].as_ref().map_or(usize::MAX, Term::size);
                    if size.is_some_and(|size| size + 1 < known) {
                        terms[target.index()] =
                            Some(Term::new(head.clone(), args().flatten().cloned()));
                        has_changed = true;
                    }
                }
            }
            if !has_changed {
                return Ok(terms);
            }
        }
    }
}

impl Fold {
    /// For each class the smallest of the terms of its usable members.
    pub fn smallest(
        &self,
        terms: &[Option<Term>],
        is_usable: impl Fn(TreeState) -> bool,
    ) -> Vec<Option<Term>> {
        let best = |members: &Vec<TreeState>| {
            let usable = members.iter().filter(|&&state| is_usable(state));
            usable
                .filter_map(|state| terms[state.index()].as_ref())
                .min_by_key(|term| term.size())
                .cloned()
        };
        self.members.iter().map(best).collect()
    }
}
