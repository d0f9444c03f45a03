//! To the format of the competitions, which has no sorts and no priorities.

use std::fmt::Write;

use rewright_terms::notation::Notation;
use rewright_terms::{Condition, OpId, Term};

use super::input::comparison;
use super::names::{Names, Spelling};
use super::{Input, Refusal};

const SPELLING: Spelling = Spelling {
    spell: |name| name.replace(|c: char| c == '|' || c == '\\' || c.is_control(), "_"),
    reserved: &[],
    reserved_sorts: &[],
};

pub(super) fn write(input: &Input) -> Result<String, Refusal> {
    let has_axioms = input.operators().any(|operator| !operator.axioms.is_free());
    let has_conditions = input.equations().any(|(_, equation)| !equation.conditions.is_empty());
    input.refuse_builtins()?;
    input.refuse_operators(|operator| match &operator.axioms {
        axioms if axioms.identity.is_some() => Some("the identity"),
        axioms => {
            (axioms.assoc && !axioms.comm).then_some("the associativity without commutativity")
        }
    })?;
    input.refuse_equations(|equation| {
        equation.conditions.iter().find_map(|condition| match oriented(input, condition) {
            Ok(_) => has_axioms.then_some("a condition in a program with axioms"),
            Err(construct) => Some(construct),
        })
    })?;
    let competing = input.competing(true)?;
    if let Some(deciding) = competing
        .iter()
        .find(|it| !it.joins)
        .or_else(|| competing.first().filter(|_| !input.is_convergent()))
    {
        let later = deciding.equations[1];
        return Err(input.refusal(later, "a priority that decides between overlapping equations"));
    }
    let mut names = Names::new(input.program, input.has_bool(), SPELLING);
    let format = if has_conditions {
        "CTRS oriented"
    } else if has_axioms {
        "ETRS"
    } else {
        "TRS"
    };
    let mut text = format!("(format {format})\n");
    let truths = [OpId::TRUE, OpId::FALSE].map(|op| &**input.program.signature.op(op));
    for operator in truths.into_iter().filter(|_| input.has_bool()).chain(input.operators()) {
        let theory = match (operator.axioms.assoc, operator.axioms.comm) {
            (true, _) => " :theory AC",
            (false, true) => " :theory C",
            (false, false) => "",
        };
        let name = Notation::SExpression.quote(names.op(operator.id));
        _ = writeln!(text, "(fun {name} {}{theory})", operator.arity());
    }
    for (_, equation) in input.equations() {
        let variables = names.variables_of(equation);
        let printer = names.printer(Notation::SExpression, &variables);
        _ = write!(
            text,
            "(rule {} {}",
            printer.print(&equation.left),
            printer.print(&equation.right)
        );
        for [term, pattern] in equation.conditions.iter().flat_map(|it| oriented(input, it)) {
            _ = write!(text, " (= {} {})", printer.print(&term), printer.print(&pattern));
        }
        text += ")\n";
    }
    Ok(text)
}

/// The term of a condition, and what it has to rewrite to.
fn oriented(input: &Input, condition: &Condition) -> Result<[Term; 2], &'static str> {
    let is_value = |term: &Term| term.is_ground() && input.is_constructed(term);
    match &comparison(condition) {
        Condition::Reaches { term, pattern } => Ok([term.clone(), pattern.clone()]),
        Condition::Equal(term, value) | Condition::Equal(value, term) if is_value(value) => {
            Ok([term.clone(), value.clone()])
        }
        Condition::Match { pattern, term, .. } if input.is_constructed(pattern) => {
            Ok([term.clone(), pattern.clone()])
        }
        Condition::Match { .. } => Err("a pattern that matches only where evaluation is stuck"),
        Condition::Equal(..) | Condition::Holds(_) => {
            Err("a condition that two normal forms are equal")
        }
        Condition::Differ(..) => Err("a condition that two normal forms differ"),
    }
}
