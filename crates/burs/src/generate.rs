//! Standalone selectors in C and Rust.
//!
//! Both see a machine as burg would: as a tree grammar. A pattern that some rule gives is a
//! nonterminal, and each edge into it is a production.

mod c;
mod c_labellers;
mod packed;
mod rust;
#[cfg(test)]
mod tests;

use std::fmt;

use indexmap::IndexSet;
use rewright_automata::tree::{Symbol, SymbolId};
use rewright_terms::notation::{Notation, Printer};
use rewright_terms::{Cost, Head, Machine, Name, OpId, Program, Term, deep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::grammar::{Grammar, PatternId, Shape};
use crate::graph::Labeller;
use crate::{Tables, Weight, is_attribute};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    C,
    Rust,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GenerateError {
    InfinitePatternSet,
    /// Two rules have this number, or it is zero.
    RuleNumber(u32),
    NumberTooLarge(u32),
    LiteralTooLarge,
}

/// Arrays are indexed by the numbers of rules and terminals.
const MAX_NUMBER: u32 = 1 << 20;

/// A selector that labels by `tables`, or else by dynamic programming.
pub fn generate(
    program: &Program,
    machine: &Machine,
    grammar: &Grammar,
    tables: Option<&Tables>,
    target: Target,
) -> Result<String, GenerateError> {
    let model = Model::of(program, machine, grammar)?;
    let packed = tables.map(|tables| packed::Packed::of(&model, tables));
    Ok(match target {
        Target::C => c::selector(&model, packed.as_ref()),
        Target::Rust => rust::selector(&model, packed.as_ref()),
    })
}

impl fmt::Display for GenerateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            GenerateError::InfinitePatternSet => {
                f.write_str("no finite set of patterns was found for this machine")
            }
            GenerateError::RuleNumber(0) => {
                f.write_str("a rule has the number 0, which stands for no rule")
            }
            GenerateError::RuleNumber(number) => write!(f, "two rules have the number {number}"),
            GenerateError::NumberTooLarge(number) => {
                write!(f, "the number {number} is over the limit of {MAX_NUMBER}")
            }
            GenerateError::LiteralTooLarge => {
                f.write_str("a rule tests an integer that does not fit in 63 bits")
            }
        }
    }
}

struct Model<'a> {
    machine: &'a Machine,
    grammar: &'a Grammar,
    terminals: Vec<Terminal>,
    /// The names of the nonterminals 1, 2 and so on. The first is the goal.
    nonterminals: Vec<String>,
    numbers: FxHashMap<PatternId, usize>,
    productions: Vec<Production>,
    width: usize,
}

struct Terminal {
    symbol: SymbolId,
    name: Name,
    number: u32,
    /// Without its attributes.
    arity: usize,
}

struct Production {
    number: u32,
    nonterminal: usize,
    /// As in a label of the tables.
    choice: (PatternId, Option<u32>),
    pattern: Tree,
    weight: Weight,
    /// The C that computes the cost, in which case `weight` is zero.
    dynamic: Option<Name>,
    text: String,
    /// The place of its rule in the machine, counted from 1, or else 0.
    source: u32,
}

enum Tree {
    Any,
    Nonterminal(usize),
    Node { number: u32, children: Vec<Tree>, tests: Vec<Test> },
}

/// An attribute is one of some literals, or else none of them.
struct Test {
    attribute: usize,
    literals: Vec<Literal>,
    is_negated: bool,
}

#[derive(Clone)]
enum Literal {
    Int(i64),
    Bool(bool),
    Text(Name),
}

