//! A lossless parser for each dialect.
