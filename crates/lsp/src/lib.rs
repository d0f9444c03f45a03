//! The language server protocol, scheduling and cancellation.
