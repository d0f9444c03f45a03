//! Converts between byte offsets and lines and columns. Lines end with LF, CRLF or a lone CR.

use std::sync::Arc;

use rewright_syntax::{TextRange, TextSize};

/// An index of one text. Both directions take logarithmic time, however long a line is. The
/// `line-index` crate reads a line from its start, which is quadratic on a line with many findings.
#[derive(Debug)]
pub struct LineIndex {
    text: Arc<str>,
    starts: Vec<usize>,
    /// For each character with fewer units than bytes, where it ends in bytes and in units.
    narrow: Vec<(usize, usize)>,
}

/// Both are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineCol {
    pub line: u32,
    pub column: u32,
}

/// What columns count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Byte,
    Utf16,
    Character,
}

impl LineIndex {
    pub fn new(text: Arc<str>, unit: ColumnUnit) -> LineIndex {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
        };
        let starts = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
        let starts = starts.collect();
        let mut narrow = Vec::new();
        if unit != ColumnUnit::Byte && !text.is_ascii() {
            let mut units = 0;
            for (at, c) in text.char_indices() {
                units += unit.width(c);
                if !c.is_ascii() {
                    narrow.push((at + c.len_utf8(), units));
                }
            }
        }
        LineIndex { text, starts, narrow }
    }

    pub fn line_col(&self, offset: TextSize) -> LineCol {
        let offset = self.text.floor_char_boundary(offset.into());
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.units(offset.min(self.line_end(line))) - self.units(self.starts[line]);
        LineCol { line: line as u32, column: column as u32 }
    }

    /// A place past the end of its line or of the text stands for that end.
    pub fn offset(&self, LineCol { line, column }: LineCol) -> TextSize {
        let Some(&start) = self.starts.get(line as usize) else { return TextSize::of(&*self.text) };
        let units = self.units(start) + column as usize;
        let passed = self.narrow.partition_point(|&(_, end)| end <= units);
        let (bytes_before, units_before) = self.narrow[..passed].last().copied().unwrap_or((0, 0));
        let offset = (bytes_before + units - units_before).min(self.line_end(line as usize));
        TextSize::new(self.text.floor_char_boundary(offset) as u32)
    }

    /// Without what ends it.
    pub fn line(&self, line: u32) -> TextRange {
        let at = |column| self.offset(LineCol { line, column });
        TextRange::new(at(0), at(u32::MAX))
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

impl ColumnUnit {
    pub fn length(self, text: &str) -> u32 {
        text.chars().map(|c| self.width(c) as u32).sum()
    }

    fn width(self, c: char) -> usize {
        match self {
            ColumnUnit::Byte => c.len_utf8(),
            ColumnUnit::Utf16 => c.len_utf16(),
            ColumnUnit::Character => 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use rewright_testkit::for_seeds;

    use super::ColumnUnit::*;
    use super::*;

    #[test]
    fn places_agree_with_counting() {
        for_seeds(200, |rng| {
            let pieces = ["a", "é", "→", "𝔹", "\n", "\r\n", "\r "];
            let pieces: Vec<&str> = (0..20).map(|_| rng.choice(pieces).unwrap()).collect();
            let unit = rng.choice([Byte, Utf16, Character]).unwrap();
            let index = LineIndex::new(pieces.concat().into(), unit);
            let (mut offset, mut place) = (TextSize::new(0), LineCol { line: 0, column: 0 });
            for piece in pieces {
                offset += TextSize::of(piece);
                place = match piece {
                    "\n" | "\r\n" => LineCol { line: place.line + 1, column: 0 },
                    "\r " => LineCol { line: place.line + 1, column: 1 },
                    _ => LineCol { column: place.column + unit.length(piece), ..place },
                };
                assert_eq!((index.line_col(offset), index.offset(place)), (place, offset));
            }
        });
    }

    #[test]
    fn places_outside_the_text_or_inside_a_character_are_clamped() {
        let index = LineIndex::new("a𝔹\r\nb".into(), Utf16);
        let offset = |line, column| u32::from(index.offset(LineCol { line, column }));
        assert_eq!([offset(0, 2), offset(0, 99), offset(7, 0)], [1, 5, 8]);
    }
}
