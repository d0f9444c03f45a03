//! Files, imports, names, sorts and lowering, as incremental queries.
