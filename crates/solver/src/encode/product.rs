//! Products and powers, gathered into monomials so that `x * y * x` and `y * x^2` are one variable.

use isat3_interval::{Binary, Unary};

use super::Builder;
use super::arithmetic::Shape;
use crate::exact::Fraction;
use crate::journal::Expression;
use crate::literal::{Lit, NumVar};
use crate::network::{LinearForm, NormalForm, Primitive};
use crate::polynomial::Polynomial;

/// Longer constants are not multiplied out.
const LONGEST_COEFFICIENT_BITS: u64 = 1 << 21;
/// A factor's scale moves into the coefficient only if its power stays well within the range of doubles.
const LONGEST_SCALE_POWER_BITS: u64 = 256;

#[derive(Clone)]
pub struct Product {
    coefficient: Fraction,
    /// Sorted by variable.
    powers: Vec<(NumVar, u32)>,
}

impl Product {
    fn degree(&self) -> u64 {
        self.powers.iter().map(|power| u64::from(power.1)).sum()
    }

    fn variable(var: NumVar) -> Self {
        Product { coefficient: Fraction::ONE, powers: vec![(var, 1)] }
    }

    pub(super) fn expression(&self) -> Expression {
        Expression::Product(self.coefficient.clone(), self.powers[..].into())
    }

    /// Whether the shape has just these variables already.
    pub(super) fn is(&self, shape: &mut Shape) -> bool {
        match shape {
            Shape::Product(other) => other.powers == self.powers,
            Shape::Sum(form) => matches!((form.tidy(), &self.powers[..]), ([(var, _)], [(own, 1)]) if var == own),
            Shape::Choice(_) => false,
        }
    }

    fn into_shape(self) -> Shape {
        if self.powers.is_empty() || self.coefficient.is_zero() {
            Shape::Sum(LinearForm::constant(self.coefficient))
        } else {
            Shape::Product(self)
        }
    }
}

impl Builder<'_> {
    pub(super) fn product(&mut self, factors: Vec<Shape>) -> Shape {
        let (mut coefficient, mut varying) = (Fraction::ONE, Vec::new());
        for mut factor in factors {
            let constant = if let Shape::Sum(form) = &mut factor { form.as_constant() } else { None };
            match constant.filter(|constant| {
                u64::from(constant.bits()) + u64::from(coefficient.bits()) <= LONGEST_COEFFICIENT_BITS
            }) {
                Some(constant) => coefficient = &coefficient * &constant,
                None => varying.push(factor),
            }
        }
        if let [Shape::Sum(form)] = &mut varying[..] {
            return Shape::Sum(std::mem::take(form).times(&coefficient));
        }
        let mut powers = Vec::new();
        for factor in varying {
            let factor = self.monomial(factor, 1);
            coefficient = &coefficient * &factor.coefficient;
            powers.extend(factor.powers);
        }
        powers.sort_unstable();
        let powers = powers.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|power| power.1).sum()));
        Product { coefficient, powers: powers.collect() }.into_shape()
    }

    pub(super) fn power(&mut self, mut base: Shape, exponent: u32) -> Shape {
        let constant = if let Shape::Sum(form) = &mut base { form.as_constant() } else { None };
        let is_affordable =
            |constant: &Fraction| u64::from(constant.bits() - 1) * u64::from(exponent) <= LONGEST_COEFFICIENT_BITS;
        match (constant.filter(is_affordable), exponent) {
            (Some(constant), _) => Shape::Sum(LinearForm::constant(constant.power(exponent))),
            (_, 0) => Shape::Sum(LinearForm::constant(Fraction::ONE)),
            (_, 1) => base,
            _ => {
                let Product { coefficient, powers } = self.monomial(base, exponent);
                let powers = powers.into_iter().map(|(var, power)| (var, power * exponent)).collect();
                Product { coefficient: coefficient.power(exponent), powers }.into_shape()
            }
        }
    }

    /// `shape` as a monomial that is small enough to be raised to `exponent`.
    pub(super) fn monomial(&mut self, shape: Shape, exponent: u32) -> Product {
        let is_modest =
            |scale: &Fraction| u64::from(scale.bits() - 1) * u64::from(exponent) <= LONGEST_SCALE_POWER_BITS;
        let form = match shape {
            Shape::Product(monomial)
                if monomial.degree() * u64::from(exponent) <= self.state.tuning.highest_nested_degree
                    && is_modest(&monomial.coefficient) =>
            {
                return monomial;
            }
            _ => self.form(shape),
        };
        let NormalForm { mut scale, summands, constant } = self.normalize(form.clone());
        // An offset that is whole keeps a factor over integers an integer.
        if summands.iter().all(|(var, _)| self.is_integer(*var)) {
            scale = &scale / &Fraction::from(&(&constant / &scale).denominator());
        }
        if summands.is_empty() || !is_modest(&scale) {
            return Product::variable(self.variable_for(form));
        }
        let var = self.variable_for(form.times(&scale.reciprocal()));
        Product { coefficient: scale, ..Product::variable(var) }
    }

    pub fn polynomial(&mut self, polynomial: &Polynomial) -> LinearForm {
        polynomial.0.iter().fold(LinearForm::default(), |sum, (monomial, factor)| {
            let product = self.product(monomial.variables().map(|var| Shape::Sum(LinearForm::variable(var))).collect());
            sum.plus(self.form(product).times(factor))
        })
    }

    pub(super) fn multiply_out(&mut self, monomial: Product) -> LinearForm {
        let mut product = None;
        for (var, exponent) in monomial.powers {
            let factor = if exponent == 1 { var } else { self.unary(Unary::Pow(exponent), var, Lit::TRUE) };
            product = Some(product.map_or(factor, |so_far| {
                self.operation(Primitive::Binary(Binary::Mul), [so_far, factor], Lit::TRUE).0
            }));
        }
        LinearForm::multiple(product.unwrap_or(NumVar::ONE), monomial.coefficient)
    }
}