impl<'a> Model<'a> {
    fn of(
        program: &'a Program,
        machine: &'a Machine,
        grammar: &'a Grammar,
    ) -> Result<Model<'a>, GenerateError> {
        if !grammar.is_finite() {
            return Err(GenerateError::InfinitePatternSet);
        }
        let heads = grammar.alphabet.symbols().filter_map(|(_, symbol)| symbol.head.as_ref());
        if heads.filter(|head| matches!(head, Head::Int(_))).any(|head| Literal::of(head).is_none())
        {
            return Err(GenerateError::LiteralTooLarge);
        }
        let show = |id| {
            let shown = grammar.show(program, id);
            Printer::new(&program.signature, Notation::Prefix)
                .with_variables(&shown.variables)
                .print(&shown.term)
        };
        let mut model = Model {
            machine,
            grammar,
            terminals: terminals(program, machine, grammar),
            nonterminals: Vec::new(),
            numbers: FxHashMap::default(),
            productions: Vec::new(),
            width: Weight::width(machine),
        };
        let is_tree = |id: &PatternId| !is_attribute(grammar.patterns[id.index()].sort);
        let mut targets: IndexSet<PatternId, FxBuildHasher> = [grammar.goal].into_iter().collect();
        targets.extend(grammar.edges.iter().map(|edge| edge.to).filter(is_tree));
        for &id in &targets {
            model.nonterminals.push(show(id));
            model.numbers.insert(id, model.nonterminals.len());
        }
        // The code around a grammar may name any of its nonterminals.
        let constants =
            machine.symbols.iter().map(|&op| program.signature.op(op)).filter(|op| op.arity() == 0);
        let known: FxHashSet<String> = model.nonterminals.iter().cloned().collect();
        model
            .nonterminals
            .extend(constants.map(|op| op.name.to_string()).filter(|name| !known.contains(name)));

        let (labeller, trees) = (Labeller::free(grammar), grammar.smallest_trees());
        let is_derived = |id: &PatternId| trees[id.index()].is_some();
        let edges = (0..)
            .zip(&grammar.edges)
            .filter(|(_, edge)| is_tree(&edge.to) && is_derived(&edge.from));
        let own = targets
            .iter()
            .filter(|&&id| grammar.children(id).iter().all(is_derived))
            .map(|&id| (id, None));
        for (to, via) in own.chain(edges.map(|(index, edge)| (edge.to, Some(index)))) {
            let edge = via.map(|index: u32| &grammar.edges[index as usize]);
            let pattern = match edge {
                Some(edge) => model.tree(edge.from, &labeller),
                None => model.node(to, &labeller),
            };
            let Some(pattern) = pattern else { continue };
            let source = edge.and_then(|edge| edge.rule);
            let rule = source.map(|index| &machine.rules[index as usize]);
            model.productions.push(Production {
                number: rule
                    .and_then(|rule| rule.number)
                    .unwrap_or(model.productions.len() as u32 + 1),
                nonterminal: model.numbers[&to],
                choice: (to, via),
                pattern,
                weight: edge.and_then(|edge| edge.weight(machine, Some(0))).unwrap_or_default(),
                dynamic: rule.and_then(|rule| {
                    if let Cost::Dynamic(code) = &rule.cost { Some(code.clone()) } else { None }
                }),
                text: format!("{}: {}", show(to), show(edge.map_or(to, |edge| edge.from))),
                source: source.map_or(0, |index| index + 1),
            });
        }
        model.check_numbers().map(|()| model)
    }

    fn check_numbers(&self) -> Result<(), GenerateError> {
        let rules = self.productions.iter().map(|production| production.number);
        let mut seen = FxHashSet::from_iter([0]);
        if let Some(number) = rules.clone().find(|&number| !seen.insert(number)) {
            return Err(GenerateError::RuleNumber(number));
        }
        let mut all = rules.chain(self.terminals.iter().map(|terminal| terminal.number));
        all.find(|&number| number > MAX_NUMBER)
            .map_or(Ok(()), |number| Err(GenerateError::NumberTooLarge(number)))
    }

    fn tree(&self, id: PatternId, labeller: &Labeller) -> Option<Tree> {
        match (self.numbers.get(&id), self.grammar.shape(id)) {
            (Some(&number), _) => Some(Tree::Nonterminal(number)),
            (None, Shape::Any) => Some(Tree::Any),
            (None, _) => deep(|| self.node(id, labeller)),
        }
    }

    /// The pattern as a tree has it by its own symbol.
    fn node(&self, id: PatternId, labeller: &Labeller) -> Option<Tree> {
        let Shape::Node(head, asked) = self.grammar.shape(id) else { return None };
        let symbol = self.grammar.alphabet.get(head)?;
        let number = self.terminals.iter().find(|terminal| terminal.symbol == symbol)?.number;
        let (attributes, children): (Vec<PatternId>, Vec<PatternId>) =
            asked.iter().partition(|child| is_attribute(self.grammar.patterns[child.index()].sort));
        let children =
            children.into_iter().map(|child| self.tree(child, labeller)).collect::<Option<_>>()?;
        let test = |(attribute, asked): (usize, PatternId)| {
            let sort = self.grammar.patterns[asked.index()].sort;
            let passes = |symbol| labeller.combine(symbol, &[]).get(asked).is_some();
            let is_negated = self.grammar.alphabet.other(sort).is_some_and(passes);
            let literals = self.literals(sort).filter(|&(symbol, _)| passes(symbol) != is_negated);
            let literals: Vec<Literal> = literals.map(|(_, literal)| literal).collect();
            (!is_negated || !literals.is_empty()).then_some(Test {
                attribute,
                literals,
                is_negated,
            })
        };
        Some(Tree::Node {
            number,
            children,
            tests: attributes.into_iter().enumerate().filter_map(test).collect(),
        })
    }

    fn literals(&self, sort: rewright_terms::SortId) -> impl Iterator<Item = (SymbolId, Literal)> {
        let of_sort =
            self.grammar.alphabet.symbols().filter(move |(_, symbol)| symbol.sort == sort);
        of_sort.filter_map(|(id, symbol)| Some((id, Literal::of(symbol.head.as_ref()?)?)))
    }
}

