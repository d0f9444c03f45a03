//! BURS classes, tables, selection, projections and emitters.
