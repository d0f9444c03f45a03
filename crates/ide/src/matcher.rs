//! How an operator's equations are matched: tables, drawings and hovers.

mod description;
mod hover;
mod modulo;
mod queries;
mod table;
mod view;
mod words;

pub use description::{ClosedPattern, Closure, Count, Matcher, Options};
pub(crate) use hover::hover;
pub use modulo::{Modulo, Net, TreeNode};
pub(crate) use queries::{Findings, findings};
pub use rewright_automata::matching::Traversal;
pub use table::{Choice, Row};
pub(crate) use view::{automaton_drawing, marks, views};
pub(crate) use words::{Words, is_overloaded, witness_text};
