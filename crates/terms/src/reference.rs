//! The plain meaning of a program: a small, slow interpreter that is the oracle for the fast ones.

use crate::matching::match_syntactic;
use crate::{Applied, Budget, Condition, Head, Program, Rule, Substitution, Term, Undecided, deep};

/// The innermost normal form of a ground term.
pub fn normalize(program: &Program, term: &Term, budget: &mut Budget) -> Result<Term, Undecided> {
    Interpreter { program, budget }.evaluate(term, &Substitution::default())
}

struct Interpreter<'a, 'b> {
    program: &'a Program,
    budget: &'a mut Budget<'b>,
}

impl Interpreter<'_, '_> {
    /// The normal form of `term` under bindings that are normal forms.
    fn evaluate(&mut self, term: &Term, bindings: &Substitution) -> Result<Term, Undecided> {
        self.budget.spend(1)?;
        deep(|| match term.head() {
            Head::Var(_) => Ok(bindings.apply(term)),
            Head::Builtin(builtin) if builtin.is_lazy() => {
                let test = self.evaluate(&term.args()[0], bindings)?;
                match test.as_bool().map(|test| builtin.chosen_argument(test)) {
                    Some(0) => Ok(test),
                    Some(chosen) => self.evaluate(&term.args()[chosen], bindings),
                    None => Ok(bindings.apply(term).replace_at(&[0], test)),
                }
            }
            head => {
                let args = term.args().iter().map(|arg| self.evaluate(arg, bindings));
                let term = Term::new(head.clone(), args.collect::<Result<Vec<_>, _>>()?);
                self.reduce_root(term)
            }
        })
    }

    fn reduce_root(&mut self, term: Term) -> Result<Term, Undecided> {
        match *term.head() {
            Head::Builtin(builtin) => match builtin.apply(term.args()) {
                Applied::Value(value) => Ok(value),
                Applied::Stuck => Ok(term),
                Applied::TooLarge => Err(Undecided::OutOfBudget),
            },
            Head::Op(op) => {
                let equations = self.program.equations_of(op);
                let lefts: Vec<&Term> = equations.iter().map(|equation| &equation.left).collect();
                for index in self.program.signature.op(op).priority.order(&lefts) {
                    let equation = &equations[index];
                    if let Some(bindings) = self.applies(equation, &term)? {
                        return self.evaluate(&equation.right, &bindings);
                    }
                }
                Ok(term)
            }
            _ => Ok(term),
        }
    }

    fn applies(&mut self, rule: &Rule, term: &Term) -> Result<Option<Substitution>, Undecided> {
        let mut bindings = Substitution::default();
        if !rule.is_executable() || !match_syntactic(&rule.left, term, &mut bindings) {
            return Ok(None);
        }
        for condition in &rule.conditions {
            let values = condition.terms().map(|term| self.evaluate(term, &bindings));
            let values = values.collect::<Result<Vec<_>, _>>()?;
            let holds = match condition {
                Condition::Holds(_) => values[0].as_bool() == Some(true),
                Condition::Equal(..) => values[0] == values[1],
                Condition::Differ(..) => values[0] != values[1],
                Condition::Match { strategy: Some(_), .. } => {
                    return Err(Undecided::Outside("strategies"));
                }
                Condition::Match { pattern, .. } | Condition::Reaches { pattern, .. } => {
                    match_syntactic(pattern, &values[0], &mut bindings)
                }
            };
            if !holds {
                return Ok(None);
            }
        }
        Ok(Some(bindings))
    }
}
