//! Small natural numbers in a formula, one literal for each value.
//!
//! The greater side of an inequality needs only a lower bound on each result, and the lesser side
//! only an upper bound. That halves the clauses, and it makes overflow harmless.

use smallvec::SmallVec;

use super::sat::{Formula, Lit};

/// Literal `k` says that the number exceeds `k`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Number(SmallVec<[Lit; 4]>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    Lower,
    Upper,
}

/// Results count up to `limit`. An upper bound past it is infinite.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic {
    pub bound: Bound,
    pub limit: usize,
}

impl Number {
    pub fn unknown(formula: &mut Formula, least: usize, most: usize) -> Number {
        let literal = |k| if k < least { formula.yes } else { formula.fresh() };
        let number = Number((0..most).map(literal).collect());
        number.0.windows(2).for_each(|pair| formula.clause([pair[0], !pair[1]]));
        number
    }

    /// 1 where the literal holds, and else 0.
    pub fn bit(literal: Lit) -> Number {
        Number([literal].into_iter().collect())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn at_least(&self, formula: &Formula, value: usize) -> Lit {
        let Some(index) = value.checked_sub(1) else { return formula.yes };
        self.0.get(index).copied().unwrap_or(!formula.yes)
    }

    pub fn value(&self, formula: &Formula) -> usize {
        self.0.iter().take_while(|&&literal| formula.holds(literal)).count()
    }

    /// Literals that together imply that this exceeds `other` by at least `margin`.
    pub fn exceeds(&self, formula: &mut Formula, other: &Number, margin: usize) -> Lit {
        let clauses = (0..=other.0.len())
            .map(|value| [!other.at_least(formula, value), self.at_least(formula, value + margin)]);
        let clauses: SmallVec<[_; 8]> = clauses.filter(|it| !it.contains(&formula.yes)).collect();
        if clauses.is_empty() {
            return formula.yes;
        }
        if clauses.contains(&[!formula.yes; 2]) {
            return !formula.yes;
        }
        let gate = formula.fresh();
        clauses.into_iter().for_each(|[first, second]| formula.clause([!gate, first, second]));
        gate
    }
}

impl Arithmetic {
    pub fn add(self, formula: &mut Formula, left: &Number, right: &Number) -> Number {
        match (left.is_zero(), right.is_zero()) {
            (true, _) => right.clone(),
            (_, true) => left.clone(),
            _ => self.apply(formula, left, right, |left, right| left + right),
        }
    }

    pub fn multiply(self, formula: &mut Formula, left: &Number, right: &Number) -> Number {
        match (&left.0[..], &right.0[..]) {
            ([], _) | (_, []) => Number::default(),
            (&[bit], other) | (other, &[bit]) => {
                Number(other.iter().map(|&literal| self.and(formula, bit, literal)).collect())
            }
            _ => {
                let product = self.apply(formula, left, right, |left, right| left * right);
                product.0.windows(2).for_each(|pair| formula.clause([pair[0], !pair[1]]));
                product
            }
        }
    }

    pub fn max(self, formula: &mut Formula, left: &Number, right: &Number) -> Number {
        let literal = |value| {
            let (left, right) = (left.at_least(formula, value), right.at_least(formula, value));
            self.or(formula, left, right)
        };
        Number((1..=left.0.len().max(right.0.len())).map(literal).collect())
    }

    /// Subtracts 1 where `when` holds, but does not go below 0.
    pub fn decrement(self, formula: &mut Formula, number: &Number, when: Lit) -> Number {
        let literal = |value| {
            let (same, more) =
                (number.at_least(formula, value), number.at_least(formula, value + 1));
            if value > self.limit {
                return same;
            }
            let kept = self.and(formula, same, !when);
            self.or(formula, kept, more)
        };
        Number((1..=number.0.len()).map(literal).collect())
    }

    fn and(self, formula: &mut Formula, left: Lit, right: Lit) -> Lit {
        match self.bound {
            Bound::Lower => formula.all([left, right]),
            Bound::Upper => !formula.any([!left, !right]),
        }
    }

    fn or(self, formula: &mut Formula, left: Lit, right: Lit) -> Lit {
        match self.bound {
            Bound::Lower => formula.any([left, right]),
            Bound::Upper => !formula.all([!left, !right]),
        }
    }

    /// The result of a monotone operation.
    fn apply(
        self,
        formula: &mut Formula,
        left: &Number,
        right: &Number,
        operation: fn(usize, usize) -> usize,
    ) -> Number {
        let width = self.limit + usize::from(self.bound == Bound::Upper);
        let certain = |it: &Number| it.0.iter().take_while(|&&bit| bit == formula.yes).count();
        let least = operation(certain(left), certain(right));
        let most = operation(left.0.len(), right.0.len()).min(width);
        let literal = |k| if k < least { formula.yes } else { formula.fresh() };
        let result = Number((0..most).map(literal).collect());
        for first in 0..=left.0.len() {
            for second in 0..=right.0.len() {
                let value = operation(first, second);
                formula.clause(match self.bound {
                    Bound::Lower => [
                        left.at_least(formula, first + 1),
                        right.at_least(formula, second + 1),
                        !result.at_least(formula, value + 1),
                    ],
                    Bound::Upper => [
                        !left.at_least(formula, first),
                        !right.at_least(formula, second),
                        result.at_least(formula, value.min(width)),
                    ],
                });
                if value >= width {
                    break;
                }
            }
        }
        result
    }
}
