//! Rounding. The significand stays where it is, and a mask says which of its digits a small number loses.

use isat3_term::{FloatValue, Format, Rounding};

use super::{Bit, Circuit, Float, Int};

impl Circuit {
    /// For each digit, and for one place above them, whether it is worth less than `2^unit`.
    pub(super) fn dropped_digits(&mut self, exponent: &Int, unit: i32, precision: usize) -> Vec<Bit> {
        let shortfall = self.subtract(&Int::constant(unit + precision as i32 - 1), exponent);
        let count = self.maximum(&shortfall, &Int::constant(0));
        let count = self.minimum(&count, &Int::constant(precision + 1));
        (0..=precision).map(|place| self.less(&Int::constant(place), &count)).collect()
    }

    /// To `precision` digits and a multiple of `2^unit`, with no upper limit.
    pub fn round_digits(&mut self, float: &Float, precision: usize, unit: i32, rounding: Rounding) -> Float {
        let padded = float.padded(precision + 1).significand;
        let (tail, digits) = padded.split_at(padded.len() - precision - 1);
        // `digits[k]` is the guard digit if `k` are dropped.
        let dropped = self.dropped_digits(&float.exponent, unit, precision);
        let (mut odd, mut guard, mut sticky) = (Bit::FALSE, Bit::FALSE, self.any(tail.iter().copied()));
        for (count, &digit) in digits.iter().enumerate() {
            let is_count = self.and(count.checked_sub(1).map_or(Bit::TRUE, |below| dropped[below]), !dropped[count]);
            let parts = [
                (odd, is_count, digits.get(count + 1).copied().unwrap_or(Bit::FALSE)),
                (guard, is_count, digit),
                (sticky, dropped[count], digit),
            ];
            [odd, guard, sticky] = parts.map(|(so_far, applies, digit)| {
                let here = self.and(applies, digit);
                self.or(so_far, here)
            });
        }
        let (is_inexact, breaks_tie) = (self.or(guard, sticky), self.or(sticky, odd));
        let goes_outward = match rounding {
            Rounding::NearestEven => self.and(guard, breaks_tie),
            Rounding::NearestAway => guard,
            Rounding::Up | Rounding::Down => self.and(is_inexact, float.negative.negated_if(rounding == Rounding::Up)),
            Rounding::TowardZero => Bit::FALSE,
        };
        // The carry passes through the dropped digits, and if it passes all, the result is a power of two.
        let mut carry = goes_outward;
        let mut significand: Vec<Bit> = (0..precision)
            .map(|place| {
                let filled = self.or(digits[place + 1], dropped[place]);
                let sum = self.xor(filled, carry);
                carry = self.and(filled, carry);
                self.and(sum, !dropped[place])
            })
            .collect();
        significand[precision - 1] = Bit::TRUE;
        let raised = self.maximum(&float.exponent, &Int::constant(unit - 1));
        let (exponent, vanishes) = (self.increment_if(carry, &raised), self.and(dropped[precision - 1], !carry));
        let zero = self.or(float.zero, vanishes);
        self.exclusive(Float { zero, exponent: exponent.narrowed(unit, &exponent.highest), significand, ..*float })
    }

    pub fn round(&mut self, float: &Float, format: Format, rounding: Rounding) -> Float {
        let rounded = self.round_digits(float, format.precision() as usize, format.least_exponent(), rounding);
        self.limit(rounded, format, rounding)
    }

    /// Handles overflow.
    pub fn limit(&mut self, float: Float, format: Format, rounding: Rounding) -> Float {
        let is_huge = self.less(&Int::constant(format.max_exponent()), &float.exponent);
        let overflows = self.all([is_huge, !float.nan, !float.infinite, !float.zero]);
        let stays_finite = match rounding {
            Rounding::NearestEven | Rounding::NearestAway => Bit::FALSE,
            Rounding::Up | Rounding::Down => float.negative.negated_if(rounding == Rounding::Down),
            Rounding::TowardZero => Bit::TRUE,
        };
        let (is_largest, is_infinite) = (self.and(overflows, stays_finite), self.and(overflows, !stays_finite));
        let largest = Float::constant(FloatValue::largest(format, false)).with_sign(float.negative);
        let fitted = Float {
            infinite: self.or(float.infinite, is_infinite),
            exponent: float.exponent.narrowed(format.least_exponent(), format.max_exponent()),
            ..float
        };
        self.choose_float(is_largest, &largest, &fitted)
    }
}