fn terminals(program: &Program, machine: &Machine, grammar: &Grammar) -> Vec<Terminal> {
    let stated: FxHashMap<OpId, u32> = machine.embedding.numbers.iter().copied().collect();
    let mut numbers = FxHashSet::default();
    let mut next = stated.values().copied().max().unwrap_or(0);
    let terminal = |(id, symbol): (SymbolId, &Symbol)| {
        let Some(Head::Op(op)) = symbol.head.as_ref().filter(|_| !is_attribute(symbol.sort)) else {
            return None;
        };
        let number = stated.get(op).copied().unwrap_or_else(|| {
            next = next.saturating_add(1);
            next
        });
        let arity = symbol.arguments.iter().filter(|&&sort| !is_attribute(sort)).count();
        numbers.insert(number).then(|| Terminal {
            symbol: id,
            name: program.signature.op(*op).name.clone(),
            number,
            arity,
        })
    };
    grammar.alphabet.symbols().filter_map(terminal).collect()
}

impl Tree {
    /// The nonterminals from the left, each with the way down to it.
    fn kids(&self) -> Vec<(Vec<usize>, usize)> {
        let leaves = self.walk().into_iter();
        leaves
            .filter_map(|(path, tree)| {
                if let Tree::Nonterminal(number) = tree { Some((path, *number)) } else { None }
            })
            .collect()
    }

    /// Every part, from the root and from the left.
    fn walk(&self) -> Vec<(Vec<usize>, &Tree)> {
        let mut parts = Vec::new();
        let mut pending = vec![(Vec::new(), self)];
        while let Some((path, tree)) = pending.pop() {
            if let Tree::Node { children, .. } = tree {
                let children = children.iter().enumerate().rev();
                pending
                    .extend(children.map(|(index, child)| ([&path[..], &[index]].concat(), child)));
            }
            parts.push((path, tree));
        }
        parts
    }
}

impl Literal {
    fn of(head: &Head) -> Option<Literal> {
        match head {
            Head::Int(value) => {
                i64::try_from(value).ok().filter(|&it| it != i64::MIN).map(Literal::Int)
            }
            Head::Str(text) => Some(Literal::Text(text.clone())),
            _ => Term::new(head.clone(), []).as_bool().map(Literal::Bool),
        }
    }
}

/// Distinct identifiers for names, made of ASCII letters, digits and `_`. A name that is one
/// already is kept.
fn identifiers<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let plain: FxHashSet<&str> = names.clone().filter(|name| name.chars().all(is_plain)).collect();
    let mut taken = FxHashSet::default();
    let identifier = |name: &str| {
        let stem = name.replace(|c| !is_plain(c), "_");
        let candidates =
            std::iter::once(stem.clone()).chain((2..).map(|count| format!("{stem}_{count}")));
        let mut free = candidates.filter(|it| it == name || !plain.contains(it.as_str()));
        free.find(|it| taken.insert(it.clone())).expect("there are enough numbers")
    };
    names.map(identifier).collect()
}

/// Items separated by commas, in indented lines.
fn wrapped(items: impl IntoIterator<Item = impl fmt::Display>, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items.into_iter().map(|item| format!("{item},")) {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() < 100 => *line += &format!(" {item}"),
            _ => lines.push(format!("{indent}{item}")),
        }
    }
    lines.join("\n")
}

fn joined(items: impl IntoIterator<Item = impl fmt::Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}
