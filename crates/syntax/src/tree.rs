//! The lossless tree. Its kinds are shared by all dialects.

use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxHashMap;

use crate::lexer::{Token, token_range};

pub type SyntaxNode = rowan::SyntaxNode<AnyDialect>;
pub type SyntaxToken = rowan::SyntaxToken<AnyDialect>;
pub type SyntaxElement = rowan::SyntaxElement<AnyDialect>;

macro_rules! syntax_kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum SyntaxKind { $($(#[$doc])* $kind,)* }

        const KINDS: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];
    };
}

syntax_kinds! {
    Whitespace,
    Comment,
    DocComment,
    /// The end of a line, in a dialect where it ends an item.
    LineEnd,
    Keyword,
    Name,
    QuotedName,
    Number,
    String,
    /// A symbol that can name an operator.
    Operator,
    Punctuation,
    /// Code in another language, which is never run.
    Embedded,
    Unknown,
    /// The end of the text. It is not in the tree.
    End,

    File,
    Section,
    Item,
    /// The braces of a machine, with its items.
    Block,
    /// A constructor in a `sort` item, or a production in a `language` item.
    Alternative,
    Condition,
    Attributes,
    Attribute,
    LintName,
    Call,
    /// The parentheses of a call or a declaration, with what they hold.
    Arguments,
    /// Operands with prefix and infix symbols, flat whatever their precedence.
    Chain,
    Parenthesized,
    Conditional,
    /// Text that the parser skipped.
    Skipped,
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        self == SyntaxKind::Whitespace || self.is_comment()
    }

    pub fn is_comment(self) -> bool {
        matches!(self, SyntaxKind::Comment | SyntaxKind::DocComment)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum AnyDialect {}

impl rowan::Language for AnyDialect {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        KINDS[raw.0 as usize]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        raw(kind)
    }
}

fn raw(kind: SyntaxKind) -> rowan::SyntaxKind {
    rowan::SyntaxKind(kind as u16)
}

/// A node as the parser records it: a range of tokens. Inner nodes come first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) kind: SyntaxKind,
    pub(crate) first: u32,
    pub(crate) end: u32,
}

/// The root, then every tall node, parents first. rowan drops a tree by recursion, and these
/// handles stop that recursion at each level.
#[derive(Debug)]
pub(crate) struct Green(Vec<GreenNode>);

impl Green {
    pub(crate) fn build(text: &str, tokens: &[Token], nodes: &[Node]) -> Green {
        const TALL: u32 = 32;
        let root = Node { kind: SyntaxKind::File, first: 0, end: tokens.len() as u32 - 1 };
        let mut tall = Vec::new();
        // The finished elements, each with its first token and its height.
        let mut stack: Vec<(u32, u32, NodeOrToken<GreenNode, GreenToken>)> = Vec::new();
        let mut shared = FxHashMap::default();
        let mut next = 0;
        for node in nodes.iter().chain([&root]) {
            for index in next..node.end {
                let written = &text[token_range(tokens, index as usize)];
                let kind = tokens[index as usize].kind;
                let token = shared
                    .entry((kind, written))
                    .or_insert_with(|| GreenToken::new(raw(kind), written));
                stack.push((index, 0, token.clone().into()));
            }
            next = next.max(node.end);
            let first = stack.partition_point(|&(first, ..)| first < node.first);
            let height = stack[first..].iter().map(|&(_, height, _)| height + 1).max().unwrap_or(0);
            let green = GreenNode::new(raw(node.kind), stack.drain(first..).map(|(.., it)| it));
            if height >= TALL || node.kind == SyntaxKind::File {
                tall.push(green.clone());
            }
            stack.push((node.first, height, green.into()));
        }
        tall.reverse();
        Green(tall)
    }

    pub(crate) fn root(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.0[0].clone())
    }
}
