//! The formatter for `.rw`. It changes white space only.
//!
//! The tree becomes a list of tokens, each with the gap before it, and the layout decides which
//! gaps become line breaks. Of the old layout, only blank lines and the choice to put conditions,
//! alternatives or branches on lines of their own are kept, which makes formatting idempotent.

mod layout;
mod pieces;
#[cfg(test)]
mod tests;

use crate::encoding::line_end;
use crate::lexer::token_range;
use crate::{Dialect, Parse, SyntaxKind, TextRange, TextSize};

/// The formatted text, unless the dialect has no formatter or the text has a syntax error.
pub fn format(parse: &Parse) -> Option<String> {
    if parse.dialect != Dialect::Rw || !parse.problems.is_empty() {
        return None;
    }
    let text = layout::lay_out(&pieces::of(parse), line_end(&parse.text));
    words(&parse.text).eq(words(&text)).then_some(text)
}

/// The tokens that are not white space.
fn words(text: &str) -> impl Iterator<Item = &str> {
    word_ranges(text).map(|range| &text[range])
}

/// The ranges that formatting keeps as they are, in a `.rw` text.
pub fn word_ranges(text: &str) -> impl Iterator<Item = TextRange> {
    let tokens = (Dialect::Rw.grammar().lex)(text);
    (0..tokens.len() - 1).filter_map(move |index| {
        let range = token_range(&tokens, index);
        let kept = TextRange::at(range.start(), TextSize::of(without_padding(&text[range])));
        (tokens[index].kind != SyntaxKind::Whitespace).then_some(kept)
    })
}

/// Only ASCII counts as padding of a comment: what reads as a non-breaking space in a file that is
/// not Unicode may be a letter of its code page.
fn without_padding(comment: &str) -> &str {
    comment.trim_ascii_end()
}
