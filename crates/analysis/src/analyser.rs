//! What the analyses of one operator share: their view of the program, and what they have learnt.

use std::rc::Rc;
use std::sync::Arc;

use rewright_automata::matching::{Automaton, Traversal};
use rewright_terms::{
    Budget, Builtin, Condition, Definition, Head, IBig, OpId, Operator, Program, Rule, Signature,
    SortId, Term, Undecided, reference,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::guards::Languages;
use crate::values::{Values, builds_value};

/// A program, piece by piece. A host that tracks what was asked for knows when to ask again.
pub trait Source {
    fn signature(&self) -> &Arc<Signature>;

    fn definition(&self, op: OpId) -> Option<&Arc<Definition>>;

    /// Asked for only where languages or strategies matter.
    fn program(&self) -> &Program;

    /// The adaptive automaton.
    fn automaton(&self, op: OpId) -> Arc<Automaton>;

    /// The result of [`is_covered`](crate::is_covered), which a host may remember.
    fn is_covered(&self, op: OpId) -> bool;

    fn equations(&self, op: OpId) -> &[Arc<Rule>] {
        self.definition(op).map_or(&[], |definition| &definition.equations)
    }
}

impl Source for Program {
    fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    fn definition(&self, op: OpId) -> Option<&Arc<Definition>> {
        self.definitions.get(&op)
    }

    fn program(&self) -> &Program {
        self
    }

    fn automaton(&self, op: OpId) -> Arc<Automaton> {
        Arc::new(Automaton::of(self, op, Traversal::Adaptive))
    }

    fn is_covered(&self, op: OpId) -> bool {
        crate::is_covered(self, op, &mut Budget::new(100_000))
    }
}

pub(crate) struct Analyser<'a> {
    pub(crate) source: &'a dyn Source,
    pub(crate) signature: &'a Signature,
    pub(crate) operator: &'a Operator,
    pub(crate) values: Values,
    pub(crate) languages: Option<Rc<Languages>>,
    /// As much of the program as has been needed for matching and evaluation.
    pub(crate) slice: Program,
    loaded: FxHashSet<OpId>,
    is_whole: bool,
    yields_value: FxHashMap<OpId, bool>,
    is_recursive: FxHashMap<OpId, bool>,
    collapsing: FxHashMap<SortId, Vec<OpId>>,
}

/// The most that one evaluation may take. A longer one settles nothing.
const EVALUATION_STEPS: u64 = 4000;

