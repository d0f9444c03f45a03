//! Where the choice between two equations of one operator matters.

use indexmap::IndexSet;
use rewright_terms::{Budget, EquationRef, Program, Undecided};
use rustc_hash::FxBuildHasher;

use crate::check::exclusion::is_infeasible;
use crate::theory::rewriter::Rewriter;

/// The pairs of equations, the earlier first, that may take one call to different results.
pub fn competing_equations(
    program: &Program,
    budget: &mut Budget,
) -> Result<Vec<[EquationRef; 2]>, Undecided> {
    let rewriter = Rewriter::of(program, budget)?;
    rewriter.obstacle.map_or(Ok(()), Err)?;
    let mut found = IndexSet::<_, FxBuildHasher>::default();
    for outer in 0..rewriter.rules.len() {
        let origins = |inner: usize| rewriter.rules[inner].origin.zip(rewriter.rules[outer].origin);
        let wanted = |position: &Vec<u32>, inner| {
            position.is_empty() && origins(inner).is_some_and(|(it, other)| it < other)
        };
        for pair in rewriter.overlaps_into(outer, wanted, budget)? {
            if !pair.is_trivial() && !is_infeasible(&rewriter, &pair, budget)? {
                found.extend(origins(pair.rules[0]).map(<[_; 2]>::from));
            }
        }
    }
    Ok(found.into_iter().collect())
}
