//! The older text format of the competitions: parenthesised sections, in which a name that `VAR`
//! does not list is a function.

use rewright_terms::notation::Notation;
use rustc_hash::FxHashMap;

use crate::ast::{self, Condition, ExprId, ExprKind, Ident, Item, ItemKind, Word};
use crate::competition::{self, Nesting, at_item, close, expected, unsupported};
use crate::dialect::Grammar;
use crate::lexer::{Token, is_space, span, tokenize};
use crate::parser::Parser;
use crate::{SyntaxKind, lookalikes, nearest, one_of, quoted};

pub(crate) const GRAMMAR: Grammar = Grammar {
    conventions: competition::conventions("wst", &["trs"], Notation::Prefix, (COMMENT, ")")),
    lex,
    file,
    query: |p| ast::Eval::of(term(p)),
};

const COMMENT: &str = "(COMMENT";
const KEYWORDS: [&str; 6] = ["VAR", "RULES", "THEORY", "SIG", "CONDITIONTYPE", "STRATEGY"];
/// Sections of related formats. To skip one as a comment would change what the rules mean.
const FOREIGN_SECTIONS: [&str; 7] = [
    "REPLACEMENT-MAP",
    "CONTEXTSENSITIVE",
    "EQUATIONS",
    "FUN",
    "PROBLEM",
    "CONDITION",
    "VARIABLES",
];

fn lex(text: &str) -> Vec<Token> {
    let mut nesting = Nesting::default();
    let mut follows_name = false;
    tokenize(text, |rest| {
        let is_comment = rest
            .strip_prefix(COMMENT)
            .is_some_and(|it| it.starts_with(|c| is_space(c) || c == ')'));
        let (kind, length) = match is_comment && !follows_name {
            true => (SyntaxKind::Comment, comment_length(rest)),
            false => token(rest),
        };
        follows_name = kind == SyntaxKind::Name;
        (nesting.classify(kind, &rest[..length], &KEYWORDS), length)
    })
}

