//! Converts between byte offsets and the protocol's positions.

use std::sync::Arc;

use rewright_db::{ColumnUnit, LineCol, LineIndex, TextRange, TextSize};
use tower_lsp_server::ls_types::{Position, Range};

pub(crate) struct Lines(LineIndex);

impl Lines {
    pub(crate) fn new(text: Arc<str>, unit: ColumnUnit) -> Lines {
        Lines(LineIndex::new(text, unit))
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let LineCol { line, column } = self.0.line_col(offset);
        Position::new(line, column)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(crate) fn offset(&self, position: Position) -> TextSize {
        self.0.offset(LineCol { line: position.line, column: position.character })
    }

    pub(crate) fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    /// The parts of a range that lie on one line each, without the empty ones.
    pub(crate) fn split(&self, range: TextRange) -> impl Iterator<Item = Range> {
        let Range { start, end } = self.range(range);
        let parts = (start.line..=end.line).filter_map(move |it| self.0.line(it).intersect(range));
        parts.filter(|part| !part.is_empty()).map(|part| self.range(part))
    }
}
