//! Deterministic top-down automata that pick, for a term, the equation to try.

use rewright_terms::{Head, Position};

/// The matcher of one operator. The states form a DAG, and the first one reads the root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub states: Vec<State>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub action: Action,
}

/// What a state does. Where it names no next state, no equation applies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Branches on the symbol at `position`, whose parent every path to here has read.
    /// `default` takes any other symbol, also one of a stuck call in a closed sort.
    Read { position: Position, edges: Vec<(Head, StateId)>, default: Option<StateId> },
    /// The free symbols of this equation's left side are all there, apart from those below an
    /// operator with axioms or a context variable. What remains is for the caller to check: those
    /// subpatterns, repeated and typed variables, and conditions. If that fails, it goes on at
    /// `otherwise`.
    Accept { equation: u32, otherwise: Option<StateId> },
}
