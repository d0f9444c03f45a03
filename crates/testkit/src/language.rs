//! Tree languages for a [`Spec`].

use std::sync::Arc;

use rewright_terms::{Language, LanguageId, Production, Variable};

use crate::Spec;

impl Spec {
    /// `language("Even", "Nat", "0 s(s(Even))")`. A capitalised name that is no operator is a sort
    /// or else a language. One that comes later must be of the same sort.
    pub fn language(mut self, name: &str, sort: &str, productions: &str) -> Spec {
        let id = LanguageId::named(name);
        let sort = self.variable_of(sort, "").expect("a declared sort").sort;
        let productions = productions.split_whitespace().map(|text| {
            let mut scope = Spec { variables: Vec::new(), ..self.clone() };
            let mut pattern = String::new();
            for piece in text.split_inclusive(['(', ',', ')']) {
                let word = piece.trim_end_matches(['(', ',', ')']);
                let is_operator = self.program.signature.operators().any(|op| &*op.name == word);
                if is_operator || !word.starts_with(char::is_uppercase) {
                    pattern += piece;
                    continue;
                }
                let fresh = format!("_{}", scope.variables.len());
                let later = Variable {
                    language: Some(LanguageId::named(word)),
                    ..Variable::new(&fresh, sort)
                };
                scope.variables.push(self.variable_of(word, &fresh).unwrap_or(later));
                pattern += &piece.replace(word, &fresh);
            }
            Production { pattern: scope.term(&pattern), variables: scope.variables }
        });
        let productions = productions.collect();
        let language = Language { id, name: name.into(), sort, holes: Vec::new(), productions };
        self.program.languages.insert(id, Arc::new(language));
        self
    }

    /// `typed("e f", "Even")`: variables that match the members of a language.
    pub fn typed(mut self, names: &str, language: &str) -> Spec {
        for name in names.split_whitespace() {
            self.variables.push(self.variable_of(language, name).expect("a declared language"));
        }
        self
    }

    fn variable_of(&self, sort_or_language: &str, name: &str) -> Option<Variable> {
        if let Some(sort) =
            self.program.signature.sorts().find(|sort| &*sort.name == sort_or_language)
        {
            return Some(Variable::new(name, sort.id));
        }
        let language = self.program.languages.get(&LanguageId::named(sort_or_language))?;
        Some(Variable { language: Some(language.id), ..Variable::new(name, language.sort) })
    }
}
