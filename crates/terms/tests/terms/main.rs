//! The plain meaning, against brute force and known answers.

mod modulo;
mod priority;
mod reference;
mod unification;
