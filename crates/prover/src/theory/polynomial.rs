//! Polynomials with integer coefficients, in numbered variables.

use std::collections::BTreeMap;

use rewright_terms::IBig;
use smallvec::{SmallVec, smallvec};

/// A product of variables, in order. The empty one is 1.
pub(crate) type Monomial = SmallVec<[u32; 4]>;

pub(crate) fn product(left: &Monomial, right: &Monomial) -> Monomial {
    let mut product: Monomial = left.iter().chain(right).copied().collect();
    product.sort_unstable();
    product
}

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(BTreeMap<Monomial, IBig>);

impl Polynomial {
    pub fn constant(value: impl Into<IBig>) -> Polynomial {
        Polynomial::from_iter([(Monomial::new(), value.into())])
    }

    pub fn variable(index: u32) -> Polynomial {
        Polynomial::from_iter([(smallvec![index], IBig::ONE)])
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &IBig)> {
        self.0.iter()
    }

    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.0.keys().flatten().copied()
    }

    pub fn coefficient(&self, monomial: &[u32]) -> IBig {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<IBig> {
        self.variables().next().is_none().then(|| self.coefficient(&[]))
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        self.terms().chain(other.terms()).map(|(it, factor)| (it.clone(), factor.clone())).collect()
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        self.plus(&other.times(&Polynomial::constant(-1)))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let products = self.terms().flat_map(|(left, first)| {
            other.terms().map(move |(right, second)| (product(left, right), first * second))
        });
        products.collect()
    }

    /// Whether it is at least `other` on all natural numbers, as the coefficients show.
    pub fn dominates(&self, other: &Polynomial) -> bool {
        let mut monomials = self.0.keys().chain(other.0.keys());
        monomials.all(|monomial| self.coefficient(monomial) >= other.coefficient(monomial))
    }
}

impl FromIterator<(Monomial, IBig)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, IBig)>>(terms: I) -> Polynomial {
        let mut sum: BTreeMap<Monomial, IBig> = BTreeMap::new();
        for (monomial, factor) in terms {
            *sum.entry(monomial).or_default() += factor;
        }
        sum.retain(|_, factor| !factor.is_zero());
        Polynomial(sum)
    }
}
