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
use crate::{Dialect, Parse, SyntaxKind};

/// The formatted text, unless the dialect has no formatter or the text has a syntax error.
pub fn format(parse: &Parse) -> Option<String> {
    if parse.dialect != Dialect::Rw || !parse.problems.is_empty() {
        return None;
    }
    let text = layout::lay_out(&pieces::of(parse), line_end(&parse.text));
    let formatted = Parse::file(Dialect::Rw, &*text);
    words(parse).eq(words(&formatted)).then_some(text)
}

fn words(parse: &Parse) -> impl Iterator<Item = &str> {
    let tokens = parse.tokens().filter(|&(kind, _)| kind != SyntaxKind::Whitespace);
    tokens.map(|(_, range)| parse.text[range].trim_end())
}
