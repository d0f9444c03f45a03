//! What the search hands to the checker.

pub(crate) mod confluence;
pub(crate) mod counterexample;
pub(crate) mod order;
pub(crate) mod termination;
