//! One state of the workspace, and the translation between its places and the protocol's.

use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rewright_db::{Database, Db, Dialect, File, FilePosition, FileRange, dialect};
use rewright_ide::{Doc, View};
use salsa::{Cancelled, Database as _};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{
    Location, MarkupContent, MarkupKind, Range, TextDocumentPositionParams, Uri,
};

use crate::lines::Lines;
use crate::peer::Peer;
use crate::render::json::Json;
use crate::render::markdown::Markdown;
use crate::workspace::{State, file_path};

/// A change waits until every snapshot is dropped, so none may be held idle.
pub(crate) struct Snapshot {
    pub(crate) db: Database,
    pub(crate) state: Arc<State>,
    pub(crate) peer: Arc<Peer>,
    lines: RefCell<HashMap<File, Arc<Lines>>>,
}

/// Why some work has no result.
pub(crate) enum Interruption {
    Cancelled,
    /// With its message.
    Panic(String),
}

/// Runs `work`, and lets no unwinding escape.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> std::result::Result<T, Interruption> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        if payload.is::<Cancelled>() {
            return Interruption::Cancelled;
        }
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Interruption::Panic(format!("Rewright has a bug: {message}"))
    })
}

impl Snapshot {
    pub(crate) fn new(db: Database, state: Arc<State>, peer: Arc<Peer>) -> Snapshot {
        Snapshot { db, state, peer, lines: RefCell::default() }
    }

    pub(crate) fn run<T>(
        &self,
        work: impl FnOnce(&Snapshot) -> T,
    ) -> std::result::Result<T, Interruption> {
        guarded(|| {
            self.db.unwind_if_revision_cancelled();
            work(self)
        })
    }

    /// The open files, the one last touched first.
    pub(crate) fn open_files(&self) -> Vec<File> {
        let mut files: Vec<File> = self.state.documents.values().map(|it| it.file).collect();
        files.sort_by_key(|&file| Some(file) != self.state.latest);
        files.dedup();
        files
    }

    /// The files under the roots, and the open ones.
    pub(crate) fn all_files(&self) -> Vec<File> {
        let listed = self.state.listing.iter().map(|path| {
            self.db.unwind_if_revision_cancelled();
            self.db.file(path)
        });
        let mut files: Vec<File> = listed.chain(self.open_files()).collect();
        files.sort_by_key(|file| file.path(&self.db));
        files.dedup();
        files
    }

    pub(crate) fn file(&self, uri: &Uri) -> Result<File> {
        let open = self.state.documents.get(uri).map(|document| document.file);
        let file = open.or_else(|| Some(self.db.file(&file_path(uri)?)));
        file.ok_or_else(|| Error::invalid_params(format!("{} is not open", uri.as_str())))
    }

    pub(crate) fn position(&self, params: &TextDocumentPositionParams) -> Result<FilePosition> {
        let file = self.file(&params.text_document.uri)?;
        Ok(FilePosition { file, offset: self.lines(file).offset(params.position) })
    }

    pub(crate) fn file_range(&self, uri: &Uri, range: Range) -> Result<FileRange> {
        let file = self.file(uri)?;
        Ok(FileRange { file, range: self.lines(file).text_range(range) })
    }

    pub(crate) fn lines(&self, file: File) -> Arc<Lines> {
        let index = || {
            let text = file.contents(&self.db).clone().unwrap_or_default();
            Arc::new(Lines::new(text, self.peer.can.encoding))
        };
        self.lines.borrow_mut().entry(file).or_insert_with(index).clone()
    }

    /// The address by which the client knows a file, and the version if it is open.
    pub(crate) fn identify(&self, file: File) -> Option<(Uri, Option<i32>)> {
        if let Some((uri, document)) = self.state.documents.iter().find(|it| it.1.file == file) {
            return Some((uri.clone(), Some(document.version)));
        }
        let path = file.path(&self.db);
        let mut roots = self.state.roots.iter();
        let given =
            roots.find_map(|root| Some(root.given.join(path.strip_prefix(&root.own).ok()?)));
        Some((Uri::from_file_path(given.as_deref().unwrap_or(path))?, None))
    }

    pub(crate) fn range(&self, place: FileRange) -> Range {
        self.lines(place.file).range(place.range)
    }

    pub(crate) fn location(&self, place: FileRange) -> Option<Location> {
        Some(Location { uri: self.identify(place.file)?.0, range: self.range(place) })
    }

    /// Sections about `file`, in the best form that the client reads.
    pub(crate) fn markup(&self, file: File, sections: &[Doc]) -> MarkupContent {
        if !self.peer.can.markdown {
            let sections: Vec<String> = sections.iter().map(ToString::to_string).collect();
            return MarkupContent { kind: MarkupKind::PlainText, value: sections.join("\n\n") };
        }
        let language = match dialect(&self.db, file) {
            Dialect::Rw => "rewright",
            other => other.name(),
        };
        let address = |place| {
            let link = |it: Location| format!("{}#L{}", it.uri.as_str(), it.range.start.line + 1);
            self.location(place).map(link).unwrap_or_default()
        };
        let markdown = Markdown { language, address: &address };
        let sections: Vec<String> = sections.iter().map(|doc| markdown.doc(doc)).collect();
        MarkupContent { kind: MarkupKind::Markdown, value: sections.join("\n\n---\n\n") }
    }

    pub(crate) fn view(&self, view: &View) -> serde_json::Value {
        Json { locate: &|place| self.location(place) }.view(view)
    }
}
