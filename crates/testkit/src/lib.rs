//! Small and random programs for the tests of the other crates.