/// Up to the matching parenthesis. Prose may lack one, so a section at the start of a line ends it too.
fn comment_length(rest: &str) -> usize {
    let mut depth = 0;
    for (at, byte) in rest.bytes().enumerate() {
        let opens_section = || {
            let word = &rest[at + 1..][..span(&rest[at + 1..], |c| c.is_ascii_uppercase())];
            rest[..at].ends_with(['\n', '\r']) && KEYWORDS.contains(&word)
        };
        match byte {
            b'(' if opens_section() => return rest[..at].trim_end().len(),
            b'(' => depth += 1,
            b')' if depth == 1 => return at + 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    rest.len()
}

fn token(rest: &str) -> (SyntaxKind, usize) {
    match rest.as_bytes() {
        [b'(' | b')' | b',' | b'|', ..] => (SyntaxKind::Punctuation, 1),
        [b'-', b'>', b'=', ..] => (SyntaxKind::Punctuation, 3),
        [b'-', b'>', ..] => (SyntaxKind::Punctuation, 2),
        [b'=', b'=', b'(', ..] => (SyntaxKind::Name, 2),
        [b'=', b'=', ..] => (SyntaxKind::Punctuation, 2),
        _ if rest.starts_with(is_space) => (SyntaxKind::Whitespace, span(rest, is_space)),
        _ => match rest.char_indices().find(|&(at, _)| ends_name(&rest[at..])) {
            Some((0, first)) => {
                (SyntaxKind::Unknown, lookalikes::symbol_length(rest).max(first.len_utf8()))
            }
            end => (SyntaxKind::Name, end.map_or(rest.len(), |(at, _)| at)),
        },
    }
}

fn ends_name(rest: &str) -> bool {
    rest.starts_with(|c: char| is_space(c) || c.is_control() || "(),|".contains(c))
        || rest.starts_with("->")
        || rest.starts_with("==")
        || lookalikes::is_arrow(rest)
}

fn file(p: &mut Parser) {
    let sort = competition::sort(p);
    while !p.at_end() {
        let start = p.start_item();
        if !at_item(p) {
            other_section(p);
            continue;
        }
        p.bump();
        let keyword = p.text();
        p.bump();
        while !p.at_end() && !p.at(")") && !at_item(p) {
            let start = p.start_item();
            let items = match keyword {
                "VAR" => vec![competition::variable(name(p, "a variable"), sort)],
                "RULES" => vec![rule(p)],
                "SIG" => vec![signature_entry(p, sort)],
                "THEORY" => theory(p, sort),
                "STRATEGY" => only(p, "FULL"),
                _ => only(p, "ORIENTED"),
            };
            p.finish_item(start, items);
            let first = p.range_from(start).is_empty().then(|| p.range());
            if p.is_item_broken() && (first.is_some() || keyword == "RULES") {
                p.skip_until(|p| Some(p.range()) != first && (p.at_line_start() || at_item(p)));
            }
        }
        if !p.eat(")") {
            expected(p, "`)`");
        }
        p.node(start, SyntaxKind::Section);
    }
    merge_declarations(&mut p.module.items);
    competition::declare_implicitly(p, |name, arity| {
        Some(ItemKind::Operator(competition::operator(name, arity, sort)))
    });
}

/// Any other list is a comment, unless it looks like a section.
fn other_section(p: &mut Parser) {
    let opens = p.eat("(");
    if opens && FOREIGN_SECTIONS.contains(&p.text()) {
        unsupported(p, &format!("the section {}", quoted(p.text())), &one_of(KEYWORDS));
        return close(p);
    }
    let near = nearest(p.text(), KEYWORDS);
    if opens && near.is_none() && p.kind() == SyntaxKind::Name {
        return close(p);
    }
    let wanted = if opens { one_of(KEYWORDS) } else { "`(`".to_owned() };
    p.error(p.expectation(&wanted).suggesting(near.filter(|_| opens)));
    p.skip_until(at_item);
}

fn only(p: &mut Parser, word: &str) -> Vec<ItemKind> {
    if !p.eat(word) {
        unsupported(p, &quoted(p.text()), &format!("only `{word}` here"));
        skip_to_section_end(p);
    }
    Vec::new()
}

fn skip_to_section_end(p: &mut Parser) {
    while !p.at_end() && !p.at(")") && !at_item(p) {
        if p.eat("(") { close(p) } else { p.bump() }
    }
}

fn signature_entry(p: &mut Parser, sort: Ident) -> ItemKind {
    p.expect("(");
    let name = name(p, "the name of a function");
    let operator = competition::operator(name, competition::arity(p), sort);
    p.expect(")");
    ItemKind::Operator(operator)
}

/// Each name declares a binary function.
fn theory(p: &mut Parser, sort: Ident) -> Vec<ItemKind> {
    let mut declared = Vec::new();
    if !p.expect("(") {
        return declared;
    }
    let axioms = p.text();
    if !(p.eat("AC") || p.eat("A") || p.eat("C")) {
        unsupported(p, &format!("the theory {}", quoted(axioms)), "`AC`, `A` and `C`");
    }
    while !p.is_item_broken() && p.kind() == SyntaxKind::Name {
        let mut operator = competition::operator(p.ident(), 2, sort);
        operator.attributes.assoc = axioms.contains('A');
        operator.attributes.comm = axioms.contains('C');
        declared.push(ItemKind::Operator(operator));
    }
    close(p);
    declared
}

/// A function may stand in `SIG` and in several theories. Its first declaration gets all axioms.
fn merge_declarations(items: &mut Vec<Item>) {
    let mut axioms = FxHashMap::<Word, (bool, bool, bool)>::default();
    for item in items.iter() {
        if let ItemKind::Operator(ast::Operator { name, attributes, .. }) = &item.kind
            && (attributes.assoc || attributes.comm)
        {
            let (assoc, comm, _) = axioms.entry(name.word).or_default();
            (*assoc, *comm) = (*assoc || attributes.assoc, *comm || attributes.comm);
        }
    }
    items.retain_mut(|item| {
        let ItemKind::Operator(operator) = &mut item.kind else { return true };
        let Some((assoc, comm, is_declared)) = axioms.get_mut(&operator.name.word) else {
            return true;
        };
        (operator.attributes.assoc, operator.attributes.comm) = (*assoc, *comm);
        !std::mem::replace(is_declared, true)
    });
}

fn rule(p: &mut Parser) -> ItemKind {
    let left = term(p);
    if p.at("->=") {
        unsupported(p, "a relative rule", "only rules with `->`");
    }
    p.expect("->");
    let mut rule = ast::Rule::new(left, term(p));
    let mut separator = "|";
    while !p.is_item_broken() && p.eat(separator) {
        let start = p.start();
        let left = term(p);
        if !p.eat("==") && !p.eat("->") {
            expected(p, "`==`");
        }
        rule.conditions.push(Condition::Reaches { term: left, pattern: term(p) });
        p.node(start, SyntaxKind::Condition);
        separator = ",";
    }
    ItemKind::Equation(rule)
}

fn term(p: &mut Parser) -> ExprId {
    if p.kind() != SyntaxKind::Name || p.is_item_broken() {
        return p.missing("a term");
    }
    let start = p.start();
    let head = p.ident();
    let arguments = p.start();
    if !at_item(p) && p.eat("(") {
        let mut has_more = !p.at(")");
        while has_more {
            let argument = p.nested(term);
            p.push_argument(argument);
            has_more = !p.is_item_broken() && p.eat(",");
        }
        if !p.eat(")") {
            expected(p, "`,` or `)`");
        }
        p.node(arguments, SyntaxKind::Arguments);
        p.node(start, SyntaxKind::Call);
    }
    p.expr(start, ExprKind::Name, head)
}

fn name(p: &mut Parser, what: &str) -> Ident {
    if p.kind() == SyntaxKind::Name { p.ident() } else { p.missing_ident(what) }
}
