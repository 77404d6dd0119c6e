//! Sparse polynomials. Their terms are ordered by their youngest variables, so replacing a variable by older ones makes
//! only terms that come earlier.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rug::Rational;
use smallvec::{SmallVec, smallvec};

use super::budget::{Budget, length};
use crate::{Checked, require};

/// The place of a numeric variable among those of its context.
pub type Var = usize;

/// Descending by variable, with positive exponents.
pub type Monomial = SmallVec<[(Var, u32); 2]>;

/// No coefficient is 0.
#[derive(Clone, Default, PartialEq)]
pub struct Polynomial(pub BTreeMap<Monomial, Rational>);

fn product(left: &Monomial, right: &Monomial) -> Checked<Monomial> {
    let mut total = left.clone();
    for &(var, exponent) in right {
        match total.binary_search_by(|own| var.cmp(&own.0)) {
            Ok(place) => total[place].1 = total[place].1.checked_add(exponent).ok_or("a degree is too high")?,
            Err(place) => total.insert(place, (var, exponent)),
        }
    }
    Ok(total)
}

impl Polynomial {
    pub fn constant(value: impl Into<Rational>) -> Self {
        let mut polynomial = Polynomial::default();
        polynomial.add_term(Monomial::new(), value.into());
        polynomial
    }

    pub fn variable(var: Var) -> Self {
        Polynomial([(smallvec![(var, 1)], 1.into())].into())
    }

    pub fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        match self.0.entry(monomial) {
            Entry::Vacant(entry) if coefficient != 0 => _ = entry.insert(coefficient),
            Entry::Vacant(_) => {}
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if *entry.get() == 0 {
                    entry.remove();
                }
            }
        }
    }

    /// Adds `coefficient * monomial * other`.
    pub fn add_multiple(
        &mut self,
        (monomial, coefficient): (&Monomial, &Rational),
        other: &Polynomial,
        budget: &Budget,
    ) -> Checked<()> {
        for (own, share) in &other.0 {
            budget.spend(20 + 4 * (monomial.len() + own.len()) as u64 + length(coefficient) + length(share))?;
            self.add_term(product(monomial, own)?, Rational::from(coefficient * share));
        }
        Ok(())
    }

    pub fn plus(mut self, other: &Polynomial) -> Polynomial {
        other.0.iter().for_each(|(monomial, coefficient)| self.add_term(monomial.clone(), coefficient.clone()));
        self
    }

    pub fn minus(mut self, other: &Polynomial) -> Polynomial {
        other.0.iter().for_each(|(monomial, coefficient)| self.add_term(monomial.clone(), -coefficient.clone()));
        self
    }

    pub fn scaled(mut self, factor: &Rational) -> Polynomial {
        self.0.values_mut().for_each(|coefficient| *coefficient *= factor);
        self.0.retain(|_, coefficient| *coefficient != 0);
        self
    }

    pub fn times(&self, other: &Polynomial, budget: &Budget) -> Checked<Polynomial> {
        let mut total = Polynomial::default();
        self.0.iter().try_for_each(|term| total.add_multiple(term, other, budget)).map(|()| total)
    }

    pub fn power(&self, exponent: u32, budget: &Budget) -> Checked<Polynomial> {
        let Some(bits) = exponent.checked_ilog2() else { return Ok(Polynomial::constant(1)) };
        (0..bits).rev().try_fold(self.clone(), |so_far, bit| {
            let square = so_far.times(&so_far, budget)?;
            if exponent >> bit & 1 == 1 { square.times(self, budget) } else { Ok(square) }
        })
    }

    /// The work of copying it.
    pub fn size(&self) -> u64 {
        self.0.iter().map(|(monomial, coefficient)| 20 + monomial.len() as u64 + length(coefficient)).sum()
    }

    pub fn constant_part(&self) -> Rational {
        self.0.get(&Monomial::new()).cloned().unwrap_or_default()
    }

    pub fn varying_terms(&self) -> impl Iterator<Item = (&Monomial, &Rational)> + Clone {
        self.0.iter().filter(|term| !term.0.is_empty())
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.varying_terms().next().is_none().then(|| self.constant_part())
    }

    /// The variable and its coefficient, if the rest is constant.
    pub fn as_line(&self) -> Option<(Var, &Rational)> {
        let mut terms = self.varying_terms().map(|(monomial, coefficient)| (&monomial[..], coefficient));
        if let (Some((&[(var, 1)], slope)), None) = (terms.next(), terms.next()) { Some((var, slope)) } else { None }
    }

    pub fn as_variable(&self) -> Option<Var> {
        self.as_line().filter(|line| *line.1 == 1 && self.0.len() == 1).map(|line| line.0)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.keys().flatten().map(|power| power.0)
    }

    /// Reads text such as `3/4*x1*x2^2+-1*x5+7`.
    pub fn read(word: &str, variable: impl Fn(&str) -> Checked<Var>) -> Checked<Polynomial> {
        let mut polynomial = Polynomial::default();
        for term in word.split('+') {
            let mut factors = term.split('*').peekable();
            let coefficient = factors.next_if(|it| !it.starts_with('x')).map_or(Ok(1.into()), crate::text::number)?;
            let mut monomial = Monomial::new();
            for factor in factors {
                let (name, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
                let exponent = exponent.parse().ok().filter(|&it: &u32| it > 0).ok_or("expected an exponent")?;
                require(monomial.len() < 1 << 12, "a product is too long")?;
                monomial = product(&monomial, &smallvec![(variable(name)?, exponent)])?;
            }
            polynomial.add_term(monomial, coefficient);
        }
        Ok(polynomial)
    }
}
