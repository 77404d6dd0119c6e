//! Linear equations between nonlinear terms that hold by algebra, such as `(x + y)^2 = x^2 + 2*x*y + y^2`.
//!
//! Each term is multiplied out, and Gaussian elimination finds the combinations in which all monomials cancel. The
//! square of a cosine becomes one less the square of the sine.

use std::collections::BTreeMap;

use isat3_interval::{Binary, Unary};
use rustc_hash::FxHashMap;

use crate::cdcl::NumVar;
use crate::exact::Fraction;
use crate::icp::Rule;
use crate::network::{Definition, LinearForm, Network};

/// A term with a larger expansion counts as a variable.
const MAX_MONOMIALS: usize = 60;
const MAX_DEGREE: usize = 12;
const MAX_BITS: u32 = 400;

/// Sines and cosines are named by their argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Symbol {
    Variable(NumVar),
    Sin(NumVar),
    Cos(NumVar),
}

/// Sorted, with repetitions.
type Monomial = Vec<Symbol>;
type Polynomial = BTreeMap<Monomial, Fraction>;

fn add_term(total: &mut Polynomial, mut monomial: Monomial, factor: Fraction) {
    monomial.sort_unstable();
    if let Some(place) = monomial.windows(2).position(|pair| pair[0] == pair[1] && matches!(pair[0], Symbol::Cos(_)))
        && let Symbol::Cos(angle) = monomial[place]
    {
        monomial.drain(place..place + 2);
        add_term(total, [&monomial[..], &[Symbol::Sin(angle); 2]].concat(), -&factor);
        return add_term(total, monomial, factor);
    }
    let sum = total.remove(&monomial).map_or(factor.clone(), |old| &old + &factor);
    total.extend((!sum.is_zero()).then_some((monomial, sum)));
}

fn add_multiple(total: &mut Polynomial, factor: &Fraction, other: &Polynomial) {
    other.iter().for_each(|(monomial, share)| add_term(total, monomial.clone(), factor * share));
}

fn is_modest(polynomial: &Polynomial) -> bool {
    polynomial.len() <= MAX_MONOMIALS
        && polynomial.iter().all(|(monomial, factor)| monomial.len() <= MAX_DEGREE && factor.bits() <= MAX_BITS)
}

fn product(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let mut total = (a.len() * b.len() <= 4 * MAX_MONOMIALS).then(Polynomial::new)?;
    for (monomial, factor) in a {
        b.iter().for_each(|(other, share)| add_term(&mut total, [&monomial[..], other].concat(), factor * share));
    }
    Some(total).filter(is_modest)
}

fn single(monomial: Monomial) -> Polynomial {
    [(monomial, Fraction::ONE)].into()
}

fn as_variable(monomial: &Monomial) -> Option<NumVar> {
    match monomial[..] {
        [] => Some(NumVar::ONE),
        [Symbol::Variable(var)] => Some(var),
        _ => None,
    }
}

#[derive(Default)]
pub struct Identities {
    /// For each variable so far. Sums are expanded only when an operation reads them.
    expansions: Vec<Option<Polynomial>>,
    /// Polynomials that equal 0, each under its highest monomial that is no variable.
    rows: FxHashMap<Monomial, Polynomial>,
}

impl Identities {
    /// The forms that are always 0 by the operations since the last call.
    pub fn find(&mut self, network: &Network, work: &mut u64) -> Vec<LinearForm> {
        let mut found = Vec::new();
        for var in network.variables().skip(self.expansions.len()) {
            let expansion = self.expand(network, var);
            *work += 2 + 60 * expansion.as_ref().map_or(0, |expansion| expansion.len() as u64);
            found.extend(expansion.clone().and_then(|expansion| self.eliminate(var, expansion, work)));
            self.expansions.push(expansion);
        }
        found
    }

    fn polynomial(&self, network: &Network, var: NumVar, depth: u32) -> Polynomial {
        let mut total = Polynomial::new();
        match &self.expansions[var.index()] {
            Some(known) => return known.clone(),
            None if var == NumVar::ONE => return single(Vec::new()),
            None if depth > 0 && network.is_sum(var) && network.form(var).len() <= MAX_MONOMIALS => {
                network.form(var).iter().for_each(|(summand, factor)| {
                    add_multiple(&mut total, factor, &self.polynomial(network, *summand, depth - 1))
                });
            }
            None => return single(vec![Symbol::Variable(var)]),
        }
        if is_modest(&total) { total } else { single(vec![Symbol::Variable(var)]) }
    }

    fn expand(&self, network: &Network, var: NumVar) -> Option<Polynomial> {
        let Definition::Operation(operation) = network.definition(var) else { return None };
        let operand = |slot: usize| self.polynomial(network, operation.slots[slot], 2);
        match operation.rule {
            Rule::Binary(Binary::Mul) => product(&operand(1), &operand(2)),
            Rule::Unary(Unary::Pow(exponent)) if exponent as usize <= MAX_DEGREE => {
                let base = operand(1);
                (0..exponent).try_fold(single(Vec::new()), |so_far, _| product(&so_far, &base))
            }
            Rule::Unary(Unary::Sin) => Some(single(vec![Symbol::Sin(operation.slots[1])])),
            Rule::Unary(Unary::Cos) => Some(single(vec![Symbol::Cos(operation.slots[1])])),
            _ => None,
        }
    }

    /// Reduces `row - var` by the earlier rows. What remains is linear, or a new row.
    fn eliminate(&mut self, var: NumVar, mut row: Polynomial, work: &mut u64) -> Option<LinearForm> {
        add_term(&mut row, vec![Symbol::Variable(var)], -&Fraction::ONE);
        while let Some((monomial, factor)) = row.iter().rev().find(|(monomial, _)| as_variable(monomial).is_none()) {
            let Some(earlier) = self.rows.get(monomial) else {
                self.rows.insert(monomial.clone(), row);
                return None;
            };
            let factor = -&(factor / &earlier[monomial]);
            *work += 40 * earlier.len() as u64;
            add_multiple(&mut row, &factor, earlier);
            if row.len() > 4 * MAX_MONOMIALS || factor.bits() > MAX_BITS {
                return None;
            }
        }
        row.into_iter().try_fold(LinearForm::default(), |form, (monomial, factor)| {
            Some(form.plus(LinearForm::multiple(as_variable(&monomial)?, factor)))
        })
    }
}
