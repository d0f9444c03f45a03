//! Each handler translates a request, asks `ide`, and translates the answer.

pub(crate) mod assistance;
pub(crate) mod content;
pub(crate) mod diagnostics;
pub(crate) mod edits;
pub(crate) mod navigation;
pub(crate) mod symbols;
pub(crate) mod tokens;

use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};

type Answer<T> = Result<Option<T>>;

/// The request was well formed, and the message tells the user why it cannot be met.
pub(crate) fn refusal(message: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: message.into(), data: None }
}
