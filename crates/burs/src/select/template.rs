//! The templates of `emit` and `value`.

use rewright_terms::{Machine, Rule, Term, VarId};

/// Text with placeholders in braces. `{{` and `}}` stand for the braces themselves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template(pub(super) Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Text(String),
    /// One of the machine's symbols in the left side, counted from 0.
    Operand(usize),
    Variable(VarId),
    /// `out`, or a name that starts with `tmp`.
    Temporary(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TemplateError {
    UnmatchedBrace(char),
    NoSuchOperand { asked: String, count: usize },
    UnknownName(String),
}

pub(super) const RESULT: &str = "out";

impl Template {
    pub fn parse(text: &str, rule: &Rule, machine: &Machine) -> Result<Template, TemplateError> {
        let mut pieces = Vec::new();
        let mut rest = text;
        while let Some(at) = rest.find(['{', '}']) {
            let (plain, brace, after) = (&rest[..at], &rest[at..=at], &rest[at + 1..]);
            pieces.push(Piece::Text(plain.to_owned()));
            if let Some(after) = after.strip_prefix(brace) {
                pieces.push(Piece::Text(brace.to_owned()));
                rest = after;
                continue;
            }
            let unmatched = TemplateError::UnmatchedBrace(if brace == "{" { '{' } else { '}' });
            let (name, after) = after.split_once('}').filter(|_| brace == "{").ok_or(unmatched)?;
            pieces.push(placeholder(name, rule, machine)?);
            rest = after;
        }
        pieces.push(Piece::Text(rest.to_owned()));
        Ok(Template(pieces))
    }
}

fn placeholder(name: &str, rule: &Rule, machine: &Machine) -> Result<Piece, TemplateError> {
    if let Some(var) =
        rule.left.variables().find(|var| name != "_" && &*rule.variables[var.index()].name == name)
    {
        return Ok(Piece::Variable(var));
    }
    if name == RESULT || name.starts_with("tmp") {
        return Ok(Piece::Temporary(name.to_owned()));
    }
    if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(TemplateError::UnknownName(name.to_owned()));
    }
    let count = rule.left.subterms().filter(|term| is_operand(term, machine)).count();
    let number = name.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    number
        .map(|number| Piece::Operand(number - 1))
        .ok_or(TemplateError::NoSuchOperand { asked: name.to_owned(), count })
}

pub(super) fn is_operand(term: &Term, machine: &Machine) -> bool {
    term.op().is_some_and(|op| machine.symbols.contains(&op))
}
