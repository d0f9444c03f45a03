//! What is wrong with the strategies of a file. Inference suspects, and a run confirms.

use std::ops::ControlFlow;

use rewright_analysis::subjects;
use rewright_db::{Db, File};
use rewright_run::{Answer, Detail, Tracer};
use rewright_terms::determinism::{Most, Outcomes, left_recursion, reachable, subject_sorts};
use rewright_terms::{
    Budget, Condition, Determinism, Limits, Name, Position, Program, Query, SortId, Strategy,
    StrategyDefinition, Term,
};

use super::{Role, Written, strategies};
use crate::determinism::{Blame, Trait, call, keyword};
use crate::evaluation::{Bounded, Narrator, bounded};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault {
    /// Into the strategies of the file.
    pub index: usize,
    /// The part at fault, unless it is the whole.
    pub path: Option<Position>,
    pub kind: Kind,
    pub message: String,
    pub note: Option<String>,
    pub witness: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Loops,
    Fails,
    /// With the determinism that is inferred.
    Mismatch(Determinism),
    Unproved,
}

const STEPS_PER_RUN: u64 = 10_000;
const STEPS_PER_FILE: u64 = 400_000;
const LOOP_BYTES: usize = 1 << 20;
/// The search for a counterexample ends after this many runs that do not.
const MAX_STOPS: usize = 2;
const SUBJECT_STEPS: u64 = 200_000;
/// Of one strategy: the parts that are looked at for loops, and the calls that test a declaration.
const MAX_PARTS: usize = 1000;
const MAX_CALLS: usize = 8;

#[salsa::tracked(returns(deref))]
pub(super) fn faults_of(db: &dyn Db, file: File) -> Vec<Fault> {
    let (narrator, all) = (Narrator::of(db, file), strategies(db, file));
    bounded(db, &narrator.program, STEPS_PER_FILE, |bounded| {
        let blame = Blame::new(&narrator);
        let mut finder =
            Finder { narrator: &narrator, all, blame, bounded, index: 0, faults: Vec::new() };
        for (index, written) in all.iter().enumerate() {
            finder.index = index;
            finder.examine(written);
        }
        finder.faults
    })
}

struct Finder<'a> {
    narrator: &'a Narrator,
    all: &'a [Written],
    blame: Blame<'a>,
    bounded: &'a mut Bounded,
    index: usize,
    faults: Vec<Fault>,
}

