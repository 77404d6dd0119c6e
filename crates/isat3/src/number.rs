//! Ends and widths of intervals, and their exact spellings.
//!
//! Ends are whole numbers or doubles, so every denominator is a power of two and every expansion is finite.

use std::fmt;

use isat3_host::with_default_floats;
use rug::float::Round;
use rug::{Complete, Float, Integer, Rational};

/// The hexadecimal digits after the point of a double.
const DOUBLE_HEX_DIGITS: u32 = 13;

/// An exact number or an infinity.
///
/// `{}` gives its full decimal expansion, and `{:x}` the form `0x1.8000000000000p+1`. Neither rounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(pub(crate) Extended);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Extended {
    MinusInfinity,
    MinusZero,
    Finite(Rational),
    Infinity,
}

impl Number {
    /// The greatest double at or below the number.
    pub fn round_down(&self) -> f64 {
        self.to_double(isat3_term::double_below)
    }

    /// The least double at or above the number.
    pub fn round_up(&self) -> f64 {
        self.to_double(isat3_term::double_above)
    }

    /// A decimal at or below the number, with at most this many significant digits.
    pub fn to_digits_down(&self, digits: usize) -> String {
        self.to_digits(digits, Round::Down)
    }

    /// A decimal at or above the number, with at most this many significant digits.
    pub fn to_digits_up(&self, digits: usize) -> String {
        self.to_digits(digits, Round::Up)
    }

    fn to_double(&self, round: fn(&Rational) -> f64) -> f64 {
        match &self.0 {
            Extended::MinusInfinity => f64::NEG_INFINITY,
            Extended::MinusZero => -0.0,
            Extended::Finite(value) => with_default_floats(|_| round(value)),
            Extended::Infinity => f64::INFINITY,
        }
    }

    fn to_digits(&self, digits: usize, round: Round) -> String {
        let Extended::Finite(value) = &self.0 else { return self.to_string() };
        let (is_negative, digits, point) = with_default_floats(|_| {
            let exact = Float::with_val(value.numer().significant_bits().max(2), value);
            exact.to_sign_string_exp_round(10, Some(digits.max(1)), round)
        });
        let (sign, digits) = (if is_negative { "-" } else { "" }, digits.trim_end_matches('0'));
        match point {
            None => "0".into(),
            Some(point @ -4..=0) => format!("{sign}0.{}{digits}", "0".repeat(point.unsigned_abs() as usize)),
            Some(point @ 1..=9) if digits.len() <= point as usize => {
                format!("{sign}{digits:0<width$}", width = point as usize)
            }
            Some(point @ 1..=9) => format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..]),
            Some(point) => {
                format!("{sign}{}e{}", format!("{}.{}", &digits[..1], &digits[1..]).trim_end_matches('.'), point - 1)
            }
        }
    }

    /// `spell` writes a magnitude that is given as `numerator / 2^shift`.
    fn write(&self, formatter: &mut fmt::Formatter<'_>, spell: fn(Integer, u32) -> String) -> fmt::Result {
        match &self.0 {
            Extended::MinusInfinity => formatter.write_str("-inf"),
            Extended::Infinity => formatter.write_str("inf"),
            Extended::MinusZero => write!(formatter, "-{}", spell(Integer::ZERO, 0)),
            Extended::Finite(value) => {
                assert!(value.denom().is_power_of_two(), "ends are whole numbers or doubles");
                let sign = if value.is_negative() { "-" } else { "" };
                let magnitude = spell(value.numer().abs_ref().complete(), value.denom().significant_bits() - 1);
                write!(formatter, "{sign}{magnitude}")
            }
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(formatter, decimal)
    }
}

impl fmt::LowerHex for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(formatter, hexadecimal)
    }
}

/// `n / 2^k` is `n * 5^k / 10^k`. In lowest terms `n` is odd, so the last digit is not 0.
fn decimal(numerator: Integer, shift: u32) -> String {
    if shift == 0 {
        return numerator.to_string();
    }
    let places = shift as usize;
    let digits = (numerator * Integer::u_pow_u(5, shift).complete()).to_string();
    let mut text = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    text.insert(text.len() - places, '.');
    text
}

/// A number with more than 53 significant bits gets more digits than a double.
fn hexadecimal(numerator: Integer, shift: u32) -> String {
    let Some(trailing_zeros) = numerator.find_one(0) else { return "0x0.0000000000000p+0".to_owned() };
    let exponent = i64::from(numerator.significant_bits() - 1) - i64::from(shift);
    let odd = numerator >> trailing_zeros;
    let fraction_bits = odd.significant_bits() - 1;
    let places = fraction_bits.div_ceil(4).max(DOUBLE_HEX_DIGITS);
    let digits = (odd << (4 * places - fraction_bits)).to_string_radix(16);
    format!("0x1.{}p{exponent:+}", &digits[1..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spellings(value: Rational) -> (String, String) {
        let number = Number(Extended::Finite(value));
        (format!("{number}"), format!("{number:x}"))
    }

    #[test]
    fn doubles_agree_with_the_standard_library_and_with_their_bits() {
        let mut random = fastrand::Rng::with_seed(1);
        for double in (0..2000).map(|_| f64::from_bits(random.u64(..))).filter(|double| double.is_normal()) {
            let (decimal, hexadecimal) = spellings(Rational::from_f64(double).unwrap());
            assert_eq!(decimal, format!("{double:.1074}").trim_end_matches('0').trim_end_matches('.'));
            let (sign, bits) = (if double < 0.0 { "-" } else { "" }, double.abs().to_bits());
            assert_eq!(hexadecimal, format!("{sign}0x1.{:013x}p{:+}", bits % (1 << 52), (bits >> 52) as i64 - 1023));
        }
    }

    #[test]
    fn short_forms_round_outward() {
        for (value, down, up) in [
            (0.1, "0.1", "0.101"),
            (-12.345, "-12.4", "-12.3"),
            (2500.0, "2500", "2500"),
            (1.2345e-9, "1.23e-9", "1.24e-9"),
            (0.0, "0", "0"),
        ] {
            let number = Number(Extended::Finite(Rational::from_f64(value).unwrap()));
            assert_eq!((number.to_digits_down(3), number.to_digits_up(3)), (down.into(), up.into()));
        }
    }

    #[test]
    fn zero_subnormals_and_long_integers_are_exact() {
        assert_eq!(spellings(Rational::new()), ("0".into(), "0x0.0000000000000p+0".into()));
        let smallest = spellings(Rational::from(1) >> 1074u32);
        assert_eq!(smallest, (format!("{:.1074}", 5e-324), "0x1.0000000000000p-1074".into()));
        let long = spellings(Rational::from((1u64 << 53) + 1));
        assert_eq!(long, ("9007199254740993".into(), "0x1.00000000000008p+53".into()));
    }
}
