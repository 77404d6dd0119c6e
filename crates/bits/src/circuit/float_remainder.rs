//! The remainder of IEEE 754. The quotient can have thousands of digits, of which only the last matters. So the
//! dividend's power of two is reduced by repeated squaring, and the circuit grows with the exponent's width, not its range.

use isat3_term::{Format, Rounding};

use super::{Bit, Circuit, Float, Int};

/// Up to this many precisions between the exponents, one long division takes fewer gates than squaring.
const NEAR_PRECISIONS: usize = 3;

impl Circuit {
    /// Rounded already, because it is exact.
    pub fn float_remainder(&mut self, a: &Float, b: &Float, format: Format) -> Float {
        // The unit is half of the divisor's last place. A dividend with a finer one is below half the divisor.
        let unit = self.offset(&b.exponent, -(b.significand.len() as i32));
        let last_place = self.offset(&a.exponent, 1 - a.significand.len() as i32);
        let (gap, divisor) = (self.subtract(&last_place, &unit), Int::unsigned(&b.significand).shifted_up(1));
        let distance = gap.narrowed(0, gap.highest.clone().max(0.into()));

        // Modulo twice the divisor, the parity of the quotient is still to be seen.
        let residue = self.scaled_residue(&a.significand, &distance, &divisor.shifted_up(1));
        let excess = self.subtract(&residue, &divisor);
        let is_odd = !excess.sign();
        let remainder = self.choose(is_odd, &excess, &residue).narrowed(0, &divisor.highest);
        let (is_past_half, lack) =
            (self.less_or(&divisor, &remainder.shifted_up(1), is_odd), self.subtract(&divisor, &remainder));
        let (size, negative) = (self.choose(is_past_half, &lack, &remainder), self.xor(a.negative, is_past_half));
        let exact = self.normalize(negative, size.narrowed(0, &size.highest).bits, &unit);
        let rounded = self.round(&exact, format, Rounding::TowardZero);

        let (stays, nan) = (self.any([a.zero, b.infinite, gap.sign()]), self.any([a.nan, b.nan, a.infinite, b.zero]));
        let result = self.choose_float(stays, a, &rounded);
        self.exclusive(Float { nan, ..result })
    }

    /// `digits * 2^distance mod modulus`
    fn scaled_residue(&mut self, digits: &[Bit], distance: &Int, modulus: &Int) -> Int {
        let (precision, reach) = (digits.len(), distance.highest.to_usize_wrapping());
        if reach <= NEAR_PRECISIONS * precision {
            let scaled = self.shift_up([digits, &vec![Bit::FALSE; reach]].concat(), distance);
            return self.residue(&scaled, modulus);
        }
        let squarings = (0..).find(|places| reach >> places <= precision).expect("shifts end in 0");
        let one = Int::constant(1).low_bits(precision + 1);
        let mut power = Int::unsigned(&self.shift_up(one, &distance.shifted_down(squarings)));
        for place in (0..squarings).rev() {
            let square = self.multiply(&power, &power, true);
            let next = self.choose(distance.bit(place), &square.shifted_up(1), &square);
            power = self.residue(&next.bits, modulus);
        }
        let scaled = self.multiply(&Int::unsigned(digits), &power, true);
        self.residue(&scaled.bits, modulus)
    }

    /// That it is below the modulus is stated outright, since a SAT solver would have to prove it row by row.
    fn residue(&mut self, digits: &[Bit], modulus: &Int) -> Int {
        let [_, residue] = self.divide_naturals(&Int::unsigned(digits), modulus);
        let is_reduced = self.less(&residue, modulus);
        self.required.push(is_reduced);
        residue
    }
}