impl Finder<'_> {
    fn examine(&mut self, Written { strategy, role }: &Written) {
        if self.bounded.limits.cancel.is_cancelled() {
            return;
        }
        match role {
            Role::AppliesTo(sort) => {
                self.endless_parts(strategy, &[]);
                if self.blame.inference.of(strategy, Some(*sort)) == Outcomes::FAIL {
                    let reason = self.blame.reason_on(strategy, Some(*sort), Trait::NeverSucceeds);
                    self.report(
                        Kind::Fails,
                        format!("this strategy never succeeds here: {reason}"),
                    );
                }
            }
            Role::Defines(name) => {
                let definition = &self.narrator.program.strategies[name];
                if !self.endless_parts(strategy, &definition.parameters) {
                    self.endless_recursion(definition);
                }
                self.certain_failure(definition);
                if let Some(declared) = definition.declared {
                    self.declaration(definition, declared);
                }
            }
        }
    }

    /// Reports the innermost loops and calls that never end, and tells whether there is one.
    fn endless_parts(&mut self, whole: &Strategy, parameters: &[Name]) -> bool {
        let mut found: Vec<Position> = Vec::new();
        let mut parts = vec![(whole, Position::new())];
        let mut next = 0;
        while let Some((part, path)) = parts.get(next).filter(|_| parts.len() < MAX_PARTS).cloned()
        {
            parts.extend(
                (0..).zip(part.parts()).map(|(index, it)| (it, [&path[..], &[index]].concat())),
            );
            next += 1;
        }
        for (part, path) in parts.into_iter().rev() {
            let show = |strategy| self.narrator.strategy(strategy, parameters);
            let reason = match part {
                _ if found.iter().any(|inner| inner.starts_with(&path)) => continue,
                Strategy::Repeat(step) | Strategy::Innermost(step) => {
                    let outcomes = self.blame.inference.of_subjects(step);
                    if outcomes.can_fail || outcomes.most == Most::Zero {
                        continue;
                    }
                    format!("`{}` cannot fail{}", show(step), self.on_sorts(step))
                }
                Strategy::Call(name, arguments)
                    if !arguments.is_empty()
                        && self.is_endless(part)
                        && !self.is_endless(&call(name)) =>
                {
                    format!("with these arguments, nothing ends `{name}`{}", self.on_sorts(part))
                }
                _ => continue,
            };
            let (message, witness) =
                (format!("`{}` never ends: {reason}", show(part)), self.looping_term(part));
            let fault = self.report(Kind::Loops, message);
            (fault.path, fault.witness) = (Some(path.clone()), witness);
            found.push(path);
        }
        !found.is_empty()
    }

    fn endless_recursion(&mut self, StrategyDefinition { name, body, .. }: &StrategyDefinition) {
        let program = &*self.narrator.program;
        let is_itself =
            |part: &Strategy| matches!(part, Strategy::Call(callee, _) if callee == name);
        let reason = if let Some(calls) = left_recursion(program, name) {
            let between: Vec<String> =
                calls.iter().rev().skip(1).rev().take(5).map(|it| format!("`{it}`")).collect();
            let through = if between.is_empty() {
                String::new()
            } else {
                format!(", through {},", between.join(", "))
            };
            format!("it calls itself{through} before it does anything else")
        } else if self.is_endless(&call(name)) && reachable(program, body).any(is_itself) {
            format!("it has no way out of its recursion{}", self.on_sorts(body))
        } else {
            return;
        };
        let witness = self.looping_term(&with_identities(&program.strategies[name]));
        self.report(Kind::Loops, format!("`{name}` never ends: {reason}")).witness = witness;
    }

    fn certain_failure(&mut self, StrategyDefinition { name, declared, .. }: &StrategyDefinition) {
        // No rule has this sort, so it stands for all that the strategy is not written for.
        const OTHER: SortId = SortId::named("");
        let (strategy, inference) = (call(name), &mut self.blame.inference);
        let outcomes = inference.of_subjects(&strategy);
        if *declared != Some(Determinism::Fail)
            && outcomes == Outcomes::FAIL
            && inference.of(&strategy, Some(OTHER)).most == Most::Zero
        {
            let reason = self.blame.reason(&strategy, Trait::NeverSucceeds);
            self.report(Kind::Fails, format!("`{name}` never succeeds: {reason}"));
        }
    }

    fn declaration(&mut self, definition: &StrategyDefinition, declared: Determinism) {
        let (name, promise) = (&definition.name, Outcomes::from(declared));
        let mut doubt = None;
        for instance in self.instances(definition) {
            let inferred = self.blame.inference.of_subjects(&instance);
            if inferred.is_within(promise) {
                continue;
            }
            let Some((term, results)) = self.counterexample(&instance, promise) else {
                doubt = doubt.or(Some((instance, inferred)));
                continue;
            };
            let show = |result: &Option<Term>| {
                result.as_ref().map_or("…".to_owned(), |it| self.narrator.brief(it))
            };
            let (outcome, culprit) = match &results[..] {
                [] => ("has no result".to_owned(), Some(Trait::CanFail)),
                [only] => (format!("gives `{}`", show(only)), None),
                [first, second, ..] => {
                    (format!("gives `{}` and `{}`", show(first), show(second)), Some(Trait::Many))
                }
            };
            let (subject, strategy) =
                (self.narrator.brief(&term), self.narrator.strategy(&instance, &[]));
            let message = format!(
                "`{name}` is declared `{}`, but `{subject} by {strategy}` {outcome}",
                keyword(declared)
            );
            let note = culprit.map(|culprit| self.blame.reason(&instance, culprit));
            let witness = Some(self.narrator.printer().print(&term));
            let general = self.blame.inference.of_subjects(&call(name)).determinism();
            let fault = self.report(Kind::Mismatch(general), message);
            (fault.note, fault.witness) = (note, witness);
            return;
        }
        if let Some((instance, inferred)) = doubt {
            let culprit =
                if inferred.can_fail && !promise.can_fail { Trait::CanFail } else { Trait::Many };
            let note =
                (declared != Determinism::Fail).then(|| self.blame.reason(&instance, culprit));
            let (declared, inferred) = (keyword(declared), keyword(inferred.determinism()));
            let message = format!(
                "cannot tell whether `{name}` is `{declared}`: only `{inferred}` is proved"
            );
            self.report(Kind::Unproved, message).note = note;
        }
    }

    /// The calls without parameters in them on which a declaration is tested.
    fn instances(&self, definition: &StrategyDefinition) -> Vec<Strategy> {
        let mut instances = vec![with_identities(definition)];
        if !definition.parameters.is_empty() {
            let written = self
                .all
                .iter()
                .map(|it| &it.strategy)
                .chain(all_strategies(&self.narrator.program));
            for part in written.flat_map(Strategy::descendants) {
                let is_call = matches!(part, Strategy::Call(name, _) if *name == definition.name);
                if is_call
                    && instances.len() < MAX_CALLS
                    && is_closed(part)
                    && !instances.contains(part)
                {
                    instances.push(part.clone());
                }
            }
        }
        instances
    }

    fn counterexample(
        &mut self,
        strategy: &Strategy,
        promise: Outcomes,
    ) -> Option<(Term, Vec<Option<Term>>)> {
        let most = if promise.most == Most::One { 2 } else { 1 };
        let mut stops = 0;
        for term in self.subjects(strategy) {
            let query = Query { term, strategy: Some(strategy.clone()), order: None };
            match self.bounded.results(&query, most, STEPS_PER_RUN) {
                Ok(results) if !promise.admits(results.len()) => {
                    return Some((query.term, results));
                }
                Ok(_) => {}
                Err(_) => stops += 1,
            }
            if stops == MAX_STOPS || self.bounded.is_exhausted() {
                break;
            }
        }
        None
    }

    /// A term on which the strategy has been run, and has not ended.
    fn looping_term(&mut self, strategy: &Strategy) -> Option<String> {
        let term = is_closed(strategy).then(|| self.subjects(strategy))?.into_iter().next()?;
        let query = Query { term, strategy: Some(strategy.clone()), order: None };
        // Such a loop may take no step. A traced run keeps its path, so a little memory ends it soon.
        let tracer = Tracer { detail: Detail::Path, observer: &mut drop };
        let first = &mut |_: Answer| ControlFlow::Break(());
        let limits = Limits {
            max_steps: Some(STEPS_PER_RUN),
            max_memory: LOOP_BYTES,
            ..self.bounded.limits.clone()
        };
        let is_stopped =
            self.bounded.evaluator.run(&query, &limits, Some(tracer), first).stop.is_some();
        is_stopped.then(|| self.narrator.printer().print(&query.term))
    }

    fn subjects(&self, strategy: &Strategy) -> Vec<Term> {
        if self.bounded.is_exhausted() {
            return Vec::new();
        }
        subjects(&self.narrator.program, strategy, &mut Budget::new(SUBJECT_STEPS))
    }

    fn is_endless(&mut self, strategy: &Strategy) -> bool {
        self.blame.inference.of_subjects(strategy) == Outcomes::ENDLESS
    }

    /// Names the sorts, where the claim that the strategy cannot fail holds only for them.
    fn on_sorts(&mut self, strategy: &Strategy) -> String {
        let program = &self.narrator.program;
        let sorts = subject_sorts(program, strategy).into_iter().flatten();
        let names: Vec<&str> = sorts.map(|sort| &*program.signature.sort(sort).name).collect();
        let anywhere = self.blame.inference.of(strategy, None);
        if names.is_empty() || anywhere == self.blame.inference.of_subjects(strategy) {
            return String::new();
        }
        format!(" on a term of sort {}", rewright_syntax::one_of(names))
    }

    fn report(&mut self, kind: Kind, message: String) -> &mut Fault {
        self.faults.push(Fault {
            index: self.index,
            path: None,
            kind,
            message,
            note: None,
            witness: None,
        });
        self.faults.last_mut().expect("it was just pushed")
    }
}

fn with_identities(definition: &StrategyDefinition) -> Strategy {
    Strategy::Call(definition.name.clone(), vec![Strategy::Id; definition.parameters.len()])
}

fn is_closed(strategy: &Strategy) -> bool {
    !strategy.descendants().any(|part| matches!(part, Strategy::Parameter(_)))
}

/// Those of definitions and of conditions.
fn all_strategies(program: &Program) -> impl Iterator<Item = &Strategy> {
    let rules = program.equations().map(|it| it.1).chain(program.rules.values().flatten());
    let in_conditions =
        rules.flat_map(|rule| &rule.conditions).filter_map(|condition| match condition {
            Condition::Match { strategy, .. } => strategy.as_ref(),
            _ => None,
        });
    program.strategies.values().map(|it| &it.body).chain(in_conditions)
}
