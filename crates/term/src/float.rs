//! IEEE 754 formats and values.
//!
//! A value other than NaN is named by its *rank*: its place in the order of all values of its format, where -0 comes
//! just before +0. The rank of a non-negative value is its bit pattern, and negation is `-1 - rank`.

use std::cmp::Ordering;

use rug::{Integer, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    exponent_bits: u8,
    precision: u8,
}

impl Format {
    pub const SINGLE: Format = Format { exponent_bits: 8, precision: 24 };
    pub const DOUBLE: Format = Format { exponent_bits: 11, precision: 53 };

    /// `precision` counts the hidden bit. Formats have up to 128 bits, of which up to 20 are the exponent's.
    pub fn new(exponent_bits: u32, precision: u32) -> Option<Format> {
        let is_supported = (2..=20).contains(&exponent_bits) && (2..=128 - exponent_bits).contains(&precision);
        is_supported.then_some(Format { exponent_bits: exponent_bits as u8, precision: precision as u8 })
    }

    pub fn exponent_bits(self) -> u32 {
        self.exponent_bits.into()
    }

    pub fn precision(self) -> u32 {
        self.precision.into()
    }

    pub fn width(self) -> u32 {
        self.exponent_bits() + self.precision()
    }

    /// Finite values are below `2^(max_exponent + 1)`. This is also the bias.
    pub fn max_exponent(self) -> i32 {
        (1 << (self.exponent_bits - 1)) - 1
    }

    /// The smallest positive value is 2 to this power.
    pub fn least_exponent(self) -> i32 {
        2 - self.max_exponent() - i32::from(self.precision)
    }

    /// The rank of +infinity, which is the highest.
    pub fn infinity(self) -> i128 {
        ((1 << self.exponent_bits) - 1) << (self.precision - 1)
    }

    /// Whether every value of the format is also a double.
    pub fn fits_double(self) -> bool {
        self.exponent_bits <= 11 && self.precision <= 53
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    NearestEven,
    NearestAway,
    Up,
    Down,
    TowardZero,
}

impl Rounding {
    pub fn to_integer(self, value: &Rational) -> Integer {
        let (fraction, below) = value.clone().fract_floor(Integer::new());
        let goes_up = match (self, fraction.cmp(&Rational::from((1, 2)))) {
            _ if fraction == 0 => false,
            (Rounding::Up, _) => true,
            (Rounding::Down, _) => false,
            (Rounding::TowardZero, _) => below < 0,
            (Rounding::NearestEven, Ordering::Equal) => below.is_odd(),
            (Rounding::NearestAway, Ordering::Equal) => below >= 0,
            (_, against_half) => against_half == Ordering::Greater,
        };
        below + u32::from(goes_up)
    }
}

/// Equality is identity: there is one NaN, and the zeros differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FloatValue {
    pub format: Format,
    /// Nothing for NaN.
    pub rank: Option<i128>,
}

impl FloatValue {
    pub fn nan(format: Format) -> Self {
        FloatValue { format, rank: None }
    }

    pub fn zero(format: Format, negative: bool) -> Self {
        FloatValue::signed(format, 0, negative)
    }

    pub fn infinity(format: Format, negative: bool) -> Self {
        FloatValue::signed(format, format.infinity(), negative)
    }

    /// The finite value of the greatest magnitude.
    pub fn largest(format: Format, negative: bool) -> Self {
        FloatValue::signed(format, format.infinity() - 1, negative)
    }

    fn signed(format: Format, magnitude: i128, negative: bool) -> Self {
        FloatValue { format, rank: Some(if negative { !magnitude } else { magnitude }) }
    }

    pub fn from_bits(format: Format, bits: u128) -> Self {
        let sign_bit = 1 << (format.width() - 1);
        let magnitude = (bits & (sign_bit - 1)) as i128;
        if magnitude > format.infinity() {
            FloatValue::nan(format)
        } else {
            FloatValue::signed(format, magnitude, bits & sign_bit != 0)
        }
    }

    /// NaN gives the positive quiet one.
    pub fn to_bits(self) -> u128 {
        let quiet_nan = self.format.infinity() | 1 << (self.format.precision - 2);
        self.magnitude().unwrap_or(quiet_nan) as u128 | u128::from(self.is_negative()) << (self.format.width() - 1)
    }

    /// The rank of the absolute value.
    pub fn magnitude(self) -> Option<i128> {
        self.rank.map(|rank| rank.max(!rank))
    }

    /// True of -0, and false of NaN.
    pub fn is_negative(self) -> bool {
        self.rank.is_some_and(|rank| rank < 0)
    }

    pub fn is_infinite(self) -> bool {
        self.magnitude() == Some(self.format.infinity())
    }

    /// Nothing for NaN and the infinities.
    pub fn to_rational(self) -> Option<Rational> {
        let magnitude = self.magnitude().filter(|_| !self.is_infinite())?;
        let fraction_bits = self.format.precision - 1;
        let shift = ((magnitude >> fraction_bits) - 1).max(0);
        let value =
            Rational::from(magnitude - (shift << fraction_bits)) << (shift as i32 + self.format.least_exponent());
        Some(if self.is_negative() { -value } else { value })
    }

    /// Zero gives +0, and what underflows keeps its sign.
    pub fn round(format: Format, value: &Rational, rounding: Rounding) -> Self {
        let negative = value.is_negative();
        let rough = value.numer().significant_bits() as i32 - value.denom().significant_bits() as i32;
        let exponent = rough - i32::from((value.clone().abs() >> rough) < 1);
        let fraction_bits = format.precision - 1;
        let shift =
            if value.is_zero() { 0 } else { (exponent - i32::from(fraction_bits) - format.least_exponent()).max(0) };
        let significand = rounding.to_integer(&(value.clone() >> (shift + format.least_exponent()))).abs();
        let rounds_inward =
            rounding == Rounding::TowardZero || rounding == if negative { Rounding::Up } else { Rounding::Down };
        let highest = format.infinity() - i128::from(rounds_inward);
        let magnitude = significand + (Integer::from(shift) << u32::from(fraction_bits));
        FloatValue::signed(format, magnitude.to_i128().map_or(highest, |magnitude| magnitude.min(highest)), negative)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_doubles_to_singles_agrees_with_the_hardware() {
        let mut state = 1u64;
        for _ in 0..20_000 {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            // Short significands make ties common, and the exponents pass both ends of the format.
            let double = ((state >> 37) as i32 - (1 << 26)) as f64 * 2f64.powi((state >> 20 & 511) as i32 % 320 - 200);
            let rounded =
                FloatValue::round(Format::SINGLE, &Rational::from_f64(double).unwrap(), Rounding::NearestEven);
            assert_eq!(rounded.to_bits(), u128::from((double as f32).to_bits()), "{double:e}");
            assert_eq!(rounded.to_rational(), Rational::from_f32(double as f32));
            assert_eq!(FloatValue::from_bits(Format::SINGLE, rounded.to_bits()), rounded);
        }
    }

    #[test]
    fn directed_rounding_overflows_only_outward() {
        let huge = Rational::from(-1) << 200u32;
        assert_eq!(FloatValue::round(Format::SINGLE, &huge, Rounding::Up), FloatValue::largest(Format::SINGLE, true));
        assert_eq!(
            FloatValue::round(Format::SINGLE, &huge, Rounding::Down),
            FloatValue::infinity(Format::SINGLE, true)
        );
    }
}
