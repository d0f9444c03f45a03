//! Terms modulo axioms in the heap: always canonical, and in the order of `terms::canonical`.
//!
//! A call of an associative operator is a [`rope`] of its arguments. One of an operator that is
//! only commutative, or only has an identity, is an ordinary node.

mod bags;
mod build;
mod children;
mod filter;
mod leaves;
mod lists;
mod order;
mod probe;
mod rope;

use std::cell::Cell;

use rewright_terms::{Signature, Term, deep};

pub(crate) use self::bags::{Pick, Share};
pub(crate) use self::filter::Filter;
pub(crate) use self::lists::Cut;
pub(crate) use self::probe::{Fit, Item, Probe};
pub(crate) use self::rope::{Kind, Rope, Run};
use crate::heap::Space;
use crate::symbols::Symbols;
use crate::value::{Symbol, Value};
use crate::{Halt, Machine};

pub(crate) struct Axioms {
    /// By symbol. It is empty if no operator has an axiom.
    laws: Vec<Laws>,
    scratch: Vec<Run>,
    /// Steps of comparisons and scans that have not been charged for.
    work: Cell<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Laws {
    pub assoc: bool,
    pub comm: bool,
    /// What stands for no arguments: the identity, or else `Value::NONE`.
    pub empty: Value,
}

/// The least and the greatest number of arguments that parts of a pattern take.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub least: usize,
    pub most: usize,
}

impl Axioms {
    pub fn new(signature: &Signature, symbols: &Symbols) -> Axioms {
        let mut laws = Vec::new();
        for operator in signature.operators().filter(|operator| !operator.axioms.is_free()) {
            let (assoc, comm) = (operator.axioms.assoc, operator.axioms.comm);
            laws.resize(symbols.count(), Laws::FREE);
            laws[symbols.of(operator.id).index()] = Laws { assoc, comm, empty: Value::NONE };
        }
        Axioms { laws, scratch: Vec::new(), work: Cell::new(0) }
    }

    pub fn exist(&self) -> bool {
        !self.laws.is_empty()
    }

    #[inline]
    pub fn of(&self, symbol: Symbol) -> Laws {
        self.laws.get(symbol.index()).copied().unwrap_or(Laws::FREE)
    }

    #[inline]
    pub fn charge(&self, steps: usize) {
        self.work.set(self.work.get() + steps);
    }

    #[inline]
    pub fn take_work(&self) -> usize {
        self.work.take()
    }
}

impl Laws {
    const FREE: Laws = Laws { assoc: false, comm: false, empty: Value::NONE };

    #[inline]
    pub fn is_free(self) -> bool {
        self == Laws::FREE
    }
}

impl Machine {
    /// Puts the identities, which are canonical as they are declared, in the fixed space.
    pub(crate) fn install_identities(&mut self) -> Result<(), Halt> {
        for operator in self.program.clone().signature.operators() {
            if let Some(identity) = &operator.axioms.identity {
                let symbol = self.symbols.of(operator.id);
                self.axioms.laws[symbol.index()].empty = self.fixed_term(identity)?;
            }
        }
        Ok(())
    }

    pub(crate) fn fixed_term(&mut self, term: &Term) -> Result<Value, Halt> {
        let Some(op) = term.op() else { return self.fixed_literal(term.head()) };
        let args = term.args().iter().map(|arg| deep(|| self.fixed_term(arg)));
        let args = args.collect::<Result<Vec<_>, _>>()?;
        self.construct(Space::Fixed, self.symbols.of(op), &args)
    }
}
