//! Proofs and disproofs of confluence and termination, and their checker.
