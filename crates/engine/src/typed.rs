//! Typed variables and contexts, after chapter 7 of Pelegrí-Llopart, *Rewrite Systems, Pattern
//! Matching, and Code Generation*.

mod feasible;
mod membership;
mod places;
mod plug;

pub(crate) use self::membership::Languages;
pub(crate) use self::places::{Frame, Places};
