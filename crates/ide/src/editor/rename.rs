//! Renaming, which is tried on a copy and refused if any name would change its meaning.

use rewright_db::ast::{ExprId, ExprKind, ItemKind};
use rewright_db::{
    Db, Dialect, File, FilePosition, Source, Symbol, TextRange, TextSize, declaration_sites,
    dialect, faults, source,
};
use rewright_syntax::{Parse, quoted};
use rewright_terms::notation::{Notation, infix};
use rustc_hash::{FxHashMap, FxHashSet};

use super::navigation::{files_that_see, references};
use super::roots::exprs_of;
use super::scratch::Scratch;
use crate::{TextEdit, apply_edits};

/// The range of the name at the cursor, or why it cannot be renamed.
pub fn prepare_rename(db: &dyn Db, position: FilePosition) -> Result<TextRange, String> {
    renamable(db, position).map(|(range, _)| range)
}

fn renamable(db: &dyn Db, position: FilePosition) -> Result<(TextRange, &Symbol), String> {
    let source = source(db, position.file);
    let occurrence = source.occurrence_at(position.offset).ok_or("there is no known name here")?;
    match occurrence.symbol {
        Symbol::File(_) => Err("rename the file itself, and then its imports".to_owned()),
        symbol if declaration_sites(db, position.file, symbol).is_empty() => {
            Err(format!("{} is built in", quoted(&source.text()[occurrence.range])))
        }
        symbol => Ok((occurrence.range, symbol)),
    }
}

/// The edits for each file. `typed` may be the new name itself, or that name in quotes.
pub fn rename(
    db: &dyn Db,
    position: FilePosition,
    typed: &str,
    workspace: &[File],
) -> Result<Vec<(File, Vec<TextEdit>)>, String> {
    let (_, symbol) = renamable(db, position)?;
    let name =
        read_name(dialect(db, position.file), typed).unwrap_or_else(|| typed.trim().to_owned());
    let references = references(db, position, workspace);
    let mut changes = Vec::new();
    for within in references.chunk_by(|a, b| a.place.file == b.place.file) {
        let file = within[0].place.file;
        let ranges = within.iter().map(|it| it.place.range).collect();
        let edits = respell(source(db, file), ranges, &name)
            .ok_or_else(|| format!("{} cannot be a name in {}", quoted(&name), file.name(db)))?;
        changes.push((file, edits));
    }

    let files = files_that_see(db, position.file, symbol, workspace);
    let mut scratch = Scratch::new(db, &files);
    let before: Vec<Shape> =
        files.iter().map(|&it| Shape::of(&scratch.db, scratch.copy_of(it))).collect();
    for (file, edits) in &changes {
        scratch.set_text(*file, &apply_edits(file.text(db), edits));
    }
    for (&file, before) in files.iter().zip(before) {
        let after = Shape::of(&scratch.db, scratch.copy_of(file));
        if !before.is_kept_in(&after) {
            return Err(format!(
                "{} would clash with another name in {}",
                quoted(&name),
                file.name(db)
            ));
        }
    }
    Ok(changes)
}

/// The name that a text stands for, if it is one name and nothing more.
fn read_name(dialect: Dialect, text: &str) -> Option<String> {
    let Parse { module, problems, .. } = &Parse::query(dialect, text);
    let ItemKind::Eval(eval) = &module.items.first()?.kind else { return None };
    let expr = &module[eval.term];
    let is_name = matches!(expr.kind, ExprKind::Name | ExprKind::Numeral);
    let is_all = usize::from(expr.head.range.len()) == text.trim().len();
    (problems.is_empty() && is_name && is_all).then(|| module.name(expr.head).to_string())
}

/// An operator that was written as a symbol becomes a call, unless the new symbol groups alike.
fn respell(
    source: Source<'_>,
    mut ranges: FxHashSet<TextRange>,
    name: &str,
) -> Option<Vec<TextEdit>> {
    let dialect = source.parse.dialect;
    let spelling = dialect.notation().quote(name);
    read_name(dialect, &spelling).filter(|read| read == name && !name.is_empty())?;
    let has_symbols = dialect.notation() == Notation::Infix;
    let mut edits = Vec::new();
    let mut put = |range, text: &str| edits.push(TextEdit::replace(range, text));
    for (_, expr) in source.module.exprs().filter(|(_, expr)| ranges.remove(&expr.head.range)) {
        let (head, written) = (expr.head.range, &source.text()[expr.head.range]);
        let (start, end) =
            (TextRange::empty(expr.range.start()), TextRange::empty(expr.range.end()));
        if expr.kind == ExprKind::Infix && infix(name) == infix(written) {
            put(head, name);
        } else if expr.kind == ExprKind::Infix {
            let spaces =
                source.text()[..head.start().into()].bytes().rev().take_while(|&it| it == b' ');
            let from = head.start() - TextSize::new(spaces.count() as u32);
            put(start, &format!("{spelling}("));
            put(TextRange::new(from, head.end()), ",");
            put(end, ")");
        } else if has_symbols && matches!(written, "-" | "!") {
            put(head, &format!("{spelling}("));
            put(end, ")");
        } else {
            put(head, &spelling);
        }
    }
    let operators =
        source.module.items.iter().filter(|it| matches!(it.kind, ItemKind::Operator(_)));
    let is_symbol = has_symbols && infix(name).is_some();
    for declared in operators.filter_map(|item| item.kind.name()) {
        if is_symbol && ranges.remove(&declared.range) {
            put(declared.range, name);
        }
    }
    ranges.into_iter().for_each(|range| put(range, &spelling));
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    Some(edits)
}

/// What a renaming must keep.
struct Shape {
    /// For each expression, its number of arguments and the first that means the same.
    names: Vec<(usize, Option<ExprId>)>,
    /// The number of distinct symbols that the text declares.
    declared: usize,
    faults: usize,
}

impl Shape {
    fn of(db: &dyn Db, file: File) -> Shape {
        let source = source(db, file);
        let (mut names, mut first_uses) = (Vec::new(), FxHashMap::default());
        for (item, _) in source.module.items() {
            names.extend(exprs_of(source.module, item).map(|expr| {
                let first = source.symbol(expr).map(|symbol| {
                    let rule = matches!(symbol, Symbol::Variable { .. }).then_some(item);
                    *first_uses.entry((symbol, rule)).or_insert(expr)
                });
                (source.module.arguments(expr).len(), first)
            }));
        }
        let declared: FxHashSet<&Symbol> =
            source.occurrences().filter(|it| it.is_declaration).map(|it| it.symbol).collect();
        Shape { names, declared: declared.len(), faults: faults(db, file, file).len() }
    }

    fn is_kept_in(&self, after: &Shape) -> bool {
        (&self.names, self.declared) == (&after.names, after.declared)
            && after.faults <= self.faults
    }
}
