//! Nonlinear terms, multiplied out. The square of a cosine becomes one less the square of the sine.

use std::collections::BTreeMap;

use isat3_interval::{Binary, Unary};

use crate::cdcl::NumVar;
use crate::exact::Fraction;
use crate::icp::Rule;
use crate::network::{Definition, Network};

/// A term with a larger expansion counts as a variable.
pub const MAX_MONOMIALS: usize = 60;
const MAX_DEGREE: usize = 12;
pub const MAX_BITS: u32 = 400;

/// Sines and cosines are named by their argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Variable(NumVar),
    Sin(NumVar),
    Cos(NumVar),
}

/// Ordered by degree first, so multiplying keeps the order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    degree: usize,
    /// Descending, with repetitions.
    pub symbols: Vec<Symbol>,
}

impl Monomial {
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

    pub fn as_variable(&self) -> Option<NumVar> {
        match self.symbols[..] {
            [] => Some(NumVar::ONE),
            [Symbol::Variable(var)] => Some(var),
            _ => None,
        }
    }
}

/// No factor is 0.
#[derive(Clone, Default)]
pub struct Polynomial(pub BTreeMap<Monomial, Fraction>);

impl Polynomial {
    pub fn of(symbols: &[Symbol]) -> Self {
        Polynomial([(Monomial::new(symbols.into()), Fraction::ONE)].into())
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

/// For each variable so far, the polynomial of its operation. Sums are expanded on demand.
#[derive(Default)]
pub struct Expansions(pub Vec<Option<Polynomial>>);

impl Expansions {
    /// Takes in the next variable.
    pub fn extend(&mut self, network: &Network, var: NumVar) -> Option<&Polynomial> {
        self.0.push(self.of_operation(network, var));
        self.0[var.index()].as_ref()
    }

    pub fn get(&self, network: &Network, var: NumVar) -> Polynomial {
        self.through_sums(network, var, 2)
    }

    fn through_sums(&self, network: &Network, var: NumVar, depth: u32) -> Polynomial {
        let (mut total, opaque) = (Polynomial::default(), || Polynomial::of(&[Symbol::Variable(var)]));
        match self.0.get(var.index()) {
            Some(Some(known)) => return known.clone(),
            _ if var == NumVar::ONE => return Polynomial::of(&[]),
            _ if depth == 0 || !network.is_sum(var) || network.form(var).len() > MAX_MONOMIALS => return opaque(),
            _ => network.form(var).iter().for_each(|(summand, factor)| {
                total.add_multiple(factor, &[], &self.through_sums(network, *summand, depth - 1))
            }),
        }
        if total.is_modest() { total } else { opaque() }
    }

    fn of_operation(&self, network: &Network, var: NumVar) -> Option<Polynomial> {
        let Definition::Operation(operation) = network.definition(var) else { return None };
        let operand = |slot: usize| self.get(network, operation.slots[slot]);
        match operation.rule {
            Rule::Binary(Binary::Mul) => operand(1).times(&operand(2)),
            Rule::Unary(Unary::Pow(exponent)) => operand(1).power(exponent),
            Rule::Unary(Unary::Sin) => Some(Polynomial::of(&[Symbol::Sin(operation.slots[1])])),
            Rule::Unary(Unary::Cos) => Some(Polynomial::of(&[Symbol::Cos(operation.slots[1])])),
            _ => None,
        }
    }
}
