//! A file, places in it, and its parse.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rewright_syntax::encoding::Encoding;
use rewright_syntax::{Dialect, Parse, TextRange, TextSize};

use crate::{ColumnUnit, Db, LineIndex, dialect_at};

#[salsa::input(debug)]
pub struct File {
    /// Absolute, and without links, except that a configuration may be one.
    #[returns(deref)]
    pub path: PathBuf,
    pub contents: Result<Arc<str>, Unreadable>,
    #[returns(copy)]
    pub encoding: Encoding,
    #[returns(copy)]
    pub(crate) forced_dialect: Option<Dialect>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unreadable {
    Missing,
    /// A clause such as "it is a folder".
    Because(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FilePosition {
    pub file: File,
    pub offset: TextSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileRange {
    pub file: File,
    pub range: TextRange,
}

impl File {
    /// Empty if the file cannot be read. Its lines end in LF or CRLF.
    pub fn text(self, db: &dyn Db) -> &str {
        self.contents(db).as_deref().unwrap_or("")
    }

    pub fn folder(self, db: &dyn Db) -> &Path {
        self.path(db).parent().unwrap_or(Path::new(""))
    }

    /// The last part of the path, for messages.
    pub fn name(self, db: &dyn Db) -> String {
        self.path(db).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The dialect that is forced on it, or that its settings or its extension give.
    pub fn stated_dialect(self, db: &dyn Db) -> Option<Dialect> {
        self.forced_dialect(db).or_else(|| dialect_at(db, self.path(db)))
    }
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Unreadable::Missing => "there is no such file",
            Unreadable::Because(reason) => reason,
        })
    }
}

/// The dialect in which a file is read.
#[salsa::tracked(returns(copy))]
pub fn dialect(db: &dyn Db, file: File) -> Dialect {
    file.stated_dialect(db).unwrap_or(Dialect::Rw)
}

#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, file: File) -> Parse {
    Parse::file(dialect(db, file), file.contents(db).clone().unwrap_or_default())
}

/// Its columns count characters.
#[salsa::tracked(no_eq)]
pub fn line_index(db: &dyn Db, file: File) -> LineIndex {
    LineIndex::new(file.contents(db).clone().unwrap_or_default(), ColumnUnit::Character)
}

/// Why a file cannot be read. Unlike its contents, this does not change with each edit.
#[salsa::tracked]
pub(crate) fn unreadable(db: &dyn Db, file: File) -> Option<Unreadable> {
    file.contents(db).as_ref().err().cloned()
}
