//! Converts between byte offsets and the protocol's positions.
//!
//! Lines end as the protocol says, with LF, CRLF or a lone CR.

use std::sync::Arc;

use rewright_db::{TextRange, TextSize};
use tower_lsp_server::ls_types::{Position, PositionEncodingKind, Range};

/// The unit in which columns are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first of the client's offers that the protocol defines.
    pub(crate) fn negotiate(offers: &[PositionEncodingKind]) -> Encoding {
        let all = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];
        let known = |offer| all.into_iter().find(|encoding| &encoding.kind() == offer);
        offers.iter().find_map(known).unwrap_or_default()
    }

    pub(crate) fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    pub(crate) fn length(self, text: &str) -> u32 {
        text.chars().map(|c| self.width(c) as u32).sum()
    }

    fn width(self, c: char) -> usize {
        match self {
            Encoding::Utf8 => c.len_utf8(),
            Encoding::Utf16 => c.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }
}

/// An index of one text. Both directions take logarithmic time, however long a line is.
pub(crate) struct Lines {
    text: Arc<str>,
    starts: Vec<usize>,
    /// For each character with fewer units than bytes, where it ends in bytes and in units.
    narrow: Vec<(usize, usize)>,
}

impl Lines {
    pub(crate) fn new(text: Arc<str>, encoding: Encoding) -> Lines {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
        };
        let starts = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
        let starts = starts.collect();
        let mut narrow = Vec::new();
        if encoding != Encoding::Utf8 && !text.is_ascii() {
            let mut units = 0;
            for (at, c) in text.char_indices() {
                units += encoding.width(c);
                if !c.is_ascii() {
                    narrow.push((at + c.len_utf8(), units));
                }
            }
        }
        Lines { text, starts, narrow }
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let offset = self.text.floor_char_boundary(offset.into());
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.units(offset.min(self.line_end(line))) - self.units(self.starts[line]);
        Position::new(line as u32, column as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    /// A position past the end of its line or of the text stands for that end.
    pub(crate) fn offset(&self, position: Position) -> TextSize {
        let line = position.line as usize;
        let Some(&start) = self.starts.get(line) else { return TextSize::of(&*self.text) };
        let units = self.units(start) + position.character as usize;
        let passed = self.narrow.partition_point(|&(_, end)| end <= units);
        let (bytes_before, units_before) = self.narrow[..passed].last().copied().unwrap_or((0, 0));
        let offset = (bytes_before + units - units_before).min(self.line_end(line));
        TextSize::new(self.text.floor_char_boundary(offset) as u32)
    }

    pub(crate) fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    /// The parts of a range that lie on one line each, without the empty ones.
    pub(crate) fn split(&self, range: TextRange) -> impl Iterator<Item = Range> {
        let Range { start, end } = self.range(range);
        let part = move |line| {
            let line_end = self.position(self.offset(Position::new(line, u32::MAX)));
            Range::new(start.max(Position::new(line, 0)), end.min(line_end))
        };
        (start.line..=end.line).map(part).filter(|part| part.start < part.end)
    }

    fn units(&self, offset: usize) -> usize {
        let passed = self.narrow.partition_point(|&(end, _)| end <= offset);
        self.narrow[..passed].last().map_or(offset, |&(bytes, units)| units + offset - bytes)
    }

    fn line_end(&self, line: usize) -> usize {
        let Some(&next) = self.starts.get(line + 1) else { return self.text.len() };
        next - if self.text[..next].ends_with("\r\n") { 2 } else { 1 }
    }
}

#[cfg(test)]
mod tests {
    use rewright_testkit::for_seeds;

    use super::*;

    #[test]
    fn positions_agree_with_counting() {
        for_seeds(200, |rng| {
            let pieces = ["a", "é", "→", "𝔹", "\n", "\r\n", "\r "];
            let pieces: Vec<&str> = (0..20).map(|_| rng.choice(pieces).unwrap()).collect();
            let encoding = rng.choice([Encoding::Utf8, Encoding::Utf16, Encoding::Utf32]).unwrap();
            let lines = Lines::new(pieces.concat().into(), encoding);
            let (mut offset, mut position) = (TextSize::new(0), Position::new(0, 0));
            for piece in pieces {
                offset += TextSize::of(piece);
                position = match piece {
                    "\n" | "\r\n" => Position::new(position.line + 1, 0),
                    "\r " => Position::new(position.line + 1, 1),
                    _ => {
                        let width = encoding.width(piece.chars().next().unwrap());
                        Position::new(position.line, position.character + width as u32)
                    }
                };
                assert_eq!((lines.position(offset), lines.offset(position)), (position, offset));
            }
        });
    }

    #[test]
    fn positions_outside_the_text_or_inside_a_character_are_clamped() {
        let lines = Lines::new("a𝔹\r\nb".into(), Encoding::Utf16);
        let offset = |line, column| u32::from(lines.offset(Position::new(line, column)));
        assert_eq!([offset(0, 2), offset(0, 99), offset(7, 0)], [1, 5, 8]);
    }
}
