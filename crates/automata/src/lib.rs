//! Top-down matching automata, AC nets and bottom-up tree automata.

pub mod matching;
pub mod net;
pub mod tree;
