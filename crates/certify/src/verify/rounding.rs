//! The checker's own rounding. MPFR finds the leading digits of a fraction, and the format's rules are applied to those.

use std::cmp::Ordering;

use isat3_term::{FloatValue, Format, Rounding};
use rug::float::Round;
use rug::{Float, Integer, Rational};

/// Whether a magnitude rises to the next unit. `half` is the first dropped bit, and `beyond` says if a later one is set.
fn goes_outward(rounding: Rounding, negative: bool, is_odd: bool, [half, beyond]: [bool; 2]) -> bool {
    match rounding {
        Rounding::NearestEven => half && (beyond || is_odd),
        Rounding::NearestAway => half,
        Rounding::Up => !negative && (half || beyond),
        Rounding::Down => negative && (half || beyond),
        Rounding::TowardZero => false,
    }
}

pub fn to_whole(value: &Rational, rounding: Rounding) -> Integer {
    let (halves, rest) = (value.numer().clone().abs() << 1u32).div_rem(value.denom().clone());
    let outward = goes_outward(rounding, value.is_negative(), halves.get_bit(1), [halves.is_odd(), !rest.is_zero()]);
    let size = (halves >> 1u32) + u32::from(outward);
    if value.is_negative() { -size } else { size }
}

/// Zero gives +0, and what underflows keeps its sign.
pub fn to_float(format: Format, value: &Rational, rounding: Rounding) -> FloatValue {
    let (negative, precision, least) = (value.is_negative(), format.precision(), format.least_exponent());
    let (leading, error) = Float::with_val_round(precision + 1, value, Round::Zero);
    let (digits, exponent) = match leading.to_integer_exp() {
        Some((digits, exponent)) if !leading.is_zero() => (digits.abs().to_u128_wrapping(), exponent),
        _ => (0, least - 1),
    };
    let magnitude = if digits != 0 && exponent + precision as i32 > format.max_exponent() {
        (format.infinity() - 1) as u128 + u128::from(goes_outward(rounding, negative, true, [true; 2]))
    } else {
        let unit = least.max(exponent + 1);
        let below_half = (unit - exponent - 1).min(127);
        let halves = digits >> below_half;
        let beyond = error != Ordering::Equal || halves << below_half != digits;
        let outward = goes_outward(rounding, negative, halves & 2 != 0, [halves & 1 != 0, beyond]);
        // The hidden bit, and a carry, add to the exponent's field.
        (((unit - least) as u128) << (precision - 1)) + (halves >> 1) + u128::from(outward)
    };
    FloatValue::from_bits(format, u128::from(negative) << (format.width() - 1) | magnitude)
}
