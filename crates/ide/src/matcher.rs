//! How an operator's equations are matched: tables, drawings and hovers.

mod description;
mod hover;
mod modulo;
mod queries;
mod table;
mod view;
mod witness;
mod words;

pub use description::{ClosedPattern, Closure, Count, Matcher, Options};
pub(crate) use hover::hover;
pub use modulo::{Modulo, Net, TreeNode};
pub(crate) use queries::{Findings, findings};
pub use rewright_automata::matching::Traversal;
pub use table::{Choice, Row};
pub(crate) use view::{automaton_drawing, marks, views};
pub use witness::witness_text;
pub(crate) use witness::{is_also_builtin, is_overloaded};
pub(crate) use words::Words;
