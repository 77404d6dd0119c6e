//! The operations of IEEE 754, before rounding. A result is exact, or has two digits more than the operands, of which
//! the lowest also stands for all that would follow.

use isat3_term::Rounding;

use super::{Bit, Circuit, Float, Int};

impl Circuit {
    /// The mode decides only the sign of a zero.
    pub fn float_sum(&mut self, a: &Float, b: &Float, rounding: Rounding) -> Float {
        let length = a.significand.len().max(b.significand.len()) + 3;
        // One order for both spellings of a sum lets them share their gates.
        let (a, b) = if a.bits().le(b.bits()) {
            (a.padded(length), b.padded(length))
        } else {
            (b.padded(length), a.padded(length))
        };
        let (is_swapped, subtracts) = (self.is_smaller(&a, &b), self.xor(a.negative, b.negative));
        let (large, small) = (self.choose_float(is_swapped, &b, &a), self.choose_float(is_swapped, &a, &b));
        let gap = self.subtract(&large.exponent, &small.exponent);
        let distance = self.minimum(&gap.narrowed(0, &gap.highest), &Int::constant(length.next_power_of_two() - 1));
        let present = small.significand.iter().map(|&digit| self.and(digit, !small.zero)).collect();
        let aligned = Int::unsigned(&self.shift_down_sticky(present, &distance));
        let addend = self.choose(subtracts, &aligned.complement(), &aligned);
        let digits = self.add_with_carry(&Int::unsigned(&large.significand), &addend, subtracts).low_bits(length + 1);
        let unit = self.offset(&large.exponent, 1 - length as i32);
        let sum = self.normalize(large.negative, digits, &unit);

        let (zero, clash) = (self.or(sum.zero, large.zero), self.all([a.infinite, b.infinite, subtracts]));
        let (nan, infinite) = (self.any([a.nan, b.nan, clash]), self.or(a.infinite, b.infinite));
        let cancels = self.all([zero, subtracts, !infinite]);
        let negative = self.ite(cancels, (rounding == Rounding::Down).into(), large.negative);
        self.exclusive(Float { nan, infinite, zero, negative, ..sum })
    }

    pub fn float_product(&mut self, a: &Float, b: &Float) -> Float {
        let digits = self
            .multiply(&Int::unsigned(&a.significand), &Int::unsigned(&b.significand), true)
            .low_bits(a.significand.len() + b.significand.len());
        let exponent = self.add(&a.exponent, &b.exponent);
        self.combine(a, b, &digits, &exponent)
    }

    pub fn float_quotient(&mut self, a: &Float, b: &Float) -> Float {
        let precision = a.significand.len();
        let [quotient, remainder] = self
            .divide_naturals(&Int::unsigned(&a.significand).shifted_up(precision + 1), &Int::unsigned(&b.significand));
        let digits = [vec![self.is_nonzero(&remainder)], quotient.low_bits(precision + 2)].concat();
        let exponent = self.add(&a.exponent, &b.exponent.complement());
        self.combine(a, &Float { infinite: b.zero, zero: b.infinite, ..b.clone() }, &digits, &exponent)
    }

    /// A product's sign and special cases. One of the two highest digits is set, and `exponent` is that of the lower.
    fn combine(&mut self, a: &Float, b: &Float, digits: &[Bit], exponent: &Int) -> Float {
        let (&is_high, lower) = digits.split_last().expect("digits");
        let mut significand = self.choose_bits(is_high, lower, &[&[Bit::FALSE], lower].concat());
        significand.push(Bit::TRUE);
        let (infinite, zero) = (self.or(a.infinite, b.infinite), self.or(a.zero, b.zero));
        let clash = self.and(infinite, zero);
        let (nan, negative, exponent) =
            (self.any([a.nan, b.nan, clash]), self.xor(a.negative, b.negative), self.increment_if(is_high, exponent));
        self.exclusive(Float { nan, infinite, zero, negative, exponent, significand })
    }

    pub fn float_root(&mut self, a: &Float) -> Float {
        let (precision, digits) = (a.significand.len(), Int::unsigned(&a.significand));
        let scaled =
            self.choose(a.exponent.bit(0), &digits.shifted_up(precision + 2), &digits.shifted_up(precision + 1));
        let [root, remainder] = self.square_root(&scaled);
        let significand = [vec![self.is_nonzero(&remainder)], root.low_bits(precision), vec![Bit::TRUE]].concat();
        let is_outside = self.and(a.negative, !a.zero);
        let nan = self.or(a.nan, is_outside);
        self.exclusive(Float { nan, exponent: a.exponent.shifted_down(1), significand, ..*a })
    }
}
