//! Joining critical pairs in the ways that the criteria for left-linear rules ask for.

use rewright_terms::{Budget, Term};

use crate::Bounded;
use crate::proof::confluence::{Criterion, Join};
use crate::theory::critical::CriticalPair;
use crate::theory::reducts::Reducts;
use crate::theory::rewriter::Rewriter;

/// How far to look from a term.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub depth: usize,
    pub count: usize,
}

impl Reach {
    pub fn explore(
        self,
        rewriter: &Rewriter,
        term: &Term,
        budget: &mut Budget,
    ) -> Bounded<Reducts> {
        Reducts::of(term).explore(rewriter, self.depth, self.count, budget)
    }

    pub fn join(
        self,
        rewriter: &Rewriter,
        ends: [&Term; 2],
        budget: &mut Budget,
    ) -> Bounded<Option<Join>> {
        let [mut first, mut second] = ends.map(Reducts::of);
        for depth in 0..=self.depth {
            first = first.explore(rewriter, depth, self.count, budget)?;
            second = second.explore(rewriter, depth, self.count, budget)?;
            if let Some(join) = meet(&first, &second) {
                return Ok(Some(join));
            }
        }
        Ok(None)
    }
}

fn meet(first: &Reducts, second: &Reducts) -> Option<Join> {
    let shared = first.terms().enumerate();
    let shared = shared.filter_map(|(index, term)| Some((index + second.index_of(term)?, term)));
    let (_, nearest) = shared.min_by_key(|(distance, _)| *distance)?;
    Some([first.path_to(nearest)?, second.path_to(nearest)?])
}

/// What `each` finds for every pair, unless it fails on one.
pub(super) fn for_all<T>(
    pairs: &[CriticalPair],
    mut each: impl FnMut(&CriticalPair) -> Bounded<Option<T>>,
) -> Bounded<Option<Vec<T>>> {
    let mut found = Vec::new();
    for pair in pairs {
        let Some(one) = each(pair)? else { return Ok(None) };
        found.push(one);
    }
    Ok(Some(found))
}

pub(super) fn development_closed(
    rewriter: &Rewriter,
    pairs: &[CriticalPair],
    reach: Reach,
    budget: &mut Budget,
) -> Bounded<Option<Criterion>> {
    let all = for_all(pairs, |pair| {
        let developments = rewriter.developments(&pair.ends[0], budget)?;
        let stays = developments.contains(&pair.ends[1]) || !pair.position.is_empty();
        let reach = if stays { Reach { depth: 0, ..reach } } else { reach };
        let reducts = reach.explore(rewriter, &pair.ends[1], budget)?;
        Ok(reducts.terms().find(|it| developments.contains(*it)).and_then(|it| reducts.path_to(it)))
    })?;
    Ok(all.map(Criterion::DevelopmentClosed))
}

pub(super) fn strongly_closed(
    rewriter: &Rewriter,
    pairs: &[CriticalPair],
    reach: Reach,
    budget: &mut Budget,
) -> Bounded<Option<Criterion>> {
    if !rewriter.rules.iter().all(|rule| rule.right.is_linear()) {
        return Ok(None);
    }
    let all = for_all(pairs, |CriticalPair { ends: [first, second], .. }| {
        let mut explore = |term, depth| Reach { depth, ..reach }.explore(rewriter, term, budget);
        let Some(join) = meet(&explore(first, 1)?, &explore(second, reach.depth)?) else {
            return Ok(None);
        };
        Ok(meet(&explore(first, reach.depth)?, &explore(second, 1)?).map(|other| [join, other]))
    })?;
    Ok(all.map(Criterion::StronglyClosed))
}
