//! Nonlinear terms, multiplied out.

use isat3_interval::{Binary, Unary};

use crate::literal::NumVar;
use crate::network::{Definition, Network, Primitive};
use crate::polynomial::MAX_MONOMIALS;
use crate::polynomial::{Polynomial, Symbol};

/// For each variable so far, the polynomial of its operation. Sums are expanded on demand.
#[derive(Default)]
pub struct Expansions(Vec<Option<Polynomial>>);

impl Expansions {
    /// Takes in the network's new variables, and returns those that have a polynomial of their own.
    pub fn catch_up(&mut self, network: &Network, work: &mut u64) -> Vec<NumVar> {
        let known = self.0.len();
        network.variables().skip(known).for_each(|var| self.0.push(self.of_operation(network, var)));
        *work += self.0[known..].iter().flatten().map(|polynomial| 60 * polynomial.0.len() as u64).sum::<u64>();
        network.variables().skip(known).filter(|var| self.0[var.index()].is_some()).collect()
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
        match operation.primitive {
            Primitive::Binary(Binary::Mul) => operand(1).times(&operand(2)),
            Primitive::Unary(Unary::Pow(exponent)) => operand(1).power(exponent),
            Primitive::Unary(Unary::Sin) => Some(Polynomial::of(&[Symbol::Sin(operation.slots[1])])),
            Primitive::Unary(Unary::Cos) => Some(Polynomial::of(&[Symbol::Cos(operation.slots[1])])),
            _ => None,
        }
    }
}