impl<'a> Analyser<'a> {
    pub(crate) fn new(source: &'a dyn Source, op: OpId) -> Analyser<'a> {
        let signature = source.signature();
        let mut analyser = Analyser {
            source,
            signature,
            operator: signature.op(op),
            values: Values::default(),
            languages: None,
            slice: Program { signature: signature.clone(), ..Program::default() },
            loaded: FxHashSet::default(),
            is_whole: false,
            yields_value: FxHashMap::default(),
            is_recursive: FxHashMap::default(),
            collapsing: FxHashMap::default(),
        };
        source.equations(op).iter().for_each(|equation| analyser.load_languages(equation));
        analyser
    }

    /// The operators whose equations may apply to a term with this root: itself, and those that an
    /// identity can collapse.
    fn rewriters(&mut self, op: OpId) -> Vec<OpId> {
        let sort = self.signature.op(op).result;
        let collapsing = self.collapsing.entry(sort).or_insert_with(|| {
            let all = self.signature.operators_of(sort);
            all.filter(|other| other.axioms.identity.is_some()).map(|other| other.id).collect()
        });
        let others = collapsing.iter().copied().filter(|&other| other != op);
        let all = std::iter::once(op).chain(others);
        all.filter(|&op| !self.source.equations(op).is_empty()).collect()
    }

    /// Whether no equation can apply to a term with this root.
    pub(crate) fn is_inert(&mut self, op: OpId) -> bool {
        self.rewriters(op).is_empty()
    }

    /// Whether an equation applies at the root of a ground term with normal arguments.
    pub(crate) fn applies(
        &mut self,
        equation: &Rule,
        term: &Term,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Undecided> {
        self.load_languages(equation);
        if !equation.conditions.is_empty() {
            self.load_strategies(equation);
            // A variable may take a part of the root's arguments, which is then normalised.
            let root = equation.left.op().filter(|&op| self.signature.op(op).axioms.assoc);
            let terms = equation.conditions.iter().flat_map(Condition::terms);
            self.load(operators_in(terms).chain(root).collect(), budget)?;
        }
        let steps = EVALUATION_STEPS + 4 * equation.left.size() as u64;
        attempt(budget, steps, |budget| reference::applies(&self.slice, equation, term, budget))
    }

    /// Whether it is certain that no equation applies at the root.
    pub(crate) fn is_stuck(&mut self, term: &Term, budget: &mut Budget) -> Result<bool, Undecided> {
        for op in term.op().map(|op| self.rewriters(op)).unwrap_or_default() {
            for equation in self.source.equations(op) {
                if self.applies(equation, term, budget)? != Some(false) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub(crate) fn evaluate(
        &mut self,
        term: &Term,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Undecided> {
        self.load(operators_in([term]).collect(), budget)?;
        attempt(budget, EVALUATION_STEPS, |budget| reference::normalize(&self.slice, term, budget))
    }

    /// Adds all that calls of these operators may use to the slice. It is whole even if the budget
    /// then runs out.
    fn load(&mut self, mut pending: Vec<OpId>, budget: &mut Budget) -> Result<(), Undecided> {
        let mut steps = 0;
        while let Some(op) = pending.pop() {
            if !self.loaded.insert(op) {
                continue;
            }
            pending.extend(self.rewriters(op));
            let Some(definition) = self.source.definition(op) else { continue };
            self.slice.definitions.insert(op, definition.clone());
            for equation in &definition.equations {
                self.load_languages(equation);
                self.load_strategies(equation);
                pending.extend(operators_in(evaluated_terms(equation)));
            }
            steps += 1;
        }
        budget.spend(steps)
    }

    pub(crate) fn load_languages(&mut self, equation: &Rule) {
        let is_typed = || equation.variables.iter().any(|variable| variable.language.is_some());
        if self.slice.languages.is_empty() && is_typed() {
            self.slice.languages = self.source.program().languages.clone();
        }
    }

    fn load_strategies(&mut self, equation: &Rule) {
        if !self.is_whole && uses_strategy(equation) {
            self.is_whole = true;
            self.slice = self.source.program().clone();
        }
    }

    /// Whether the right sides of `op` lead to a call of it.
    pub(crate) fn is_recursive(&mut self, op: OpId) -> bool {
        *self.is_recursive.entry(op).or_insert_with(|| {
            let mut seen = FxHashSet::default();
            let mut pending = vec![op];
            while let Some(next) = pending.pop().filter(|_| !seen.contains(&op)) {
                let rights = self.source.equations(next).iter().map(|equation| &equation.right);
                pending.extend(operators_in(rights).filter(|&called| seen.insert(called)));
            }
            seen.contains(&op)
        })
    }

    /// Whether `term` never gets stuck in a closed or built-in sort, if its variables are values.
    pub(crate) fn yields_value(&mut self, term: &Term) -> bool {
        !may_stick(term) && operators_in([term]).all(|op| self.calls_yield_values(op))
    }

    /// A recursive call may be trusted, by induction on the length of the evaluation.
    fn calls_yield_values(&mut self, op: OpId) -> bool {
        let mut seen = FxHashSet::from_iter([op]);
        let mut pending = vec![op];
        while let Some(next) = pending.pop() {
            let known = self.yields_value.get(&next).copied();
            if !known.unwrap_or_else(|| self.keeps_values(next)) {
                self.yields_value.insert(op, false);
                return false;
            }
            let equations = self.source.equations(next).iter().filter(|_| known.is_none());
            let called = operators_in(equations.flat_map(|equation| evaluated_terms(equation)));
            pending.extend(called.filter(|&called| seen.insert(called)));
        }
        self.yields_value.extend(seen.into_iter().map(|op| (op, true)));
        true
    }

    /// Whether a call on values yields one, if the calls that it makes do.
    fn keeps_values(&self, op: OpId) -> bool {
        let may_stay = builds_value(self.signature, &Head::Op(op));
        let is_safe = |equation: &Arc<Rule>| {
            !uses_strategy(equation) && !evaluated_terms(equation).any(may_stick)
        };
        self.source.equations(op).iter().all(is_safe) && (may_stay || self.source.is_covered(op))
    }
}

/// Runs a part of an analysis that may give up without ending the whole.
pub(crate) fn attempt<'b, T>(
    budget: &mut Budget<'b>,
    steps: u64,
    part: impl FnOnce(&mut Budget<'b>) -> Result<T, Undecided>,
) -> Result<Option<T>, Undecided> {
    match budget.lend(steps, part) {
        Ok(result) => Ok(Some(result)),
        Err(Undecided::Cancelled) => Err(Undecided::Cancelled),
        Err(_) => budget.spend(1).map(|()| None),
    }
}

fn operators_in<'t>(terms: impl IntoIterator<Item = &'t Term>) -> impl Iterator<Item = OpId> {
    terms.into_iter().flat_map(Term::subterms).filter_map(Term::op)
}

fn evaluated_terms(equation: &Rule) -> impl Iterator<Item = &Term> {
    equation.conditions.iter().flat_map(Condition::terms).chain([&equation.right])
}

fn uses_strategy(equation: &Rule) -> bool {
    equation.conditions.iter().any(|it| matches!(it, Condition::Match { strategy: Some(_), .. }))
}

/// Whether a term divides by what may be zero, or refills a context.
fn may_stick(term: &Term) -> bool {
    term.subterms().any(|term| match term.head() {
        Head::Builtin(Builtin::Div | Builtin::Rem) => {
            !matches!(term.args()[1].head(), Head::Int(divisor) if *divisor != IBig::ZERO)
        }
        head => matches!(head, Head::Context(_)),
    })
}
