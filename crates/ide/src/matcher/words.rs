//! How terms, symbols, positions and equations are named to the user.

use rewright_db::{Db, File, dialect, signature};
use rewright_terms::notation::{Notation, Printer};
use rewright_terms::{Head, Rule, Signature, SortId, Term, Variable};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub(crate) struct Words<'a> {
    pub(crate) signature: &'a Signature,
    pub(crate) notation: Notation,
}

const MAX_TERM_BYTES: usize = 120;
const MAX_POSITION_STEPS: usize = 12;

impl<'a> Words<'a> {
    pub(crate) fn of(db: &'a dyn Db, file: File) -> Words<'a> {
        Words { signature: signature(db, file), notation: dialect(db, file).notation() }
    }

    pub(crate) fn printer(self) -> Printer<'a> {
        Printer::new(self.signature, self.notation)
    }

    /// A term, cut short, in which a variable has a name only if it is repeated.
    pub(crate) fn scheme(self, term: &Term) -> String {
        let mut counts = FxHashMap::default();
        term.variables().for_each(|var| *counts.entry(var).or_insert(0) += 1);
        let count = counts.keys().map(|var| var.index() + 1).max().unwrap_or(0);
        let mut variables = vec![Variable::new("_", SortId::BOOL); count];
        let mut names =
            ["x", "y", "z"].map(String::from).into_iter().chain((1..).map(|it| format!("x{it}")));
        for var in term.variables().filter(|var| counts.remove(var).is_some_and(|count| count > 1))
        {
            variables[var.index()].name = names.next().unwrap_or_default().into();
        }
        self.printer().with_variables(&variables).print_within(term, MAX_TERM_BYTES)
    }

    /// A part of an equation, with its own variables, cut short.
    pub(super) fn part(self, equation: &Rule, term: &Term) -> String {
        self.printer().with_variables(&equation.variables).print_within(term, MAX_TERM_BYTES)
    }

    pub(super) fn left_side(self, equation: &Rule) -> String {
        let ending = if equation.conditions.is_empty() { "" } else { " if …" };
        self.part(equation, &equation.left) + ending
    }

    pub(crate) fn symbol(self, head: &Head) -> String {
        match head {
            Head::Op(op) => self.signature.op(*op).name.to_string(),
            Head::Builtin(builtin) => builtin.symbol().to_owned(),
            literal => self.scheme(&Term::new(literal.clone(), [])),
        }
    }
}

/// `root`, or `2.1` for the first argument of the second. It takes the steps from the last one up,
/// and shows only the last few of a deep position.
pub(super) fn position(upwards: impl Iterator<Item = u32>) -> String {
    let mut steps: Vec<String> =
        upwards.take(MAX_POSITION_STEPS + 1).map(|it| (it + 1).to_string()).collect();
    if let Some(first) = steps.get_mut(MAX_POSITION_STEPS) {
        *first = "…".to_owned();
    }
    steps.reverse();
    if steps.is_empty() { "root".to_owned() } else { steps.join(".") }
}

/// The first few of some items, and how many more there are.
pub(super) fn few(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let shown = items.take(most).chain((more > 0).then(|| format!("{more} more")));
    shown.collect::<Vec<_>>().join(", ")
}

/// Equations by their numbers, which count from 1.
pub(super) fn numbers(equations: &[u32], most: usize) -> String {
    few(equations.iter().map(|index| (index + 1).to_string()), most)
}
