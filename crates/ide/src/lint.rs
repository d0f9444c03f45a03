//! What a lint declares of itself, and the pass that raises it.

use rewright_db::{Db, File, Level, settings};

use crate::lints::PASSES;
use crate::{Diagnostic, Stage};

/// `rewright explain` and the lint reference are made from these.
#[derive(Debug)]
pub struct Lint {
    pub code: &'static str,
    pub level: Level,
    /// One sentence.
    pub summary: &'static str,
    /// Markdown without headings. Its examples run as tests, as part of the reference.
    pub explanation: &'static str,
}

/// A check of one file.
pub(crate) struct Pass {
    /// What it raises. It does not run where all of these are allowed.
    pub(crate) lints: &'static [&'static Lint],
    pub(crate) stage: Stage,
    /// Adds the diagnostics that are located in the file. Levels and `allow:` are applied later.
    pub(crate) run: fn(&dyn Db, File, &mut Vec<Diagnostic>),
}

impl Lint {
    /// In the order of their codes.
    pub fn all() -> Vec<&'static Lint> {
        let mut all: Vec<&Lint> = Lint::registered().collect();
        all.sort_by_key(|lint| lint.code);
        all.dedup();
        all
    }

    pub fn named(code: &str) -> Option<&'static Lint> {
        Lint::registered().find(|lint| lint.code == code)
    }

    fn registered() -> impl Iterator<Item = &'static Lint> {
        PASSES.iter().flat_map(|pass| pass.lints).copied().chain([&crate::lints::UNDECIDED])
    }

    /// Whether it marks text without a meaning, so that its level cannot be changed.
    pub fn is_fatal(&self) -> bool {
        self.level == Level::Error && crate::lints::front_end::PASS.lints.contains(&self)
    }

    pub fn level_in(&self, db: &dyn Db, file: File) -> Level {
        let set = settings(db, file).levels.get(self.code).filter(|_| !self.is_fatal());
        set.copied().unwrap_or(self.level)
    }
}

impl PartialEq for Lint {
    fn eq(&self, other: &Lint) -> bool {
        self.code == other.code
    }
}

impl Eq for Lint {}
