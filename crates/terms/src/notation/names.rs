//! Which names can stand bare, and how the others are quoted.

use std::borrow::Cow;

use super::Notation;

pub const KEYWORDS: [&str; 19] = [
    "import",
    "sort",
    "op",
    "var",
    "eq",
    "rule",
    "strategy",
    "eval",
    "assert",
    "language",
    "machine",
    "select",
    "projection",
    "project",
    "if",
    "then",
    "else",
    "where",
    "by",
];

pub fn is_name_start(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn is_name_continue(c: char) -> bool {
    c == '\'' || unicode_ident::is_xid_continue(c)
}

pub fn is_numeral(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|it| it.is_ascii_digit())
}

impl Notation {
    /// A name as it is written where a term starts.
    pub fn quote(self, name: &str) -> Cow<'_, str> {
        match self {
            Notation::Infix if !is_bare_name(name) => {
                Cow::Owned(format!("`{}`", name.replace('`', "``")))
            }
            Notation::SExpression if !is_bare_atom(name) => Cow::Owned(format!("|{name}|")),
            _ => Cow::Borrowed(name),
        }
    }
}

fn is_bare_name(name: &str) -> bool {
    let mut chars = name.chars();
    match chars.next() {
        Some('0'..='9') => is_numeral(name),
        Some(first) => {
            is_name_start(first)
                && chars.all(is_name_continue)
                && name != "_"
                && !KEYWORDS.contains(&name)
        }
        None => false,
    }
}

fn is_bare_atom(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    const RESERVED: [&str; 7] =
        ["format", "fun", "rule", "sort", "theory", "define-fun", "meta-info"];
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(is_plain)
        && !RESERVED.contains(&name)
}

/// A string literal, with its quotes.
pub(super) fn string_literal(value: &str) -> String {
    let mut text = String::from('"');
    for c in value.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => text.extend(c.escape_default()),
            _ if c.is_control() => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
    }
    text + "\""
}
