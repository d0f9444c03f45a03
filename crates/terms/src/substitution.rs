//! Maps from variables to terms.

use crate::{Term, VarId};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Substitution(Vec<Option<Term>>);

impl Substitution {
    pub fn get(&self, var: VarId) -> Option<&Term> {
        self.0.get(var.index())?.as_ref()
    }

    pub fn bind(&mut self, var: VarId, term: Term) {
        if self.0.len() <= var.index() {
            self.0.resize(var.index() + 1, None);
        }
        self.0[var.index()] = Some(term);
    }

    pub fn iter(&self) -> impl Iterator<Item = (VarId, &Term)> {
        (0..).zip(&self.0).filter_map(|(var, term)| Some((VarId(var), term.as_ref()?)))
    }

    /// Replaces the bound variables, all at once, and leaves the others.
    pub fn apply(&self, term: &Term) -> Term {
        term.map_variables(&mut |var| self.get(var).cloned().unwrap_or_else(|| Term::var(var)))
    }
}
