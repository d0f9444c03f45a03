//! How many results a strategy can have, after Kirchner and Moreau, *Promoting rewriting to a
//! programming language*, §5. Recursion is solved as a least fixpoint.

mod outcomes;
mod patterns;
mod reach;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use outcomes::{Most, Outcomes};
pub use patterns::Patterns;
pub use reach::{left_recursion, reachable, subject_sorts};

use crate::{Choice, Condition, Name, Program, Rule, SortId, Strategy, deep};

/// Answers questions about the strategies of one program, and remembers what it has solved.
///
/// A question names the sort of the subject, or `None` for a term of any sort.
pub struct Inference<'a> {
    program: &'a Program,
    patterns: Patterns<'a>,
    unknowns: IndexMap<Unknown, Estimate, FxBuildHasher>,
    stale: Vec<usize>,
    /// The unknown that is being computed, and so depends on those it reads.
    reader: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Unknown {
    Rules(Name, Option<SortId>),
    Call(Name, Option<SortId>, Vec<Argument>),
}

/// What is known of the strategy that a parameter stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Argument {
    on_subject: Outcomes,
    on_any_term: Outcomes,
}

struct Estimate {
    outcomes: Outcomes,
    readers: FxHashSet<usize>,
}

/// Past this many unknowns, a call is no longer solved apart for each list of arguments.
const MAX_UNKNOWNS: usize = 1 << 16;

impl<'a> Inference<'a> {
    pub fn new(program: &'a Program) -> Inference<'a> {
        Inference {
            program,
            patterns: Patterns::new(program),
            unknowns: IndexMap::default(),
            stale: Vec::new(),
            reader: None,
        }
    }

    /// A parameter in `strategy` may stand for anything.
    pub fn of(&mut self, strategy: &Strategy, sort: Option<SortId>) -> Outcomes {
        self.solved(|this| this.strategy(strategy, sort, &[]))
    }

    pub fn of_rule(&mut self, rule: &Rule, sort: Option<SortId>) -> Outcomes {
        self.solved(|this| this.rule(rule, sort))
    }

    pub fn of_condition(&mut self, rule: &Rule, index: usize) -> Outcomes {
        self.solved(|this| this.condition(rule, index))
    }

    /// The outcomes on the sorts that a strategy is written for: see [`subject_sorts`].
    pub fn of_subjects(&mut self, strategy: &Strategy) -> Outcomes {
        let sorts = subject_sorts(self.program, strategy);
        sorts.into_iter().fold(Outcomes::ENDLESS, |all, sort| all.join(self.of(strategy, sort)))
    }

    pub fn patterns(&self) -> &Patterns<'a> {
        &self.patterns
    }

    fn solved(&mut self, question: impl Fn(&mut Self) -> Outcomes) -> Outcomes {
        loop {
            self.reader = None;
            let answer = question(self);
            if self.stale.is_empty() {
                return answer;
            }
            while let Some(index) = self.stale.pop() {
                self.update(index);
            }
        }
    }

    fn update(&mut self, index: usize) {
        self.reader = Some(index);
        let (unknown, _) = self.unknowns.get_index(index).expect("stale unknowns exist");
        let found = match unknown.clone() {
            Unknown::Rules(name, sort) => self.rules(&name, sort),
            Unknown::Call(name, sort, arguments) => match self.program.strategies.get(&name) {
                Some(definition) => self.strategy(&definition.body, sort, &arguments),
                None => Outcomes::NONDET,
            },
        };
        let estimate = &mut self.unknowns[index];
        let joined = estimate.outcomes.join(found);
        if joined != estimate.outcomes {
            estimate.outcomes = joined;
            self.stale.extend(&estimate.readers);
        }
    }

    fn read(&mut self, unknown: Unknown) -> Outcomes {
        let entry = self.unknowns.entry(unknown);
        let index = entry.index();
        let estimate = entry.or_insert_with(|| {
            self.stale.push(index);
            Estimate { outcomes: Outcomes::ENDLESS, readers: FxHashSet::default() }
        });
        estimate.readers.extend(self.reader);
        estimate.outcomes
    }

