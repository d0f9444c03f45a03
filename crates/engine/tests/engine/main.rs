//! The table engine against the reference interpreter, and at its limits.

mod equations;
mod limits;
mod maude;
mod modulo;
mod strategies;

use std::sync::Arc;

use rewright_engine::{Machine, Options};
use rewright_terms::{Limits, Stop};
use rewright_testkit::Spec;

fn machine(spec: &Spec, limits: Limits) -> Machine {
    Machine::new(Arc::new(spec.program.clone()), limits, Options::default()).unwrap()
}

fn evaluate(spec: &Spec, term: &str, limits: Limits) -> Result<String, Stop> {
    let mut machine = machine(spec, limits);
    let value = machine.normalize(&spec.term(term))?;
    Ok(spec.show(&machine.to_term(value, usize::MAX).unwrap()))
}
