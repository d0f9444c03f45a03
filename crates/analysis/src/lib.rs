//! Coverage, overlap and determinism: verdicts with evidence.
