//! Identities between polynomials, given the definitions of their variables.
//!
//! The youngest variable is replaced first, so what two sides share cancels before it is multiplied out.

use isat3_term::Function;
use rug::Rational;
use smallvec::smallvec;

use super::{Context, Definition};
use crate::math::{Curve, Monomial, Polynomial, Var};
use crate::{Checked, require};

impl Context {
    /// What the variable equals in the current state, in older variables.
    fn expansion(&self, var: Var) -> Option<&Polynomial> {
        match self.definitions.get(var)? {
            Definition::Polynomial(polynomial) => Some(polynomial),
            Definition::Choice { condition, branches } => Some(&branches[usize::from(!self.state.value(condition)?)]),
            _ => None,
        }
    }

    /// For the square of a cosine. A sine without a name gets a number that no variable has.
    fn sine_beside(&self, (var, exponent): (Var, u32)) -> Option<Var> {
        match self.definitions.get(var)? {
            Definition::Curve { curve: Curve::Function(Function::Cos), operand, .. } if exponent > 1 => {
                Some(self.sines.get(operand).copied().unwrap_or(Var::MAX - operand))
            }
            _ => None,
        }
    }

    /// An equal polynomial in which nothing can be replaced. With `drops_wholes`, it may differ by an integer.
    fn reduce(&self, mut pending: Polynomial, drops_wholes: bool) -> Checked<Polynomial> {
        let (mut reduced, budget) = (Polynomial::default(), &self.budget);
        let is_integer = |&(var, _): &(Var, u32)| var < self.definitions.len() && self.state.is_integer(var);
        while let Some((mut monomial, mut coefficient)) = pending.0.pop_last() {
            if drops_wholes && monomial.iter().all(is_integer) {
                coefficient += reduced.0.remove(&monomial).unwrap_or_default();
                coefficient = coefficient.rem_round();
                if coefficient == 0 {
                    continue;
                }
            }
            let mut powers = monomial.iter().enumerate();
            if let Some((place, value)) = powers.clone().find_map(|(place, it)| Some((place, self.expansion(it.0)?))) {
                match monomial.remove(place).1 {
                    1 => pending.add_multiple((&monomial, &coefficient), value, budget)?,
                    exponent => {
                        pending.add_multiple((&monomial, &coefficient), &value.power(exponent, budget)?, budget)?
                    }
                }
            } else if let Some((place, sine)) = powers.find_map(|(place, it)| Some((place, self.sine_beside(*it)?))) {
                monomial[place].1 -= 2;
                monomial.retain(|power| power.1 > 0);
                let mut value = Polynomial::constant(1);
                value.add_term(Monomial::from_elem((sine, 2), 1), (-1).into());
                pending.add_multiple((&monomial, &coefficient), &value, budget)?;
            } else {
                reduced.add_term(monomial, coefficient);
            }
        }
        Ok(reduced)
    }

    /// The value, if the definitions make it constant.
    pub fn constant(&self, polynomial: Polynomial) -> Checked<Option<Rational>> {
        Ok(self.reduce(polynomial, false)?.as_constant())
    }

    pub fn are_equal(&self, left: &Polynomial, right: &Polynomial) -> Checked<bool> {
        Ok(left == right || self.reduce(left.clone().minus(right), false)?.0.is_empty())
    }

    pub fn require_equal(&self, left: &Polynomial, right: &Polynomial) -> Checked<()> {
        require(self.are_equal(left, right)?, "the polynomials are not equal")
    }

    pub(super) fn is_always_whole(&self, polynomial: Polynomial) -> Checked<bool> {
        Ok(self.reduce(polynomial, true)?.0.is_empty())
    }

    /// The two values of which a minimum, a maximum or an absolute value is one, and whether it is the greater.
    pub fn pieces(&self, var: Var) -> Option<([Polynomial; 2], bool)> {
        match self.definitions[var] {
            Definition::Extremum { is_maximum, operands } => Some((operands.map(Polynomial::variable), is_maximum)),
            Definition::Curve { curve: Curve::Abs, operand, .. } => {
                Some(([1, -1].map(|sign| Polynomial([(smallvec![(operand, 1)], sign.into())].into())), true))
            }
            _ => None,
        }
    }
}
