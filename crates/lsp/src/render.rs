//! The three forms in which a [`rewright_ide::Doc`] reaches a client.

pub(crate) mod json;
pub(crate) mod markdown;
pub(crate) mod plain;
