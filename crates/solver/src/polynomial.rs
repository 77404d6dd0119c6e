//! Polynomials over the search's variables, and their sines and cosines.
//!
//! The square of a cosine becomes one less the square of the sine.

use std::collections::{BTreeMap, BTreeSet};

use crate::exact::Fraction;
use crate::literal::NumVar;

/// A term with a larger expansion counts as a variable.
pub const MAX_MONOMIALS: usize = 60;
const MAX_DEGREE: usize = 12;
pub const MAX_BITS: u32 = 400;
/// For single powers, and for substitutions.
pub const HIGHEST_DEGREE: u32 = 256;

/// Sines and cosines are named by their argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Variable(NumVar),
    Sin(NumVar),
    Cos(NumVar),
}

/// Ordered by degree first, so multiplying keeps the order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    degree: usize,
    /// Descending, with repetitions.
    pub symbols: Vec<Symbol>,
}

impl Monomial {
    pub const ONE: Monomial = Monomial { degree: 0, symbols: Vec::new() };

    pub fn new(mut symbols: Vec<Symbol>) -> Self {
        symbols.sort_unstable_by(|a, b| b.cmp(a));
        Monomial { degree: symbols.len(), symbols }
    }

    /// What remains after cancelling the symbols that it shares with `other`.
    pub fn without(&self, other: &Monomial) -> Monomial {
        let mut rest = self.symbols.clone();
        other
            .symbols
            .iter()
            .for_each(|symbol| _ = rest.iter().position(|own| own == symbol).map(|place| rest.remove(place)));
        Monomial::new(rest)
    }

    pub fn divides(&self, other: &Monomial) -> bool {
        let mut symbols = other.symbols.iter();
        self.symbols.iter().all(|wanted| symbols.any(|symbol| symbol == wanted))
    }

    /// With repetitions, and without the waves.
    pub fn variables(&self) -> impl Iterator<Item = NumVar> {
        self.symbols.iter().filter_map(|symbol| if let Symbol::Variable(var) = symbol { Some(*var) } else { None })
    }

    pub fn as_variable(&self) -> Option<NumVar> {
        match self.symbols[..] {
            [] => Some(NumVar::ONE),
            [Symbol::Variable(var)] => Some(var),
            _ => None,
        }
    }
}

/// No factor is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(pub BTreeMap<Monomial, Fraction>);

impl Polynomial {
    pub fn of(symbols: &[Symbol]) -> Self {
        Polynomial([(Monomial::new(symbols.into()), Fraction::ONE)].into())
    }

    pub fn constant(value: Fraction) -> Self {
        Polynomial((!value.is_zero()).then_some((Monomial::ONE, value)).into_iter().collect())
    }

    pub fn variable(var: NumVar) -> Self {
        if var == NumVar::ONE { Polynomial::of(&[]) } else { Polynomial::of(&[Symbol::Variable(var)]) }
    }

    pub fn degree(&self) -> usize {
        self.0.last_key_value().map_or(0, |(leader, _)| leader.degree)
    }

    pub fn variables(&self) -> BTreeSet<NumVar> {
        self.0.keys().flat_map(Monomial::variables).collect()
    }

    /// With the variables that have a `value` replaced by it. Nothing if that needs more than so many terms, or long numbers.
    pub fn substituted<'a>(
        &self,
        value: &dyn Fn(NumVar) -> Option<&'a Polynomial>,
        most_terms: usize,
        work: &mut u64,
    ) -> Option<Polynomial> {
        let mut total = Polynomial::default();
        for (monomial, factor) in &self.0 {
            let (replaced, kept): (Vec<_>, Vec<_>) = monomial.variables().partition(|&var| value(var).is_some());
            let mut term =
                Polynomial([(Monomial::new(kept.into_iter().map(Symbol::Variable).collect()), factor.clone())].into());
            for value in replaced.into_iter().filter_map(value) {
                let (old, size) =
                    (std::mem::take(&mut term), |it: &Polynomial| it.0.values().map(Fraction::cost).sum::<u64>());
                let is_modest = old.0.len() * value.0.len() <= 4 * most_terms
                    && old.degree() + value.degree() <= HIGHEST_DEGREE as usize;
                (is_modest && size(&old).max(size(value)) <= 200 * most_terms as u64).then_some(())?;
                *work +=
                    old.0.len() as u64 * (20 * value.0.len() as u64 + size(value)) + value.0.len() as u64 * size(&old);
                old.0.iter().for_each(|(own, share)| term.add_multiple(share, &own.symbols, value));
            }
            *work += 30 * term.0.len() as u64;
            term.0.into_iter().for_each(|(own, share)| total.add_term(own.symbols, share));
            (total.0.len() <= most_terms).then_some(())?;
        }
        Some(total)
    }

    pub fn add_term(&mut self, symbols: Vec<Symbol>, factor: Fraction) {
        let mut monomial = Monomial::new(symbols);
        if let Some(place) =
            monomial.symbols.windows(2).position(|pair| pair[0] == pair[1] && matches!(pair[0], Symbol::Cos(_)))
            && let Symbol::Cos(angle) = monomial.symbols[place]
        {
            monomial.symbols.drain(place..place + 2);
            self.add_term([&monomial.symbols[..], &[Symbol::Sin(angle); 2]].concat(), -&factor);
            return self.add_term(monomial.symbols, factor);
        }
        let sum = self.0.remove(&monomial).map_or(factor.clone(), |old| &old + &factor);
        self.0.extend((!sum.is_zero()).then_some((monomial, sum)));
    }

    /// Adds `factor * symbols * other`.
    pub fn add_multiple(&mut self, factor: &Fraction, symbols: &[Symbol], other: &Polynomial) {
        other
            .0
            .iter()
            .for_each(|(monomial, share)| self.add_term([symbols, &monomial.symbols].concat(), factor * share));
    }

    pub fn is_modest(&self) -> bool {
        self.0.len() <= MAX_MONOMIALS
            && self.0.iter().all(|(monomial, factor)| monomial.degree <= MAX_DEGREE && factor.bits() <= MAX_BITS)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut total = (self.0.len() * other.0.len() <= 4 * MAX_MONOMIALS).then(Polynomial::default)?;
        self.0.iter().for_each(|(monomial, factor)| total.add_multiple(factor, &monomial.symbols, other));
        Some(total).filter(Polynomial::is_modest)
    }

    pub fn power(&self, exponent: u32) -> Option<Polynomial> {
        (0..exponent)
            .try_fold((exponent as usize <= MAX_DEGREE).then(|| Polynomial::of(&[]))?, |so_far, _| so_far.times(self))
    }
}
