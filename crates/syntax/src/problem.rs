//! What a parser reports, and helpers for wording it.

use crate::TextRange;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The name of a lint.
    pub code: &'static str,
    pub range: TextRange,
    pub message: String,
    pub help: Option<String>,
    pub replacement: Option<Replacement>,
}

/// Text to put in the place of a problem's range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub text: String,
    /// It is surely what was meant.
    pub is_safe: bool,
}

impl Problem {
    pub fn new(code: &'static str, range: TextRange, message: impl Into<String>) -> Problem {
        Problem { code, range, message: message.into(), help: None, replacement: None }
    }

    pub fn syntax(range: TextRange, message: impl Into<String>) -> Problem {
        Problem::new("syntax", range, message)
    }

    pub fn with_help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    pub fn replacing(self, text: &str, is_safe: bool) -> Problem {
        Problem { replacement: Some(Replacement { text: text.to_owned(), is_safe }), ..self }
    }

    /// Offers a near name, if there is one.
    pub fn suggesting(mut self, name: Option<&str>) -> Problem {
        let Some(name) = name else { return self };
        self.message += &format!("; did you mean {}?", quoted(name));
        self.replacing(name, false)
    }
}

/// A user's text in backquotes, cut short, for a message.
pub fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    match text.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// `` `a`, `b` or `c` ``
pub fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<String> = names.into_iter().map(quoted).collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_BYTES: usize = 100;
    if name.len() > MAX_BYTES {
        return None;
    }
    let allowed = (name.chars().count() + 1) / 3;
    let lowered = name.to_lowercase();
    let close =
        candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= allowed + 1);
    let scored = close.map(|other| (strsim::osa_distance(&lowered, &other.to_lowercase()), other));
    let near = scored.filter(|&(distance, other)| distance <= allowed && other != name);
    near.min().map(|(_, other)| other)
}
