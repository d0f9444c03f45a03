//! The thread that owns the database. A change waits there for the snapshots that it cancels.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use rewright_db::{Database, Db, Dialect, File};
use salsa::Database as _;
use tokio::sync::oneshot;
use tower_lsp_server::ls_types::{DidChangeTextDocumentParams, MessageType, TextDocumentItem, Uri};

use crate::capabilities::Settings;
use crate::checker::Checker;
use crate::lines::Lines;
use crate::peer::Peer;
use crate::snapshot::Snapshot;
use crate::watcher::list_files;

#[derive(Clone)]
pub(crate) struct Handle(Sender<Message>);

enum Message {
    Change(Box<dyn FnOnce(&mut Workspace) + Send>),
    Read(oneshot::Sender<Snapshot>),
    Stop,
}

impl Handle {
    pub(crate) fn start(peer: Arc<Peer>) -> Handle {
        let (sender, receiver) = channel();
        crate::spawn("workspace", move || {
            let db = Database::new(rewright_ide::Disk);
            let checker = Checker::start(peer.clone());
            Workspace { db, state: Arc::default(), peer, checker, is_stale: false }.run(&receiver);
        });
        Handle(sender)
    }

    pub(crate) fn change(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        let _ = self.0.send(Message::Change(Box::new(change)));
    }

    /// The state after all changes so far, and before any later one.
    pub(crate) fn snapshot(&self) -> oneshot::Receiver<Snapshot> {
        let (sender, receiver) = oneshot::channel();
        let _ = self.0.send(Message::Read(sender));
        receiver
    }

    pub(crate) fn stop(&self) {
        let _ = self.0.send(Message::Stop);
    }
}

pub(crate) struct Workspace {
    db: Database,
    state: Arc<State>,
    peer: Arc<Peer>,
    checker: Checker,
    /// Something has changed since the checker was last given a snapshot.
    is_stale: bool,
}

/// What the server knows besides the database.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) documents: BTreeMap<Uri, Document>,
    pub(crate) roots: Vec<Root>,
    /// The files of our dialects under the roots.
    pub(crate) listing: Arc<[PathBuf]>,
    pub(crate) settings: Settings,
    /// The number of edits so far.
    pub(crate) edits: u64,
    /// The file that was last opened or edited.
    pub(crate) latest: Option<File>,
    /// The number of changes, so far, of anything but the text of `latest`.
    pub(crate) upheavals: u64,
}

#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) file: File,
    pub(crate) version: i32,
    /// Differs each time the file is opened, whereas versions may start again.
    pub(crate) opening: u64,
    /// As the client has it. The database changes line ends.
    text: Arc<str>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Root {
    /// As the client names it.
    pub(crate) given: PathBuf,
    /// Without links, as the database names it.
    pub(crate) own: PathBuf,
}

impl Workspace {
    fn run(mut self, messages: &Receiver<Message>) {
        let mut next = messages.recv().ok();
        loop {
            match next {
                // The panic is logged, and the next change may well succeed.
                Some(Message::Change(change)) => {
                    _ = catch_unwind(AssertUnwindSafe(|| change(&mut self)))
                }
                Some(Message::Read(reply)) => _ = reply.send(self.snapshot()),
                Some(Message::Stop) | None => return self.db.trigger_cancellation(),
            }
            next = messages.try_recv().ok();
            if !matches!(next, Some(Message::Change(_))) && std::mem::take(&mut self.is_stale) {
                self.checker.check(self.snapshot());
            }
            next = next.or_else(|| messages.recv().ok());
        }
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.db.clone(), self.state.clone(), self.peer.clone())
    }

    /// Stops all work on the present state, so that it can be changed.
    fn state_mut(&mut self) -> &mut State {
        self.is_stale = true;
        self.db.trigger_cancellation();
        Arc::make_mut(&mut self.state)
    }

    fn upheaval(&mut self) -> &mut State {
        let state = self.state_mut();
        state.upheavals += 1;
        state
    }

    pub(crate) fn open(
        &mut self,
        TextDocumentItem { uri, language_id, version, text }: TextDocumentItem,
    ) {
        // A buffer that is not a file yet imports from the workspace's folder.
        let path = file_path(&uri).unwrap_or_else(|| {
            let folder =
                self.state.roots.first().map_or_else(std::env::temp_dir, |it| it.own.clone());
            folder.join(uri.as_str().replace(['/', '\\', ':'], "_"))
        });
        let file = self.db.set_text(&path, &text);
        // A language that merely follows from the extension leaves the choice to `rewright.toml`.
        let language =
            if language_id == "rewright" { Ok(Dialect::Rw) } else { language_id.parse() };
        self.db.set_dialect(file, language.ok().filter(|&it| Some(it) != Dialect::of_path(&path)));
        let state = self.upheaval();
        let opening = state.upheavals;
        state.documents.insert(uri, Document { file, version, opening, text: text.into() });
        state.latest = Some(file);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let (uri, version) = (params.text_document.uri, params.text_document.version);
        let Some(Document { file, opening, mut text, .. }) =
            self.state.documents.get(&uri).cloned()
        else {
            return;
        };
        for change in params.content_changes {
            let Some(range) = change.range else {
                text = change.text.into();
                continue;
            };
            let range = Lines::new(text.clone(), self.peer.can.encoding).text_range(range);
            text = [&text[..range.start().into()], &change.text, &text[range.end().into()..]]
                .concat()
                .into();
        }
        let path = file.path(&self.db).to_owned();
        let state = self.state_mut();
        state.documents.insert(uri, Document { file, version, opening, text: text.clone() });
        state.latest = Some(file);
        state.edits += 1;
        self.db.set_text(&path, &text);
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        let Some(Document { file, .. }) = self.upheaval().documents.remove(uri) else { return };
        if self.state.documents.values().all(|other| other.file != file) {
            self.db.forget_text(file);
            self.db.set_dialect(file, None);
        }
    }

    pub(crate) fn configure(&mut self, value: &serde_json::Value) {
        match Settings::read(value) {
            Some(Ok(settings)) => self.upheaval().settings = settings,
            Some(Err(error)) => {
                self.peer.show(MessageType::WARNING, &format!("Rewright's settings: {error}"))
            }
            None => {}
        }
    }

    pub(crate) fn change_roots(&mut self, added: &[Uri], removed: &[Uri]) {
        let root = |uri| {
            let given = file_path(uri)?;
            Some(Root { own: given.canonicalize().ok()?, given })
        };
        let state = self.upheaval();
        state
            .roots
            .retain(|it| removed.iter().all(|uri| file_path(uri).as_ref() != Some(&it.given)));
        state.roots.extend(added.iter().filter_map(root));
        state.listing = list_files(&state.roots).into();
    }

    /// Reads these files again, and the folders that were looked into.
    pub(crate) fn reload(&mut self, paths: &[impl AsRef<Path>]) {
        let mut has_changed = self.db.reload_folders();
        for path in paths {
            let file = self.db.file(path.as_ref());
            has_changed |= self.db.reload(file);
        }
        if has_changed {
            self.upheaval();
        }
    }

    /// Takes a listing of `roots`, unless they have changed since it was made.
    pub(crate) fn relist(&mut self, roots: &[Root], listing: Vec<PathBuf>) {
        if self.state.roots == roots && *self.state.listing != listing {
            self.upheaval().listing = listing.into();
        }
    }
}

pub(crate) fn file_path(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    Some(uri.to_file_path().filter(|path| is_file && path.is_absolute())?.into_owned())
}
