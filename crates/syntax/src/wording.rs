//! What the messages of every layer share.

use std::borrow::Cow;

/// A user's text in backquotes, cut short, for a message.
pub fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    format!("`{}`", clipped(text, MAX_CHARS))
}

/// Cuts a text short with `…`.
pub fn clipped(text: &str, max_chars: usize) -> Cow<'_, str> {
    match text.char_indices().nth(max_chars) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// `1 file`, `2 files`
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with('x') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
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
