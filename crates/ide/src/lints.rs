//! The lints. Each file here declares one or a few, and the pass that raises them.

pub(crate) mod assertions;
pub(crate) mod configuration;
pub(crate) mod front_end;
mod undecided;

pub(crate) use undecided::UNDECIDED;

use crate::lint::Pass;

#[rustfmt::skip]
pub(crate) const PASSES: &[Pass] = &[
    front_end::PASS,
    configuration::PASS,
    assertions::PASS,
];
