//! A discrimination tree over left sides, so that only those whose symbols fit are compared.

use rewright_terms::{Budget, Head, Signature, Term, Undecided};
use rustc_hash::FxHashMap;

pub(super) struct Index<'a> {
    signature: &'a Signature,
    nodes: Vec<Node>,
    /// `None` stands for a variable, and for a subpattern with axioms or a context.
    edges: FxHashMap<(usize, Option<&'a Head>), usize>,
}

#[derive(Default)]
struct Node {
    /// Each with the arity of its symbol.
    children: Vec<(usize, usize)>,
    /// The left sides that end here.
    places: Vec<usize>,
}

struct Symbol<'a> {
    head: Option<&'a Head>,
    arity: usize,
    /// The place of the first symbol after its subpattern.
    end: usize,
}

impl<'a> Index<'a> {
    pub(super) fn new(signature: &'a Signature) -> Index<'a> {
        Index { signature, nodes: vec![Node::default()], edges: FxHashMap::default() }
    }

    pub(super) fn insert(&mut self, left: &'a Term, place: usize) {
        let mut node = 0;
        for symbol in self.flatten(left) {
            node = *self.edges.entry((node, symbol.head)).or_insert_with(|| {
                let child = self.nodes.len();
                self.nodes[node].children.push((child, symbol.arity));
                self.nodes.push(Node::default());
                child
            });
        }
        self.nodes[node].places.push(place);
    }

    /// The places of the left sides that may unify with this one, in order.
    pub(super) fn search(
        &self,
        left: &'a Term,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Undecided> {
        let symbols = self.flatten(left);
        let mut found = Vec::new();
        // A node, the next symbol, and how many terms of the tree are to be skipped before it.
        let mut pending = vec![(0, 0, 0)];
        while let Some((node, next, skipped)) = pending.pop() {
            budget.spend(1)?;
            let Node { children, places } = &self.nodes[node];
            match symbols.get(next) {
                _ if skipped > 0 => {
                    pending.extend(
                        children.iter().map(|&(child, arity)| (child, next, skipped - 1 + arity)),
                    );
                }
                None => found.extend(places),
                Some(Symbol { head: None, .. }) => pending.push((node, next + 1, 1)),
                Some(&Symbol { head, end, .. }) => {
                    pending
                        .extend(self.edges.get(&(node, head)).map(|&child| (child, next + 1, 0)));
                    pending.extend(self.edges.get(&(node, None)).map(|&child| (child, end, 0)));
                }
            }
        }
        budget.spend(found.len() as u64)?;
        found.sort_unstable();
        Ok(found)
    }

    fn flatten(&self, left: &'a Term) -> Vec<Symbol<'a>> {
        let mut symbols = Vec::new();
        let mut pending = vec![left];
        while let Some(term) = pending.pop() {
            let is_read = match term.head() {
                Head::Var(_) | Head::Context(_) => false,
                Head::Op(op) => self.signature.op(*op).axioms.is_free(),
                _ => true,
            };
            let args = if is_read { term.args() } else { &[] };
            symbols.push(Symbol {
                head: is_read.then_some(term.head()),
                arity: args.len(),
                end: 0,
            });
            pending.extend(args.iter().rev());
        }
        for place in (0..symbols.len()).rev() {
            symbols[place].end =
                (0..symbols[place].arity).fold(place + 1, |end, _| symbols[end].end);
        }
        symbols
    }
}
