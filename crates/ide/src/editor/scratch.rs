//! A copy of some programs, in which to try an edit.

use rewright_db::{Database, Db, File, NoFiles, dialect};
use rustc_hash::FxHashMap;

use super::navigation::program_files;

pub(super) struct Scratch {
    pub(super) db: Database,
    copies: FxHashMap<File, File>,
}

impl Scratch {
    /// Copies `files` and all that their programs hold.
    pub(super) fn new(original: &dyn Db, files: &[File]) -> Scratch {
        let mut db = Database::new(NoFiles);
        let mut copies = FxHashMap::default();
        for &file in files.iter().flat_map(|&file| program_files(original, file)) {
            copies.entry(file).or_insert_with(|| {
                let copy = db.set_text(file.path(original), file.text(original));
                db.set_dialect(copy, Some(dialect(original, file)));
                copy
            });
        }
        Scratch { db, copies }
    }

    pub(super) fn copy_of(&self, file: File) -> File {
        self.copies[&file]
    }

    pub(super) fn set_text(&mut self, file: File, text: &str) -> File {
        let path = self.copy_of(file).path(&self.db).to_owned();
        self.db.set_text(&path, text)
    }
}
