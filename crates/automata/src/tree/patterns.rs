//! Patterns and languages as a non-deterministic automaton, and its subset construction.

use std::sync::Arc;

use indexmap::IndexSet;
use rewright_terms::{Budget, Head, LanguageId, OpId, Program, Term, Undecided, Variable, deep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Alphabet, Builder, Construction, SymbolId, TreeAutomaton};

/// Labels each term with its match set: the places of the patterns that match it.
///
/// A typed variable matches the members of its language. Repeated variables are not compared.
pub fn match_sets(
    program: &Program,
    alphabet: &Arc<Alphabet>,
    patterns: &[(&Term, &[Variable])],
    budget: &mut Budget,
) -> Result<TreeAutomaton<Vec<u32>>, Undecided> {
    let mut subpatterns = Subpatterns::new(program);
    let roots = patterns.iter().map(|(pattern, variables)| subpatterns.add(pattern, variables));
    let roots: Vec<u32> = roots.collect();
    let subsets = Subsets { subpatterns: &subpatterns, alphabet };
    let automaton = Builder::new(alphabet, subsets).finish(budget)?;
    let sort_of =
        |(pattern, variables): &(&Term, &[Variable])| program.signature.sort_of(pattern, variables);
    let sorts: Vec<_> = patterns.iter().map(sort_of).collect();
    let labelled = automaton.relabel(|state| {
        let matches = |&place: &u32| {
            sorts[place as usize] == automaton.sort(state)
                && automaton.label(state).binary_search(&roots[place as usize]).is_ok()
        };
        (0..roots.len() as u32).filter(matches).collect::<Vec<u32>>()
    });
    labelled.minimise(budget)
}

/// A non-deterministic automaton with one state for each distinct subpattern and language.
pub(super) struct Subpatterns<'a> {
    program: &'a Program,
    states: IndexSet<Subpattern, FxBuildHasher>,
    by_head: FxHashMap<Head, Vec<u32>>,
    /// The languages that have a subpattern as a production.
    produces: FxHashMap<u32, Vec<u32>>,
    holes: FxHashSet<OpId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Subpattern {
    /// Any term without a hole.
    Any,
    Language(LanguageId),
    Node(Head, Vec<u32>),
}

const ANY: u32 = 0;

impl<'a> Subpatterns<'a> {
    pub(super) fn new(program: &'a Program) -> Subpatterns<'a> {
        Subpatterns {
            program,
            states: [Subpattern::Any].into_iter().collect(),
            by_head: FxHashMap::default(),
            produces: FxHashMap::default(),
            holes: FxHashSet::default(),
        }
    }

    pub(super) fn add(&mut self, pattern: &Term, variables: &[Variable]) -> u32 {
        deep(|| match pattern.head() {
            Head::Var(var) => {
                variables[var.index()].language.map_or(ANY, |id| self.add_language(id))
            }
            Head::Context(_) => ANY,
            head => {
                let mut args: Vec<u32> =
                    pattern.args().iter().map(|arg| self.add(arg, variables)).collect();
                let operator = pattern.op().and_then(|op| self.program.signature.get_op(op));
                while args.len() > operator.map_or(usize::MAX, |operator| operator.arity()) {
                    let last_two = args.split_off(args.len() - 2);
                    args.push(self.add_node(head, last_two));
                }
                self.add_node(head, args)
            }
        })
    }

    fn add_node(&mut self, head: &Head, args: Vec<u32>) -> u32 {
        let (state, is_new) = self.states.insert_full(Subpattern::Node(head.clone(), args));
        if is_new {
            self.by_head.entry(head.clone()).or_default().push(state as u32);
        }
        state as u32
    }

    fn add_language(&mut self, id: LanguageId) -> u32 {
        let (state, is_new) = self.states.insert_full(Subpattern::Language(id));
        if let Some(language) = self.program.languages.get(&id).filter(|_| is_new) {
            let holes = language.holes.iter().enumerate();
            self.holes.extend(holes.map(|(index, hole)| OpId::hole(index, hole.sort)));
            for production in &language.productions {
                let from = self.add(&production.pattern, &production.variables);
                self.produces.entry(from).or_default().push(state as u32);
            }
        }
        state as u32
    }

    fn nodes(&self, head: Option<&Head>) -> impl Iterator<Item = (u32, &[u32])> {
        let states = head.and_then(|head| self.by_head.get(head)).into_iter().flatten();
        states.filter_map(|&state| match &self.states[state as usize] {
            Subpattern::Node(_, args) => Some((state, args.as_slice())),
            _ => None,
        })
    }

    /// The sorted states of a node, from those of its children.
    pub(super) fn step(&self, head: Option<&Head>, children: &[&Vec<u32>]) -> Vec<u32> {
        let has = |child: &Vec<u32>, state: &u32| child.binary_search(state).is_ok();
        let matches = |args: &[u32]| {
            args.len() == children.len()
                && children.iter().zip(args).all(|(child, arg)| has(child, arg))
        };
        let nodes = self.nodes(head).filter(|(_, args)| matches(args));
        let mut states: IndexSet<u32, FxBuildHasher> = nodes.map(|(state, _)| state).collect();
        let is_hole = matches!(head, Some(Head::Op(op)) if self.holes.contains(op));
        if !is_hole && children.iter().all(|child| has(child, &ANY)) {
            states.insert(ANY);
        }
        let mut next = 0;
        while let Some(state) = states.get_index(next) {
            next += 1;
            states.extend(self.produces.get(state).into_iter().flatten());
        }
        states.sort_unstable();
        states.into_iter().collect()
    }
}

struct Subsets<'a> {
    subpatterns: &'a Subpatterns<'a>,
    alphabet: &'a Alphabet,
}

impl Construction for Subsets<'_> {
    type State = Vec<u32>;
    type Filter = Vec<u32>;
    type View = Vec<u32>;

    fn filter(&self, symbol: SymbolId, argument: usize) -> Vec<u32> {
        let nodes = self.subpatterns.nodes(self.alphabet[symbol].head.as_ref());
        let mut wanted: Vec<u32> = nodes.map(|(_, args)| args[argument]).chain([ANY]).collect();
        wanted.sort_unstable();
        wanted.dedup();
        wanted
    }

    fn view(&self, wanted: &Vec<u32>, state: &Vec<u32>) -> Vec<u32> {
        state.iter().copied().filter(|member| wanted.binary_search(member).is_ok()).collect()
    }

    fn step(&self, symbol: SymbolId, views: &[&Vec<u32>]) -> Vec<u32> {
        self.subpatterns.step(self.alphabet[symbol].head.as_ref(), views)
    }

    fn weight(&self, state: &Vec<u32>) -> u64 {
        let candidates = self.subpatterns.states.len() / self.subpatterns.by_head.len().max(1);
        (state.len() + candidates / 8) as u64 + 1
    }
}
