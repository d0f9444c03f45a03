//! The heap, the table engine, matching modulo axioms, and strategies.
//!
//! A [`Machine`] compiles each operator, when it is first called, from its matching automaton to
//! the [`form`] that both engines share. The table engine interprets that form, and a
//! [`native::Backend`] may turn it into machine code.

mod axioms;
mod builtins;
mod compile;
mod equality;
pub mod form;
mod heap;
mod instantiate;
mod machine;
pub mod native;
pub mod results;
mod routine;
mod strategies;
mod symbols;
mod table;
mod typed;
pub mod value;
mod view;

pub use machine::{Machine, Options};
pub use value::Value;
pub use view::HeapView;

/// Why a run ends early. The machine adds what was repeating.
type Halt = rewright_terms::StopReason;