    /// `sort` is that of the enclosing call, or `None` once a traversal has left its subject.
    fn strategy(&mut self, whole: &Strategy, sort: Option<SortId>, scope: &[Argument]) -> Outcomes {
        let mut on = |part: &Strategy, sort| deep(|| self.strategy(part, sort, scope));
        match whole {
            Strategy::Id => Outcomes::DET,
            Strategy::Fail => Outcomes::FAIL,
            Strategy::Rule(name) => self.read(Unknown::Rules(name.clone(), sort)),
            Strategy::Call(name, arguments) => self.call(name, arguments, sort, scope),
            Strategy::Parameter(index) => match scope.get(*index as usize) {
                Some(argument) if sort.is_some() => argument.on_subject,
                Some(argument) => argument.on_any_term,
                None => Outcomes::NONDET,
            },
            Strategy::Sequence(parts) => self.sequence(parts, sort, scope),
            Strategy::Choice(choice, parts) => self.choice(*choice, parts, sort, scope),
            Strategy::Repeat(step) => on(step, sort).repeated(),
            Strategy::Iterate(step) => Outcomes::DET.union(on(step, sort)),
            Strategy::Try(part) => on(part, sort).or_else(Outcomes::DET),
            Strategy::Not(part) => on(part, sort).negated(),
            Strategy::One(part) => on(part, None).join(Outcomes::FAIL),
            Strategy::All(part) => on(part, None).join(Outcomes::DET),
            Strategy::TopDown(part) => on(part, sort).then(on(part, None).join(Outcomes::DET)),
            Strategy::BottomUp(part) => on(part, None).join(Outcomes::DET).then(on(part, sort)),
            Strategy::Innermost(part) => {
                on(part, None).either(Outcomes::DET).then(on(part, sort).repeated())
            }
            Strategy::Search { step, .. } => Outcomes::SEMI.union(on(step, sort).or_fail()),
        }
    }

    fn call(
        &mut self,
        name: &Name,
        arguments: &[Strategy],
        sort: Option<SortId>,
        scope: &[Argument],
    ) -> Outcomes {
        let known = if self.unknowns.len() < MAX_UNKNOWNS { arguments } else { &[] };
        let describe = |argument| {
            let on_any_term = deep(|| self.strategy(argument, None, scope));
            let on_subject = sort.map(|_| deep(|| self.strategy(argument, sort, scope)));
            Argument { on_subject: on_subject.unwrap_or(on_any_term), on_any_term }
        };
        let arguments = known.iter().map(describe).collect();
        self.read(Unknown::Call(name.clone(), sort, arguments))
    }

    fn sequence(
        &mut self,
        parts: &[Strategy],
        sort: Option<SortId>,
        scope: &[Argument],
    ) -> Outcomes {
        let mut all = Outcomes::DET;
        for (index, part) in parts.iter().enumerate() {
            if index > 0 && !self.patterns.may_follow(&parts[index - 1], part) {
                return all.then(Outcomes::FAIL);
            }
            all = all.then(deep(|| self.strategy(part, sort, scope)));
        }
        all
    }

    fn choice(
        &mut self,
        choice: Choice,
        parts: &[Strategy],
        sort: Option<SortId>,
        scope: &[Argument],
    ) -> Outcomes {
        let combine = match choice {
            Choice::Dk if !self.patterns.are_exclusive(parts) => Outcomes::union,
            Choice::Dk | Choice::Dc | Choice::DcOne => Outcomes::either,
            Choice::First | Choice::FirstOne => Outcomes::or_else,
        };
        let each = parts.iter().map(|part| deep(|| self.strategy(part, sort, scope)));
        let all = each.fold(Outcomes::FAIL, combine);
        if matches!(choice, Choice::DcOne | Choice::FirstOne) { all.cut() } else { all }
    }

    fn rules(&mut self, name: &Name, sort: Option<SortId>) -> Outcomes {
        let Some(rules) = self.program.rules.get(name) else { return Outcomes::NONDET };
        let overlap = self.patterns.overlapping(rules).is_some();
        let combine = if overlap { Outcomes::union } else { Outcomes::either };
        rules.iter().map(|rule| self.rule(rule, sort)).fold(Outcomes::FAIL, combine)
    }

    fn rule(&mut self, rule: &Rule, sort: Option<SortId>) -> Outcomes {
        let own = self.program.signature.sort_of(&rule.left, &rule.variables);
        if sort.is_some_and(|sort| sort != own) || !rule.is_executable() {
            return Outcomes::FAIL;
        }
        let matches = self.patterns.matches_of_left(rule);
        let matches = if sort.is_some() { matches } else { matches.or_fail() };
        (0..rule.conditions.len()).fold(matches, |all, index| all.then(self.condition(rule, index)))
    }

    fn condition(&mut self, rule: &Rule, index: usize) -> Outcomes {
        match &rule.conditions[index] {
            Condition::Holds(term) => match term.as_bool() {
                Some(true) => Outcomes::DET,
                Some(false) => Outcomes::FAIL,
                None => Outcomes::SEMI,
            },
            Condition::Equal(..) | Condition::Differ(..) => Outcomes::SEMI,
            Condition::Match { term, strategy: Some(strategy), .. } => {
                let sort = self.program.signature.sort_of(term, &rule.variables);
                let results = self.strategy(strategy, Some(sort), &[]);
                results.then(self.patterns.matches_of_condition(rule, index))
            }
            Condition::Match { .. } | Condition::Reaches { .. } => {
                self.patterns.matches_of_condition(rule, index)
            }
        }
    }
}
