//! Evaluation, for the terminal and the editor: what to run, and how to word what comes of it.

mod bounded;
pub(crate) mod commands;
pub(crate) mod derivation;
pub(crate) mod hints;
mod narrator;
mod notes;
mod origins;
mod paths;
#[cfg(test)]
mod tests;
mod trace;

use rewright_db::{
    Db, File, FileRange, Level, Meaning, Symbol, TextRange, ast, declaration_sites, dialect,
    program, source,
};
pub use rewright_run as run;
use rewright_run::RuleRef;
use rewright_terms::Query;

pub(crate) use self::bounded::{Bounded, bounded};
pub use self::narrator::Narrator;
pub use self::notes::{Anchor, Note};
use self::origins::site_of;
pub use self::trace::TraceText;
use crate::{Diagnostic, Lint};

/// The `eval` items of a file, each with its range.
pub fn queries(db: &dyn Db, file: File) -> impl Iterator<Item = (TextRange, &Query)> {
    let source = source(db, file);
    source.meanings().filter_map(move |(item, meaning)| match meaning {
        Meaning::Eval(query) => Some((source.module[item].range, query)),
        _ => None,
    })
}

impl Narrator {
    pub fn of(db: &dyn Db, file: File) -> Narrator {
        Narrator { program: program(db, file).clone(), notation: dialect(db, file).notation() }
    }
}

/// These head the reports of an evaluation. No check raises them, so they are not registered.
pub const STOPPED: Lint = heading("stopped", Level::Error);
pub const UNSERVED: Lint = heading("order", Level::Error);
pub const LEFT_OUT: Lint = heading("not-executable", Level::Warning);
pub const STUCK: Lint = heading("stuck", Level::Hint);

const fn heading(code: &'static str, level: Level) -> Lint {
    Lint { code, level, summary: "", explanation: "" }
}

impl Note {
    /// Places the note at an item of `file`, or else at its first label, if it has one.
    pub fn to_diagnostic(
        &self,
        db: &dyn Db,
        file: File,
        lint: &'static Lint,
        item: Option<TextRange>,
    ) -> Option<Diagnostic> {
        let mut related = self.related(db, file);
        let mut notes = Vec::new();
        let at = match item {
            Some(range) => FileRange { file, range },
            None if related.is_empty() => return None,
            None => {
                let (at, text) = related.remove(0);
                notes.push(text);
                at
            }
        };
        notes.extend(self.help.clone());
        Some(Diagnostic { related, notes, ..Diagnostic::new(lint, at, self.message.clone()) })
    }

    pub(crate) fn related(&self, db: &dyn Db, file: File) -> Vec<(FileRange, String)> {
        let locate =
            |(anchor, text): &(Anchor, String)| Some((anchor.locate(db, file)?, text.clone()));
        self.labels.iter().filter_map(locate).collect()
    }
}

impl Anchor {
    fn rule(&self) -> Option<&RuleRef> {
        match self {
            Anchor::Left(rule, _) | Anchor::Condition(rule, _) | Anchor::Right(rule) => Some(rule),
            Anchor::Operator(_) => None,
        }
    }

    fn locate(&self, db: &dyn Db, file: File) -> Option<FileRange> {
        if let Anchor::Operator(op) = self {
            let (site, name) = *declaration_sites(db, file, &Symbol::Operator(*op)).first()?;
            return Some(site.source.locate(name));
        }
        let site = site_of(db, file, self.rule()?)?;
        let (source, rule) = (site.source, site.rule()?);
        let range = |expr: ast::ExprId| source.module[expr].range;
        let range = match self {
            Anchor::Left(_, position) => range(source.expr_below(rule.left, position)),
            Anchor::Condition(_, index) => {
                rule.conditions.get(*index as usize)?.exprs().map(range).reduce(TextRange::cover)?
            }
            _ => range(rule.right),
        };
        Some(source.locate(range))
    }
}
