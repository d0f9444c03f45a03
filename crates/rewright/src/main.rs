//! A language server, linter and evaluator for rewrite programs.

fn main() {}
