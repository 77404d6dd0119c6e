//! Quotients and roots, digit by digit.

use isat3_term::Division;
use rug::Integer;

use super::{Bit, Circuit, Int};

impl Circuit {
    /// The quotient and the remainder. They mean nothing for a zero divisor.
    pub fn divide(&mut self, division: Division, dividend: &Int, divisor: &Int) -> [Int; 2] {
        if let Some(power) = divisor.as_constant().filter(|divisor| divisor.is_power_of_two())
            && (division == Division::Euclidean || dividend.lowest >= 0)
        {
            let places = power.significant_bits() as usize - 1;
            return [dividend.shifted_down(places), Int::unsigned(&dividend.low_bits(places))];
        }
        let (size, sign) = (self.absolute(divisor), dividend.sign());
        let [quotient, remainder] = if division == Division::Truncated {
            let natural = self.absolute(dividend);
            self.divide_naturals(&natural, &size).map(|result| self.negate_if(sign, &result))
        } else {
            // If -a - 1 = q * b + r, then a = (-q - 1) * b + (b - r - 1).
            let natural = self.choose(sign, &dividend.complement(), dividend);
            let [quotient, remainder] = self.divide_naturals(&natural.narrowed(0, &natural.highest), &size);
            let rest = self.add(&size, &remainder.complement()).narrowed(0, size.highest.clone() - 1);
            [self.choose(sign, &quotient.complement(), &quotient), self.choose(sign, &rest, &remainder)]
        };
        [self.negate_if(divisor.sign(), &quotient), remainder]
    }

    pub fn divide_naturals(&mut self, dividend: &Int, divisor: &Int) -> [Int; 2] {
        let (mut digits, mut remainder) = (dividend.bits.clone(), Int::constant(0));
        for digit in digits.iter_mut().rev() {
            let doubled = self.increment_if(*digit, &remainder.shifted_up(1));
            (*digit, remainder) = self.subtract_if_possible(&doubled, divisor);
            remainder = remainder.narrowed(0, (divisor.highest.clone() - 1u32).max(Integer::ZERO));
        }
        [Int::unsigned(&digits).narrowed(0, dividend.highest.clone() / divisor.lowest.clone().max(1.into())), remainder]
    }

    /// The root, rounded down, and what its square lacks.
    pub fn square_root(&mut self, natural: &Int) -> [Int; 2] {
        let (mut root, mut remainder) = (Int::constant(0), Int::constant(0));
        for pair in (0..natural.bits.len() / 2).rev() {
            let (extended, trial) = (
                self.add(&remainder.shifted_up(2), &Int::unsigned(&[natural.bit(2 * pair), natural.bit(2 * pair + 1)])),
                self.offset(&root.shifted_up(2), 1),
            );
            let (digit, rest) = self.subtract_if_possible(&extended, &trial);
            root = self.increment_if(digit, &root.shifted_up(1));
            remainder = rest.narrowed(0, root.highest.clone() * 2);
        }
        [root, remainder]
    }

    fn subtract_if_possible(&mut self, from: &Int, amount: &Int) -> (Bit, Int) {
        if from.highest < amount.lowest {
            return (Bit::FALSE, from.clone());
        }
        let difference = self.subtract(from, amount);
        (!difference.sign(), self.choose(difference.sign(), from, &difference))
    }
}
