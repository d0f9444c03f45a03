//! Code actions, renaming and formatting.

use rewright_ide::{Diagnostic, File, Stage, diagnostics, editor};
use rewright_syntax::encoding::line_end;
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DocumentChanges,
    DocumentFormattingParams, NumberOrString, OneOf, OptionalVersionedTextDocumentIdentifier,
    PrepareRenameResponse, RenameParams, TextDocumentEdit, TextDocumentPositionParams, TextEdit,
    WorkspaceEdit,
};

use super::diagnostics::to_protocol;
use super::{Answer, refusal};
use crate::snapshot::Snapshot;

/// A selection of a whole file may hold thousands.
const MAX_MENDED: usize = 20;

pub(crate) fn actions(
    snapshot: &Snapshot,
    params: &CodeActionParams,
) -> Answer<CodeActionResponse> {
    let selection = snapshot.file_range(&params.text_document.uri, params.range)?;
    let lines = snapshot.lines(selection.file);
    let named = &params.context.diagnostics;
    let is_meant = |it: &Diagnostic| {
        it.range.intersect(selection.range).is_some()
            || named.iter().any(|named| named.range == lines.range(it.range))
    };
    let find =
        |stage| diagnostics(&snapshot.db, selection.file, stage).into_iter().filter(is_meant);
    let mut found: Vec<Diagnostic> = find(Stage::Quick).collect();
    // Clients ask at every move of the cursor, so the slow ones are awaited only if one is shown here.
    let is_found = |code: &str| found.iter().any(|it| it.lint.code == code);
    if named
        .iter()
        .any(|it| matches!(&it.code, Some(NumberOrString::String(code)) if !is_found(code)))
    {
        found.extend(find(Stage::Slow));
    }
    found.truncate(MAX_MENDED);
    let workspace = if found.is_empty() { Vec::new() } else { snapshot.all_files() };
    let actions = editor::actions(&snapshot.db, selection, &found, &workspace)
        .into_iter()
        .filter_map(|action| {
            let kind = if action.diagnostic.is_some() {
                CodeActionKind::QUICKFIX
            } else {
                CodeActionKind::REFACTOR_REWRITE
            };
            let is_asked = |only: &Vec<CodeActionKind>| {
                only.iter().any(|it| kind.as_str().starts_with(it.as_str()))
            };
            params.context.only.as_ref().is_none_or(is_asked).then(|| CodeAction {
                title: action.title,
                kind: Some(kind),
                diagnostics: action.diagnostic.map(|it| vec![to_protocol(snapshot, it)]),
                edit: Some(workspace_edit(snapshot, vec![(selection.file, action.edits)])),
                is_preferred: Some(action.is_preferred),
                ..CodeAction::default()
            })
        });
    Ok(Some(actions.map(Into::into).collect()))
}

pub(crate) fn prepare_rename(
    snapshot: &Snapshot,
    params: &TextDocumentPositionParams,
) -> Answer<PrepareRenameResponse> {
    let position = snapshot.position(params)?;
    let range = editor::prepare_rename(&snapshot.db, position).map_err(refusal)?;
    Ok(Some(PrepareRenameResponse::Range(snapshot.lines(position.file).range(range))))
}

pub(crate) fn rename(snapshot: &Snapshot, params: &RenameParams) -> Answer<WorkspaceEdit> {
    let position = snapshot.position(&params.text_document_position)?;
    let changes = editor::rename(&snapshot.db, position, &params.new_name, &snapshot.all_files());
    Ok(Some(workspace_edit(snapshot, changes.map_err(refusal)?)))
}

pub(crate) fn format(
    snapshot: &Snapshot,
    params: &DocumentFormattingParams,
) -> Answer<Vec<TextEdit>> {
    let file = snapshot.file(&params.text_document.uri)?;
    Ok(rewright_ide::format(&snapshot.db, file).map(|edits| text_edits(snapshot, file, &edits)))
}

fn workspace_edit(
    snapshot: &Snapshot,
    changes: Vec<(File, Vec<rewright_ide::TextEdit>)>,
) -> WorkspaceEdit {
    let changes = changes.into_iter().filter_map(|(file, edits)| {
        Some((snapshot.identify(file)?, text_edits(snapshot, file, &edits)))
    });
    if !snapshot.peer.can.version_edits {
        return WorkspaceEdit::new(changes.map(|((uri, _), edits)| (uri, edits)).collect());
    }
    let versioned = changes.map(|((uri, version), edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(versioned.collect())),
        ..WorkspaceEdit::default()
    }
}

/// Edits that touch become one, since clients differ in the order in which they apply those.
fn text_edits(snapshot: &Snapshot, file: File, edits: &[rewright_ide::TextEdit]) -> Vec<TextEdit> {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let line_end = line_end(file.text(&snapshot.db));
    let merged = edits.chunk_by(|a, b| a.range.end() == b.range.start()).map(|run| {
        let range = snapshot.lines(file).range(run[0].range.cover(run[run.len() - 1].range));
        TextEdit::new(range, run.iter().map(|edit| edit.text_with(line_end)).collect())
    });
    merged.collect()
}
