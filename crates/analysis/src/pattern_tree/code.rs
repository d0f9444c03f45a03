//! The decision code that a pattern tree compiles to.

use rewright_terms::{Term, deep};

use super::{NodeType, PatternTree};

/// A statement. One that decides nothing passes on to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Code {
    /// Runs its body if the subject is an instance of this linear scheme.
    HasPattern(Term, Vec<Code>),
    /// Applies the equation, which is known to match.
    Apply(u32),
    /// Applies the equation if it matches and its conditions hold.
    Try(u32),
    NoMatch,
}

impl PatternTree {
    /// Code that picks the equation for any ground call of the operator.
    ///
    /// Wide nodes are pruned. What no node takes, such as a wide call or one on stuck arguments,
    /// reaches the last statements, which try each equation in turn.
    pub fn code(&self) -> Vec<Code> {
        let mut code = self.compile(0);
        if !matches!(code.last(), Some(Code::Apply(_) | Code::NoMatch)) {
            code.extend(self.order.iter().map(|&equation| Code::Try(equation)));
            code.push(Code::NoMatch);
        }
        code
    }

    fn compile(&self, place: usize) -> Vec<Code> {
        let node = &self.nodes[place];
        match &node.kind {
            NodeType::Instance(equation) => vec![Code::Apply(*equation)],
            NodeType::Unmatched | NodeType::Deep => {
                node.live.iter().map(|&it| Code::Try(it)).chain([Code::NoMatch]).collect()
            }
            NodeType::Wide(_) => Vec::new(),
            NodeType::Inner(children) => {
                let branch = |&child: &usize| {
                    let mut body = deep(|| self.compile(child));
                    match body[..] {
                        [] => None,
                        // The inner test implies the outer one.
                        [Code::HasPattern(..)] => body.pop(),
                        _ => Some(Code::HasPattern(self.nodes[child].term.clone(), body)),
                    }
                };
                children.iter().filter_map(branch).collect()
            }
        }
    }
}
