//! Definitions and references.

use rewright_db::{
    Db, Dialect, File, FilePosition, FileRange, Source, Symbol, TextRange, closure, context,
    declaration_sites, dialect, source,
};

use super::roots::defining_root;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub place: FileRange,
    pub is_declaration: bool,
}

/// Where the name at the cursor is declared. Where its dialect leaves that unsaid, it is where
/// rules define it, or else its first use.
pub fn definitions(db: &dyn Db, position: FilePosition) -> Vec<FileRange> {
    let Some(occurrence) = source(db, position.file).occurrence_at(position.offset) else {
        return Vec::new();
    };
    if let &Symbol::File(file) = occurrence.symbol {
        let start = FileRange { file, range: TextRange::default() };
        return file.contents(db).iter().map(|_| start).collect();
    }
    let sites = declaration_sites(db, position.file, occurrence.symbol);
    let written = sites.iter().filter(|(_, name)| !name.is_empty());
    let mut places: Vec<FileRange> =
        written.map(|(site, name)| site.source.locate(*name)).collect();
    if let (true, Some((site, _))) = (places.is_empty(), sites.first()) {
        places = defining_heads(site.source, occurrence.symbol);
        if places.is_empty() {
            let uses = match occurrence.symbol {
                Symbol::Variable { .. } => highlights(db, position),
                symbol => occurrences(site.source, symbol),
            };
            places.extend(uses.first().map(|first| first.place));
        }
    }
    places
}

fn defining_heads(source: Source<'_>, symbol: &Symbol) -> Vec<FileRange> {
    let roots = source.module.items.iter().filter_map(defining_root);
    let defining = roots.filter(|&root| source.symbol(root) == Some(symbol));
    defining.map(|root| source.locate(source.module[root].head.range)).collect()
}

/// The occurrences in its file of the name at the cursor. A variable means something within one
/// rule only, so from there it is followed no further than to its declaration.
pub fn highlights(db: &dyn Db, position: FilePosition) -> Vec<Reference> {
    let source = source(db, position.file);
    let Some(occurrence) = source.occurrence_at(position.offset) else { return Vec::new() };
    let mut found = occurrences(source, occurrence.symbol);
    if let (Symbol::Variable { .. }, false, Some(item)) =
        (occurrence.symbol, occurrence.is_declaration, source.item_at(position.offset))
    {
        found.retain(|it| {
            it.is_declaration || source.module[item].range.contains_range(it.place.range)
        });
    }
    found
}

pub fn references(db: &dyn Db, position: FilePosition, workspace: &[File]) -> Vec<Reference> {
    let Some(occurrence) = source(db, position.file).occurrence_at(position.offset) else {
        return Vec::new();
    };
    let symbol = occurrence.symbol;
    let is_implied =
        || declaration_sites(db, position.file, symbol).iter().all(|it| it.1.is_empty());
    if matches!(symbol, Symbol::Variable { .. }) && is_implied() {
        return highlights(db, position);
    }
    let files = files_that_see(db, position.file, symbol, workspace);
    files.into_iter().flat_map(|file| occurrences(source(db, file), symbol)).collect()
}

fn occurrences(source: Source<'_>, symbol: &Symbol) -> Vec<Reference> {
    let found = source.occurrences().filter(|it| it.symbol == symbol);
    let mut found: Vec<Reference> = found
        .map(|it| Reference { place: source.locate(it.range), is_declaration: it.is_declaration })
        .collect();
    found.sort_by_key(|it| (it.place.range.start(), !it.is_declaration));
    found.dedup_by_key(|it| it.place);
    found
}

/// The files in which `symbol` means what it means in `file`, in the order of their paths.
///
/// A symbol is only a name with its sorts, which an unrelated file may declare as well. Two
/// declarations are of one thing if some program holds both.
pub(super) fn files_that_see(
    db: &dyn Db,
    file: File,
    symbol: &Symbol,
    workspace: &[File],
) -> Vec<File> {
    let declaring = |file| match symbol {
        Symbol::File(imported) => vec![*imported],
        _ => declaration_sites(db, file, symbol).iter().map(|it| it.0.source.file).collect(),
    };
    let mut homes = declaring(file);
    let mut candidates: Vec<File> =
        workspace.iter().chain(program_files(db, file)).copied().collect();
    let mut found = vec![file];
    while let Some(home) = homes.pop() {
        let seeing: Vec<File> = candidates.extract_if(.., |it| sees(db, *it, home)).collect();
        homes.extend(seeing.iter().flat_map(|&it| declaring(it)));
        homes.sort_by_key(|it| it.path(db));
        homes.dedup();
        found.extend(seeing);
    }
    found.sort_by_key(|it| it.path(db));
    found.dedup();
    found
}

/// The files that share a program with one of `files`: those that they import, and those of the
/// workspace that import them.
pub fn related_files(db: &dyn Db, files: &[File], workspace: &[File]) -> Vec<File> {
    let imported = files.iter().flat_map(|&file| program_files(db, file));
    let importing =
        workspace.iter().filter(|&&other| files.iter().any(|&file| sees(db, other, file)));
    let mut related: Vec<File> = imported.chain(importing).copied().collect();
    related.sort_by_key(|it| it.path(db));
    related.dedup();
    related
}

pub(super) fn program_files(db: &dyn Db, file: File) -> &[File] {
    closure(db, context(db, file))
}

/// A folder of large problems in a dialect without imports is not parsed to find this out.
fn sees(db: &dyn Db, file: File, other: File) -> bool {
    let has_imports = matches!(dialect(db, file), Dialect::Rw | Dialect::Rec);
    file == other || has_imports && program_files(db, file).contains(&other)
}
