//! The plain meaning, against brute force and known answers.

mod determinism;
mod modulo;
mod priority;
mod reference;
mod unification;
