//! Definitions, references, folding and selections.

use rewright_db::FilePosition;
use rewright_ide::editor;
use tower_lsp_server::ls_types::*;

use super::Answer;
use crate::snapshot::Snapshot;

pub(crate) fn definition(
    snapshot: &Snapshot,
    params: &GotoDefinitionParams,
) -> Answer<GotoDefinitionResponse> {
    let position = snapshot.position(&params.text_document_position_params)?;
    let places = editor::definitions(&snapshot.db, position).into_iter();
    Ok(Some(GotoDefinitionResponse::Array(places.filter_map(|it| snapshot.location(it)).collect())))
}

pub(crate) fn references(snapshot: &Snapshot, params: &ReferenceParams) -> Answer<Vec<Location>> {
    let position = snapshot.position(&params.text_document_position)?;
    let found = editor::references(&snapshot.db, position, &snapshot.all_files()).into_iter();
    let wanted = found.filter(|it| params.context.include_declaration || !it.is_declaration);
    Ok(Some(wanted.filter_map(|it| snapshot.location(it.place)).collect()))
}

pub(crate) fn highlights(
    snapshot: &Snapshot,
    params: &DocumentHighlightParams,
) -> Answer<Vec<DocumentHighlight>> {
    let position = snapshot.position(&params.text_document_position_params)?;
    let highlights = editor::highlights(&snapshot.db, position).into_iter().map(|it| {
        let kind = if it.is_declaration {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        };
        DocumentHighlight { range: snapshot.range(it.place), kind: Some(kind) }
    });
    Ok(Some(highlights.collect()))
}

pub(crate) fn folds(snapshot: &Snapshot, params: &FoldingRangeParams) -> Answer<Vec<FoldingRange>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let folds = editor::folds(&snapshot.db, file).into_iter().map(|fold| {
        let Range { start, end } = snapshot.lines(file).range(fold.range);
        let kind = fold.is_comment.then_some(FoldingRangeKind::Comment);
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..FoldingRange::default() }
    });
    Ok(Some(folds.collect()))
}

pub(crate) fn selections(
    snapshot: &Snapshot,
    params: &SelectionRangeParams,
) -> Answer<Vec<SelectionRange>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let lines = snapshot.lines(file);
    let nest = |&position: &Position| {
        let ranges =
            editor::selections(&snapshot.db, FilePosition { file, offset: lines.offset(position) });
        ranges.into_iter().rev().fold(None, |parent, range| {
            Some(SelectionRange { range: lines.range(range), parent: parent.map(Box::new) })
        })
    };
    Ok(params.positions.iter().map(nest).collect())
}
