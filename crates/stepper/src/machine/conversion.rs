//! Between nodes and terms, without recursion and with sharing kept.

use std::borrow::Cow;

use rewright_terms::notation::{Shape, TermView};
use rewright_terms::{Head, Term, VarId, deep};
use rustc_hash::FxHashMap;

use super::Machine;
use crate::code::Code;
use crate::heap::{Heap, Node, Progress, Symbol};

/// A result, which is printed straight from the heap.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    code: &'a Code,
    heap: &'a Heap,
    root: Node,
}

impl Value<'_> {
    pub fn root(&self) -> Node {
        self.root
    }

    pub fn to_term(&self) -> Term {
        self.counted().0
    }

    /// A copy of a part of the result, unless that has more distinct nodes than this.
    pub fn subterm(&self, node: Node, max_nodes: usize) -> Option<Term> {
        self.copy(node, max_nodes).map(|(term, _)| term)
    }

    /// The term, and the number of its nodes.
    pub(crate) fn counted(&self) -> (Term, usize) {
        self.copy(self.root, usize::MAX).expect("no heap is that large")
    }

    fn copy(&self, root: Node, max_nodes: usize) -> Option<(Term, usize)> {
        let mut terms: FxHashMap<Node, Term> = FxHashMap::default();
        let mut pending = vec![root];
        while let Some(&node) = pending.last() {
            let waiting = pending.len();
            if terms.len().max(waiting / 4) > max_nodes {
                return None;
            }
            pending.extend(self.heap.args(node).filter(|arg| !terms.contains_key(arg)));
            if pending.len() == waiting {
                pending.pop();
                let args = self.heap.args(node).map(|arg| terms[&arg].clone());
                terms.insert(node, Term::new(self.head(node), args));
            }
        }
        Some((terms[&root].clone(), terms.len()))
    }

    /// The first `room` symbols, and those on the way to `kept`. The rest is left out.
    pub(super) fn excerpt(&self, node: Node, room: &mut usize, kept: Option<&[u32]>) -> Term {
        if *room == 0 && kept.is_none() {
            return Term::var(VarId(u32::MAX));
        }
        *room = room.saturating_sub(1);
        let args = (0..).zip(self.heap.args(node)).map(|(index, arg)| {
            let below = kept.and_then(<[u32]>::split_first).filter(|step| *step.0 == index);
            deep(|| self.excerpt(arg, room, below.map(|step| step.1)))
        });
        Term::new(self.head(node), args)
    }

    fn head(&self, node: Node) -> Head {
        let symbol = self.heap.symbol(node);
        let op = self.code.operator(symbol).map(|code| Head::Op(code.operator.id));
        let builtin = || symbol.builtin().map(Head::Builtin);
        op.or_else(builtin).unwrap_or_else(|| self.heap.quoted(node).head().clone())
    }
}

impl<'a> TermView<'a> for Value<'a> {
    type Node = Node;

    fn shape(&self, node: Node, args: &mut Vec<Node>) -> Shape<'a> {
        args.extend(self.heap.args(node));
        let symbol = self.heap.symbol(node);
        match (self.code.operator(symbol), symbol.builtin()) {
            (Some(code), _) => Shape::Operator(&code.operator),
            (_, Some(builtin)) => Shape::Builtin(builtin),
            _ => match self.heap.quoted(node).head() {
                Head::Int(value) => Shape::Int(Cow::Borrowed(value)),
                Head::Str(text) => Shape::Str(Cow::Borrowed(text)),
                _ => Shape::Variable("_"),
            },
        }
    }
}

impl Machine<'_, '_> {
    pub fn value(&self, node: Node) -> Value<'_> {
        Value { code: self.code, heap: &self.heap, root: self.heap.resolve(node) }
    }

    pub(super) fn export(&self, node: Node) -> Term {
        self.value(node).to_term()
    }

    /// Brings a normal form into the heap.
    pub fn import(&mut self, root: &Term) -> Node {
        if root.args().is_empty() {
            return self.import_node(root, &[]);
        }
        let mut nodes: FxHashMap<usize, Node> = FxHashMap::default();
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let waiting = pending.len();
            pending.extend(term.args().iter().filter(|arg| !nodes.contains_key(&arg.address())));
            if pending.len() == waiting {
                pending.pop();
                let args: Vec<Node> = term.args().iter().map(|arg| nodes[&arg.address()]).collect();
                nodes.insert(term.address(), self.import_node(term, &args));
            }
        }
        nodes[&root.address()]
    }

    fn import_node(&mut self, term: &Term, args: &[Node]) -> Node {
        match self.code.symbol(term.head()) {
            Symbol::LITERAL => self.heap.literal(term.clone()),
            symbol => self.heap.allocate(symbol, Progress::Normal, args),
        }
    }
}
