//! Text for a terminal, or for a client that knows no Markdown.

use rewright_ide::{Block, Doc, Span, Text, View};

pub(crate) fn view(view: &View) -> String {
    let mut parts = vec![view.title.clone(), doc(&view.doc)];
    if view.steps.is_empty() {
        parts.extend(view.drawings.iter().map(|drawing| drawing.text.clone()));
    }
    parts.extend(
        view.steps.iter().map(|step| format!("{}\n    {}", step.term, text(&step.caption))),
    );
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

pub(crate) fn doc(doc: &Doc) -> String {
    let block = |block: &Block| match block {
        Block::Heading(line) | Block::Paragraph(line) => text(line),
        Block::Source(lines) | Block::Verbatim(lines) => lines.trim_end().to_owned(),
        Block::List(items) => {
            items.iter().map(|item| format!("- {}", text(item))).collect::<Vec<_>>().join("\n")
        }
        Block::Table { header, rows } => table(header, rows),
    };
    doc.blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
}

pub(super) fn table(header: &[Text], rows: &[Vec<Text>]) -> String {
    let rows = std::iter::once(header).chain(rows.iter().map(Vec::as_slice));
    let rows: Vec<Vec<String>> = rows.map(|row| row.iter().map(text).collect()).collect();
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0).min(MAX_COLUMN_WIDTH)
    };
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// One longer cell pushes aside the rest of its own row only.
const MAX_COLUMN_WIDTH: usize = 60;

fn text(text: &Text) -> String {
    let parts = text
        .spans
        .iter()
        .map(|(Span::Plain(part) | Span::Code(part) | Span::Link(part, _))| part.as_str());
    parts.collect::<String>().replace(char::is_control, " ")
}
