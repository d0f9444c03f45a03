//! The plain meaning, against brute force and known answers.

mod modulo;
mod reference;
mod unification;
