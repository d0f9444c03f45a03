//! Signatures, terms, programs, and their plain meaning.
