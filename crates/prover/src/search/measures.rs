//! The cheap ways to remove pairs, which look at no rule: subterms and integer countdowns.

use rewright_terms::{Budget, IBig, Term};

use super::sat::{Formula, Lit};
use crate::Bounded;
use crate::proof::order::BySymbol;
use crate::proof::termination::Method;
use crate::theory::rules::Rewrite;
use crate::theory::shape::contains;

/// An argument for each root that never grows, and sometimes shrinks.
pub(super) fn projection(pairs: &[Rewrite], budget: &mut Budget) -> Bounded<Option<Method>> {
    let mut formula = Formula::new();
    let mut choices = BySymbol::<Vec<Lit>>::default();
    for call in pairs.iter().map(|pair| &pair.left) {
        budget.spend((call.args().len() * call.args().len()) as u64)?;
        choices.entry(call.head().clone()).or_insert_with(|| {
            let chosen: Vec<Lit> = call.args().iter().map(|_| formula.fresh()).collect();
            formula.at_most_one(&chosen);
            chosen
        });
    }
    let mut shrinking = Vec::new();
    for Rewrite { left, right, .. } in pairs {
        budget.spend((left.size() * right.args().len()) as u64)?;
        let mut ways = Vec::new();
        for (before, &first) in left.args().iter().zip(&choices[left.head()]) {
            for (after, &second) in right.args().iter().zip(&choices[right.head()]) {
                if contains(before, after) {
                    let way = formula.all([first, second]);
                    ways.push(way);
                    shrinking.extend((before != after).then_some(way));
                }
            }
        }
        formula.clause(ways);
    }
    formula.clause(shrinking);
    Ok(formula.solve(&[], budget)?.then(|| {
        let chosen = |literals: &[Lit]| literals.iter().position(|&it| formula.holds(it));
        let chosen = choices.iter().filter_map(|(root, it)| Some((root.clone(), chosen(it)?)));
        Method::Subterm(chosen.collect())
    }))
}

/// For each test on the arguments of a pair, the sum that it bounds from below.
pub(super) fn rankings(pairs: &[Rewrite]) -> impl Iterator<Item = Method> {
    let facts = pairs.iter().flat_map(|pair| pair.facts.iter().map(move |fact| (pair, fact)));
    facts.map(move |(pair, fact)| {
        let weight = |arg: &Term| arg.as_var().map_or(IBig::ZERO, |var| fact.coefficient(&[var.0]));
        let weights: Vec<IBig> = pair.left.args().iter().map(weight).collect();
        Method::Ranking(pairs.iter().map(|it| (it.left.head().clone(), weights.clone())).collect())
    })
}
