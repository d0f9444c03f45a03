//! What a question is about.

use rewright_terms::{Program, Term};

use crate::Relation;

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub relation: Relation,
    /// How a user writes a ground term, if overloading leaves a way to. A counterexample is one
    /// that can be written, if any of those tried can.
    pub spelling: Option<Spelling<'a>>,
}

type Spelling<'a> = &'a dyn Fn(&Term) -> Option<String>;

impl<'a> Subject<'a> {
    /// For the relation that the program asks for.
    pub fn of(program: &'a Program) -> Subject<'a> {
        Subject::new(program, Relation::of(program))
    }

    pub fn new(program: &'a Program, relation: Relation) -> Subject<'a> {
        Subject { program, relation, spelling: None }
    }

    pub(crate) fn is_writable(&self, term: &Term) -> bool {
        !term.is_ground() || self.spelling.is_none_or(|spell| spell(term).is_some())
    }
}
