//! What the fuzz targets share.

mod mutation;

use rewright_db::{Database, Dialect, File, parse};

pub use crate::mutation::mutate;

/// The text as a file in the dialect that reads it best, so that any program is a seed as it is.
pub fn open(text: &str) -> (Database, File) {
    let (mut db, file) = Database::with_file("/fuzz", text);
    let misfit = |dialect: &Dialect| {
        db.set_dialect(file, Some(*dialect));
        let items = parse(&db, file).module.items.iter();
        std::cmp::Reverse(items.filter(|item| !item.is_broken && !item.range.is_empty()).count())
    };
    let best = Dialect::ALL.iter().copied().min_by_key(misfit);
    db.set_dialect(file, best);
    (db, file)
}
