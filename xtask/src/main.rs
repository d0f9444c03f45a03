//! Project tasks: lint, corpora, benchmarks and packaging.

fn main() {}
