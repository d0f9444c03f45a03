//! Diagnostics, hovers, lenses and fixes as plain data.
