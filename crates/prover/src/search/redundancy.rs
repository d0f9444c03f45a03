//! Systems with the same reducts as a given one, to which a criterion may apply.

use rewright_terms::{Budget, OpId, Term};
use rustc_hash::FxHashSet;

use super::joins::Reach;
use crate::Bounded;
use crate::check::Rejection;
use crate::check::confluence::Question;
use crate::proof::confluence::Change;
use crate::theory::rewriter::{Hop, Rewriter};
use crate::theory::rules::{Rewrite, axioms_of};
use crate::theory::shape::{is_var, renumbered};

#[derive(Clone, Copy, Debug)]
pub(super) enum Tactic {
    /// Removes the rules whose sides the others join, those that grow a term first.
    Remove,
    /// Makes axioms of commutativity and associativity, where the rules imply them.
    Axioms,
    /// Adds a rule for each side of the join of each critical pair.
    Joins,
    /// Adds each rule followed by one more step.
    Shortcuts,
    /// Adds the reverse of each rule that can be undone.
    Reversals,
}

#[derive(Clone)]
pub(super) struct Variant<'a> {
    pub question: Question<'a>,
    pub changes: Vec<Change>,
}

const REACH: Reach = Reach { depth: 6, count: 250 };
const MAX_ADDED: usize = 40;

impl Variant<'_> {
    /// Tells whether it changed anything.
    pub fn apply(&mut self, tactic: Tactic, budget: &mut Budget) -> Bounded<bool> {
        let before = self.changes.len();
        if !self.question.is_plain() {
            return Ok(false);
        }
        let rewriter = self.question.rewriter.clone();
        let mut additions: Vec<(Term, Vec<Hop>)> = Vec::new();
        match tactic {
            Tactic::Remove => self.remove(budget)?,
            Tactic::Axioms => self.make_axioms(&rewriter, budget)?,
            Tactic::Joins => {
                for pair in rewriter.critical_pairs(budget)? {
                    let join = REACH.join(&rewriter, pair.ends.each_ref(), budget)?;
                    additions.extend(pair.ends.into_iter().zip(join.into_iter().flatten()));
                }
            }
            Tactic::Shortcuts => {
                for (rule, Rewrite { left, right, .. }) in rewriter.rules.iter().enumerate() {
                    let first = Hop { rule, position: Vec::new(), result: right.clone() };
                    let seconds = rewriter.steps(right, budget)?.into_iter();
                    additions
                        .extend(seconds.map(|second| (left.clone(), vec![first.clone(), second])));
                }
            }
            Tactic::Reversals => {
                for Rewrite { left, right, .. } in rewriter.rules.iter() {
                    let hops = REACH.explore(&rewriter, right, budget)?.path_to(left);
                    additions.extend(hops.map(|hops| (right.clone(), hops)));
                }
            }
        }
        for (left, hops) in additions.into_iter().filter(|(_, hops)| hops.len() > 1) {
            if self.changes.len() < before + MAX_ADDED {
                self.add(left, hops, budget)?;
            }
        }
        Ok(self.changes.len() > before)
    }

    fn add(&mut self, left: Term, hops: Vec<Hop>, budget: &mut Budget) -> Bounded<()> {
        let right = hops.last().map_or(&left, |hop| &hop.result).clone();
        let sides = renumbered([&left, &right]);
        let is_known = |rule: &Rewrite| renumbered(rule.sides()) == sides;
        if left == right || is_var(&left) || self.question.rewriter.rules.iter().any(is_known) {
            return Ok(());
        }
        self.change(Change::Add(Rewrite::new(left, right, None), hops), budget)
    }

    fn remove(&mut self, budget: &mut Budget) -> Bounded<()> {
        let mut candidates = self.question.rewriter.rules.to_vec();
        let growth = |rule: &Rewrite| rule.right.size() as i64 - rule.left.size() as i64;
        candidates
            .sort_by_key(|rule| (rule.left.is_linear(), -growth(rule), u64::MAX - rule.size()));
        for candidate in candidates {
            let Rewriter { signature, rules, .. } = &self.question.rewriter;
            budget.spend(rules.iter().map(Rewrite::size).sum())?;
            let rest = rules.iter().filter(|rule| **rule != candidate).cloned();
            let rest = Rewriter::plain(signature.clone(), rest);
            if let Some(join) = REACH.join(&rest, candidate.sides(), budget)? {
                self.change(Change::Remove(candidate, join), budget)?;
            }
        }
        Ok(())
    }

    fn make_axioms(&mut self, rewriter: &Rewriter, budget: &mut Budget) -> Bounded<()> {
        let mut seen = FxHashSet::default();
        let lefts =
            rewriter.rules.iter().map(|rule| &rule.left).filter(|left| left.args().len() == 2);
        let mut ops: Vec<(OpId, bool)> = Vec::new();
        for op in lefts.filter_map(Term::op).filter(|&op| seen.insert(op)) {
            let mut count = 0;
            for [left, right] in axioms_of(op) {
                let Some(hops) = REACH.explore(rewriter, &left, budget)?.path_to(&right) else {
                    break;
                };
                self.add(left, hops, budget)?;
                count += 1;
            }
            ops.extend((count > 0).then_some((op, count > 1)));
        }
        if ops.is_empty() { Ok(()) } else { self.change(Change::Axioms(ops), budget) }
    }

    fn change(&mut self, change: Change, budget: &mut Budget) -> Bounded<()> {
        self.question.change(&change, budget).map_err(Rejection::undecided)?;
        self.changes.push(change);
        Ok(())
    }
}
