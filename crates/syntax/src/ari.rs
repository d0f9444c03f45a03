//! The ARI format of the termination and confluence competitions: S-expressions in which a name
//! that no `fun` declares is a variable.

use rewright_terms::notation::Notation;

use crate::ast::{self, Condition, ExprId, ExprKind, Ident, ItemKind};
use crate::competition::{self, Nesting, at_item, close, expected, unsupported};
use crate::dialect::Grammar;
use crate::lexer::{Token, is_space, line_length, span, tokenize};
use crate::parser::Parser;
use crate::{Problem, SyntaxKind, nearest, one_of, quoted};

pub(crate) const GRAMMAR: Grammar = Grammar {
    conventions: competition::conventions("ari", &["ari"], Notation::SExpression, (";", "")),
    lex,
    file,
    query: |p| ast::Eval::of(term(p)),
};

const KEYWORDS: [&str; 5] = ["format", "fun", "rule", "sort", "meta-info"];
const FORMATS: &str = "the formats `TRS`, `ETRS` and `CTRS oriented`";

fn lex(text: &str) -> Vec<Token> {
    let mut nesting = Nesting::default();
    tokenize(text, |rest| {
        let (kind, length) = token(rest);
        (nesting.classify(kind, &rest[..length], &KEYWORDS), length)
    })
}

fn token(rest: &str) -> (SyntaxKind, usize) {
    let enclosed = |kind, quote: char| match rest[1..].find([quote, '\n', '\r']) {
        Some(at) if rest[1 + at..].starts_with(quote) => (kind, at + 2),
        _ => (SyntaxKind::Unknown, 1),
    };
    match rest.as_bytes()[0] {
        b'(' | b')' => (SyntaxKind::Punctuation, 1),
        b';' => (SyntaxKind::Comment, line_length(rest)),
        b'|' => enclosed(SyntaxKind::QuotedName, '|'),
        b'"' => enclosed(SyntaxKind::String, '"'),
        _ if rest.starts_with(is_space) => (SyntaxKind::Whitespace, span(rest, is_space)),
        _ => match span(rest, |c| !is_space(c) && !c.is_control() && !"();|".contains(c)) {
            0 => (SyntaxKind::Unknown, rest.ceil_char_boundary(1)),
            length => (SyntaxKind::Name, length),
        },
    }
}

fn file(p: &mut Parser) {
    let sort = competition::sort(p);
    while !p.at_end() {
        let start = p.start_item();
        if !at_item(p) {
            let opens = p.eat("(");
            let problem = p.expectation(&if opens {
                one_of(KEYWORDS[..3].iter().copied())
            } else {
                "`(`".to_owned()
            });
            p.error(problem.suggesting(nearest(p.text(), KEYWORDS).filter(|_| opens)));
            p.skip_until(at_item);
            continue;
        }
        p.bump();
        let keyword = p.text();
        if keyword == "sort" {
            unsupported(p, "a many-sorted system", FORMATS);
        }
        p.bump();
        let item = match keyword {
            "fun" => Some(function(p, sort)),
            "rule" => Some(rule(p)),
            "format" => {
                format(p);
                None
            }
            _ => None,
        };
        if keyword != "meta-info" && !p.at(")") {
            if p.text().starts_with(':') {
                unsupported(p, &format!("the attribute {}", quoted(p.text())), "only `:theory`");
            }
            expected(p, "`)`");
        }
        close(p);
        p.finish_item(start, item);
        if p.is_item_broken() {
            p.skip_until(at_item);
        }
    }
    competition::declare_implicitly(p, |name, arity| {
        (arity == 0).then(|| competition::variable(name, sort))
    });
}

fn format(p: &mut Parser) {
    if !(p.eat("TRS") || p.eat("ETRS") || p.eat("CTRS") && p.eat("oriented")) {
        match p.kind() {
            SyntaxKind::Name => unsupported(p, &quoted(p.text()), FORMATS),
            _ => p.expected("`TRS`, `ETRS` or `CTRS oriented`"),
        }
    }
}

fn function(p: &mut Parser, sort: Ident) -> ItemKind {
    let name = name(p, "the name of a function");
    let mut operator = competition::operator(name, competition::arity(p), sort);
    if p.eat(":theory") {
        match p.text() {
            theory @ ("AC" | "A" | "C") => {
                operator.attributes.assoc = theory.contains('A');
                operator.attributes.comm = theory.contains('C');
                p.bump();
            }
            _ => p.expected("`AC`, `A` or `C`"),
        }
    }
    ItemKind::Operator(operator)
}

fn rule(p: &mut Parser) -> ItemKind {
    let left = term(p);
    let mut rule = ast::Rule::new(left, term(p));
    while p.at("(") && p.peek(1).1 == "=" {
        let start = p.start();
        p.bump();
        p.bump();
        rule.conditions.push(Condition::Reaches { term: term(p), pattern: term(p) });
        p.expect(")");
        p.node(start, SyntaxKind::Condition);
    }
    ItemKind::Equation(rule)
}

fn term(p: &mut Parser) -> ExprId {
    let start = p.start();
    if at_name(p) {
        let head = name(p, "a term");
        return p.expr(start, ExprKind::Name, head);
    }
    if at_item(p) || !p.eat("(") {
        return p.missing("a term");
    }
    let head = name(p, "the name of a function");
    let arguments = p.start();
    while !p.is_item_broken() && (at_name(p) || p.at("(") && !at_item(p)) {
        let argument = p.nested(term);
        p.push_argument(argument);
    }
    p.node(arguments, SyntaxKind::Arguments);
    if !p.eat(")") {
        expected(p, "a term or `)`");
    }
    p.node(start, SyntaxKind::Call);
    p.expr(start, if head.is_missing() { ExprKind::Missing } else { ExprKind::Name }, head)
}

fn at_name(p: &Parser) -> bool {
    matches!(p.kind(), SyntaxKind::Name | SyntaxKind::QuotedName)
}

fn name(p: &mut Parser, what: &str) -> Ident {
    match p.kind() {
        SyntaxKind::QuotedName if p.at("||") => {
            p.error(Problem::syntax(p.range(), "expected a name between the bars"));
            p.ident()
        }
        SyntaxKind::QuotedName => p.ident_as(p.text().trim_matches('|')),
        _ if at_name(p) => p.ident(),
        _ => p.missing_ident(what),
    }
}
