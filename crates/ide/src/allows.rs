//! `allow:`, as an attribute or, in any dialect, in a comment.

use rewright_db::ast::{ItemId, ItemKind};
use rewright_db::{Db, File, Meaning, Symbol, TextRange, TextSize, declaration_sites, source};
use rewright_syntax::Parse;

use crate::Diagnostic;

pub(crate) struct Allowance<'a> {
    pub(crate) item: ItemId,
    pub(crate) lint: &'a str,
    /// Where the lint is named.
    pub(crate) name: TextRange,
}

const MARKER: &str = "allow:";

pub(crate) fn allowances(parse: &Parse) -> Vec<Allowance<'_>> {
    let mut found = Vec::new();
    if !parse.text.contains("allow") {
        return found;
    }
    for (id, item) in parse.module.items() {
        let attributes = item.allows.iter().filter(|name| !name.is_missing());
        found.extend(attributes.map(|&it| Allowance {
            item: id,
            lint: parse.module.name(it),
            name: it.range,
        }));
        let above = parse.comments_above(id).into_iter().filter(|_| !item.range.is_empty());
        for (_, comment) in above {
            let Some(list) = parse.comment_text(comment).trim_start().strip_prefix(MARKER) else {
                continue;
            };
            for lint in
                list.split(',').map(str::trim).filter(|it| !it.is_empty() && !it.contains(' '))
            {
                let offset = lint.as_ptr().addr() - parse.text.as_ptr().addr();
                let name = TextRange::at(TextSize::new(offset as u32), TextSize::of(lint));
                found.push(Allowance { item: id, lint, name });
            }
        }
    }
    found
}

/// Drops the diagnostics that their item allows. An operator's declaration and its equations in
/// the file count as one item, except that an equation does not speak for another.
pub(crate) fn drop_allowed(db: &dyn Db, file: File, diagnostics: &mut Vec<Diagnostic>) {
    let source = source(db, file);
    let mut allowed: Vec<(&str, TextRange)> = Vec::new();
    let mut by_operator = Vec::new();
    for Allowance { item, lint, .. } in allowances(source.parse) {
        allowed.push((lint, source.module[item].range));
        let members = source.module.children(item).map(|it| it.0);
        for id in members.chain([item]) {
            match *source.meaning(id) {
                Meaning::Declaration(Symbol::Operator(op)) => by_operator.push((op, lint)),
                Meaning::Equation { op, .. } => {
                    let sites = declaration_sites(db, file, &Symbol::Operator(op));
                    let here = sites.iter().filter(|(site, _)| site.source.file == file);
                    allowed.extend(here.map(|&(_, name)| (lint, name)));
                }
                _ => {}
            }
        }
    }
    for (id, item) in source.module.items() {
        if let (ItemKind::Equation(_), Meaning::Equation { op, .. }) =
            (&item.kind, source.meaning(id))
        {
            let inherited = by_operator.iter().filter(|it| it.0 == *op);
            allowed.extend(inherited.map(|&(_, lint)| (lint, item.range)));
        }
    }
    diagnostics.retain(|it| {
        let covers = |&(lint, range): &(&str, TextRange)| {
            range.contains_inclusive(it.range.start()) && lint == it.lint.code
        };
        it.lint.is_fatal() || !allowed.iter().any(covers)
    });
}
