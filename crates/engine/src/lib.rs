//! The heap, the table engine, matching modulo axioms, and strategies.
