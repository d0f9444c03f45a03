//! Removes an equation, or moves it up.

use rewright_db::{Site, TextRange, TextSize};
use rewright_syntax::SyntaxKind;

use crate::editor::{line_before, start_with_comments};
use crate::{Fix, TextEdit};

/// Its documentation goes with it. Any other comment may be about more, and stays.
pub(super) fn remove(site: Site, is_safe: bool) -> Fix {
    let comments = site.source.parse.comments_above(site.id);
    let docs = comments.iter().rev().take_while(|(kind, _)| *kind == SyntaxKind::DocComment);
    let range = docs.fold(site.item().range, |range, (_, comment)| range.cover(*comment));
    let edits = vec![TextEdit::delete(with_its_space(site.source.text(), range))];
    Fix { title: "Remove the equation".to_owned(), edits, is_safe }
}

pub(super) fn move_above(site: Site, other: Site) -> Fix {
    let source = site.source;
    let end = site.item().range.end();
    let mut after = source
        .parse
        .tokens_from(end)
        .skip_while(|(_, range)| source.text()[*range].trim_matches([' ', '\t']).is_empty());
    let trailing = after.next().filter(|(kind, _)| *kind == SyntaxKind::Comment);
    let end = trailing.map_or(end, |(_, comment)| comment.end());
    let range = TextRange::new(start_with_comments(source, site.id), end);
    let edits = vec![
        line_before(source, start_with_comments(source, other.id), source.text()[range].trim_end()),
        TextEdit::delete(with_its_space(source.text(), range)),
    ];
    Fix { title: "Move the equation up".to_owned(), edits, is_safe: false }
}

/// Its whole lines, if nothing else stands on them, and otherwise with the blanks after it.
fn with_its_space(text: &str, range: TextRange) -> TextRange {
    let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
    let (before, after) =
        (before.trim_end_matches([' ', '\t']), after.trim_start_matches([' ', '\t']));
    let next_line =
        after.strip_prefix("\r\n").or(after.strip_prefix('\n')).or(after.is_empty().then_some(""));
    let (start, rest) = match next_line {
        Some(rest) if before.is_empty() || before.ends_with('\n') => (TextSize::of(before), rest),
        Some(_) => (TextSize::of(before), after),
        None => (range.start(), after),
    };
    TextRange::new(start, TextSize::of(text) - TextSize::of(rest))
}
