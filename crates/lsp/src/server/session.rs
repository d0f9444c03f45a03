//! The threads that serve one client, and how a request is run among them.

use std::sync::Arc;

use rewright_db::{CONFIG_NAME, Dialect};
use salsa::{CancellationToken, Database as _};
use serde_json::json;
use tokio::task::spawn_blocking;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::request::RegisterCapability;
use tower_lsp_server::ls_types::{Registration, RegistrationParams};

use crate::commands::Commands;
use crate::peer::Peer;
use crate::snapshot::{Interruption, Snapshot};
use crate::watcher::Watcher;
use crate::workspace::Handle;

/// How often a request starts again after changes that left its positions valid.
const MAX_ATTEMPTS: usize = 50;

pub(crate) struct Session {
    pub(crate) peer: Arc<Peer>,
    pub(crate) workspace: Handle,
    pub(crate) watcher: Watcher,
    pub(crate) commands: Commands,
}

impl Session {
    pub(super) fn start(peer: Arc<Peer>) -> Session {
        let workspace = Handle::start(peer.clone());
        let watcher = Watcher::start(workspace.clone());
        Session { peer, workspace, watcher, commands: Commands::default() }
    }

    /// Runs a handler on another thread. An edit ends it, and so does dropping the future.
    pub(crate) async fn read<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        params: P,
        handler: fn(&Snapshot, &P) -> Result<T>,
    ) -> Result<T> {
        let params = Arc::new(params);
        let mut edits = None;
        for _ in 0..MAX_ATTEMPTS {
            let snapshot = self.workspace.snapshot().await.map_err(|_| Error::internal_error())?;
            if *edits.get_or_insert(snapshot.state.edits) != snapshot.state.edits {
                break;
            }
            let _running = CancelOnDrop(snapshot.db.cancellation_token());
            let params = params.clone();
            match spawn_blocking(move || snapshot.run(|it| handler(it, &params))).await {
                Ok(Ok(answer)) => return answer,
                Ok(Err(Interruption::Panic(message))) => return Err(internal_error(message)),
                Ok(Err(Interruption::Cancelled)) | Err(_) => {}
            }
        }
        Err(Error::content_modified())
    }

    pub(super) fn ask_to_watch_files(&self) {
        if !self.peer.can.watch_files {
            return;
        }
        let extensions = Dialect::ALL.iter().flat_map(|it| it.conventions().extensions);
        let names = extensions.map(|it| format!("*.{it}")).chain([CONFIG_NAME.to_owned()]);
        let watchers: Vec<_> =
            names.map(|it| json!({ "globPattern": format!("**/{it}") })).collect();
        let registration = Registration {
            id: "files".to_owned(),
            method: "workspace/didChangeWatchedFiles".to_owned(),
            register_options: Some(json!({ "watchers": watchers })),
        };
        self.peer
            .ask::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.workspace.stop();
    }
}

struct CancelOnDrop(CancellationToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

pub(crate) fn internal_error(message: String) -> Error {
    Error { message: message.into(), ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use tower_lsp_server::LspService;
    use tower_lsp_server::jsonrpc::ErrorCode;
    use tower_lsp_server::ls_types::ClientCapabilities;

    use super::*;
    use crate::capabilities::Abilities;
    use crate::server::Server;
    use crate::transport::Outbox;

    #[tokio::test]
    async fn a_panic_fails_its_request_alone() {
        let (outbox, _) = Outbox::new(std::io::sink());
        let (service, _) = LspService::new(|client| Server::new(client, outbox.clone()));
        let can = Abilities::of(&ClientCapabilities::default());
        let session =
            Session::start(Arc::new(Peer::new(can, service.inner().client.clone(), outbox)));

        let error =
            session.read((), |_, ()| -> Result<()> { panic!("out of range") }).await.unwrap_err();
        assert_eq!(
            (error.code, &*error.message),
            (ErrorCode::InternalError, "Rewright has a bug: out of range")
        );
        session.workspace.change(|_| panic!("in a change"));
        session.workspace.change(|workspace| workspace.configure(&json!({ "lenses": false })));
        assert_eq!(
            session.read((), |snapshot, ()| Ok(snapshot.state.settings.lenses)).await,
            Ok(false)
        );
    }
}
