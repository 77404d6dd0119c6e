//! The meaning of wrapping, of rounding down, and of division by a constant.

use isat3_term::{Division, IntOp};
use rug::Rational;

use super::{Context, Definition};
use crate::math::{End, Interval, Polynomial};
use crate::{Checked, require};

impl Context {
    pub(super) fn require_integer_result(&self, op: IntOp, values: &[Polynomial], witness: &Polynomial) -> Checked<()> {
        let divisor = |division: Division| {
            let is_natural = self.evaluate(&values[0]).is_within(&Interval::from_zero(false));
            require(division == Division::Euclidean || is_natural, "the dividend may be negative")?;
            self.constant(values[1].clone())?.filter(|it| *it != 0).ok_or(String::from("the divisor is no constant"))
        };
        let is_result = match op {
            IntOp::Wrap(word) => {
                let (lowest, highest) = word.ends();
                self.is_remainder(&values[0], (highest + 1u8 - &lowest).into(), lowest.into(), witness)?
            }
            IntOp::Remainder(division) => self.is_remainder(&values[0], divisor(division)?.abs(), 0.into(), witness)?,
            IntOp::Quotient(division) => self.is_floor(&values[0], divisor(division)?, witness)?,
            IntOp::Floor => self.is_floor(&values[0], 1.into(), witness)?,
            IntOp::Bitwise(..) => false,
        };
        require(is_result, "that is not the result of the operator")
    }

    /// Whether the values lie from `lowest` up to, but not at, one period further.
    fn is_in_period(&self, polynomial: &Polynomial, lowest: Rational, period: &Rational) -> bool {
        let beyond = End::new(&lowest + period, true);
        self.evaluate(polynomial).is_within(&Interval([Some(End::new(lowest, false)), Some(beyond)]))
    }

    fn is_remainder(
        &self,
        dividend: &Polynomial,
        modulus: Rational,
        lowest: Rational,
        witness: &Polynomial,
    ) -> Checked<bool> {
        Ok(self.is_in_period(witness, lowest, &modulus)
            && self.is_always_whole(dividend.clone().minus(witness).scaled(&modulus.recip()))?)
    }

    fn is_floor(&self, value: &Polynomial, modulus: Rational, witness: &Polynomial) -> Checked<bool> {
        if let Some(var) = witness.as_variable()
            && let Definition::Floor { dividend, divisor } = &self.definitions[var]
        {
            return Ok(*divisor == modulus && self.are_equal(dividend, value)?);
        }
        let remainder = value.clone().minus(&witness.clone().scaled(&modulus));
        Ok(self.state.is_whole(witness) && self.is_in_period(&remainder, 0.into(), &modulus))
    }
}
