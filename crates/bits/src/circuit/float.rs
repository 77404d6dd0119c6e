//! Unpacked floats: how they are made, read and compared. A subnormal number is normalised like any other.

use isat3_term::{FloatValue, Format, Rounding};
use rug::{Integer, Rational};

use super::{Bit, Circuit, Int};

#[derive(Clone, Debug)]
pub struct Float {
    /// At most one of these three holds, and then the exponent and the significand mean nothing.
    pub nan: Bit,
    pub infinite: Bit,
    pub zero: Bit,
    pub negative: Bit,
    /// That of the leading digit.
    pub exponent: Int,
    /// Lowest first. The last is true.
    pub significand: Vec<Bit>,
}

impl Float {
    pub fn constant(value: FloatValue) -> Float {
        let precision = value.format.precision();
        let size = value.to_rational().filter(|number| !number.is_zero()).unwrap_or(1.into()).abs();
        let exponent = size.numer().significant_bits() as i32 - size.denom().significant_bits() as i32;
        let digits = size << (precision as i32 - 1 - exponent);
        let [nan, infinite, zero, negative] =
            [value.rank.is_none(), value.is_infinite(), value.magnitude() == Some(0), value.is_negative()]
                .map(Bit::from);
        Float {
            nan,
            infinite,
            zero,
            negative,
            exponent: Int::constant(exponent),
            significand: Int::constant(digits.numer()).low_bits(precision as usize),
        }
    }

    pub fn bits(&self) -> impl Iterator<Item = Bit> {
        [self.nan, self.infinite, self.zero, self.negative]
            .into_iter()
            .chain(self.exponent.bits.iter().chain(&self.significand).copied())
    }

    pub fn value(&self, format: Format, truth: impl Fn(Bit) -> bool) -> FloatValue {
        match () {
            () if truth(self.nan) => FloatValue::nan(format),
            () if truth(self.infinite) => FloatValue::infinity(format, truth(self.negative)),
            () if truth(self.zero) => FloatValue::zero(format, truth(self.negative)),
            () => {
                let scale = self.exponent.value(&truth).to_i32_wrapping() + 1 - self.significand.len() as i32;
                let size = Rational::from(Int::unsigned(&self.significand).value(&truth)) << scale;
                FloatValue::round(format, &if truth(self.negative) { -size } else { size }, Rounding::NearestEven)
            }
        }
    }

    /// With at least so many digits.
    pub fn padded(&self, length: usize) -> Float {
        Float {
            significand: [&vec![Bit::FALSE; length.saturating_sub(self.significand.len())], &self.significand[..]]
                .concat(),
            ..self.clone()
        }
    }

    pub fn with_sign(&self, negative: Bit) -> Float {
        Float { negative, ..self.clone() }
    }
}

impl Circuit {
    /// NaN, or any float of the format with the signs and magnitudes of those between two ranks.
    pub fn float_input(&mut self, format: Format, [lowest, highest]: [i128; 2]) -> Float {
        let (least, greatest) = (lowest.max(!highest).max(0), highest.max(!lowest).max(0));
        let [lowest_exponent, highest_exponent] = [least, greatest].map(|rank| {
            Float::constant(FloatValue { format, rank: Some(rank.clamp(1, format.infinity() - 1)) }).exponent.lowest
        });
        let exponent = self.integer_input(lowest_exponent.min(highest_exponent.clone()), highest_exponent);
        let mut significand = self.dropped_digits(&exponent, format.least_exponent(), format.precision() as usize);
        significand.truncate(format.precision() as usize - 1);
        for digit in &mut significand {
            let free = self.input();
            *digit = self.and(free, !*digit);
        }
        significand.push(Bit::TRUE);
        let [nan, infinite, zero, negative] = [true, greatest == format.infinity(), least == 0, lowest < 0]
            .map(|is_possible| if is_possible { self.input() } else { Bit::FALSE });
        self.exclusive(Float {
            nan,
            infinite,
            zero,
            negative: if highest < 0 { Bit::TRUE } else { negative },
            exponent,
            significand,
        })
    }

    /// Lets NaN override infinity, and both override zero.
    pub(super) fn exclusive(&mut self, float: Float) -> Float {
        Float {
            infinite: self.and(float.infinite, !float.nan),
            zero: self.all([float.zero, !float.infinite, !float.nan]),
            ..float
        }
    }

    /// `digits * 2^unit`, exactly. Leading digits that are always 0 are not kept.
    pub fn normalize(&mut self, negative: Bit, mut digits: Vec<Bit>, unit: &Int) -> Float {
        while digits.len() > 1 && digits.last() == Some(&Bit::FALSE) {
            digits.pop();
        }
        let (length, zero) = (digits.len(), !self.any(digits.iter().rev().copied()));
        let mut distance = vec![Bit::FALSE; length.next_power_of_two().ilog2() as usize];
        for (stage, is_blank) in distance.iter_mut().enumerate().rev() {
            let (kept, top) = digits.split_at(length - (1 << stage));
            *is_blank = !self.any(top.iter().rev().copied());
            digits = self.choose_bits(*is_blank, &[&vec![Bit::FALSE; 1 << stage], kept].concat(), &digits);
        }
        digits[length - 1] = Bit::TRUE;
        let exponent = self.sum(vec![
            (unit.clone(), false),
            (Int::constant(length - 1), false),
            (Int::unsigned(&distance).narrowed(0, length - 1), true),
        ]);
        Float { nan: Bit::FALSE, infinite: Bit::FALSE, zero, negative, exponent, significand: digits }
    }

    pub fn unpack(&mut self, format: Format, pattern: &Int) -> Float {
        let bits = pattern.low_bits(format.width() as usize);
        let (fraction, exponent) = bits[..bits.len() - 1].split_at(format.precision() as usize - 1);
        let (is_normal, is_special, has_fraction) = (
            self.any(exponent.iter().copied()),
            self.all(exponent.iter().copied()),
            self.any(fraction.iter().copied()),
        );
        let biased = self.choose(is_normal, &Int::unsigned(exponent), &Int::constant(1));
        let unit = self.offset(&biased, format.least_exponent() - 1);
        let float =
            self.normalize(bits[bits.len() - 1], [fraction, &[is_normal]].concat(), &unit).padded(fraction.len() + 1);
        let nan = self.and(is_special, has_fraction);
        self.exclusive(Float {
            nan,
            infinite: is_special,
            exponent: float.exponent.narrowed(format.least_exponent(), format.max_exponent()),
            ..float
        })
    }

    /// The float over `2^unit`, rounded toward zero, modulo `2^width`. NaN and the infinities give 0.
    pub fn in_units(&mut self, float: &Float, unit: i32, width: usize) -> Int {
        let (distance, precision) = (self.offset(&float.exponent, -unit), float.significand.len());
        let width = distance.highest.clone().max(Integer::ZERO).to_usize().map_or(width, |top| width.min(top + 1));
        let shifted = self.shift_up(
            [&float.significand[..], &vec![Bit::FALSE; width - 1]].concat(),
            &distance.narrowed(0, &distance.highest),
        );
        let is_void = self.any([float.nan, float.infinite, float.zero, distance.sign()]);
        let size = self.choose(is_void, &Int::constant(0), &Int::unsigned(&shifted[precision - 1..]));
        self.negate_if(float.negative, &size)
    }

    /// The significands have one length.
    pub fn choose_float(&mut self, condition: Bit, yes: &Float, no: &Float) -> Float {
        // A special value's digits mean nothing, so they need not be chosen.
        let is_special = |float: &Float| [float.nan, float.infinite, float.zero].contains(&Bit::TRUE);
        let for_digits = if is_special(yes) || is_special(no) { is_special(no).into() } else { condition };
        Float {
            nan: self.ite(condition, yes.nan, no.nan),
            infinite: self.ite(condition, yes.infinite, no.infinite),
            zero: self.ite(condition, yes.zero, no.zero),
            negative: self.ite(condition, yes.negative, no.negative),
            exponent: self.choose(for_digits, &yes.exponent, &no.exponent),
            significand: self.choose_bits(for_digits, &yes.significand, &no.significand),
        }
    }

    /// `|a| < |b|`, unless one is NaN.
    pub(super) fn is_smaller(&mut self, a: &Float, b: &Float) -> Bit {
        let by_digits = self.less(&Int::unsigned(&a.significand), &Int::unsigned(&b.significand));
        let if_regular = self.less_or(&a.exponent, &b.exponent, by_digits);
        let is_possible = self.any([b.infinite, a.zero, if_regular]);
        self.all([!a.infinite, !b.zero, is_possible])
    }

    /// Compares ranks, unless one is NaN.
    pub fn precedes(&mut self, a: &Float, b: &Float) -> Bit {
        let (smaller, larger) = (self.is_smaller(a, b), self.is_smaller(b, a));
        let (if_negative, if_positive) = (self.or(!b.negative, larger), self.and(!b.negative, smaller));
        self.ite(a.negative, if_negative, if_positive)
    }

    pub fn float_less(&mut self, a: &Float, b: &Float) -> Bit {
        let (precedes, are_zeros) = (self.precedes(a, b), self.and(a.zero, b.zero));
        self.all([!a.nan, !b.nan, !are_zeros, precedes])
    }

    pub fn float_at_most(&mut self, a: &Float, b: &Float) -> Bit {
        let above = self.float_less(b, a);
        self.all([!a.nan, !b.nan, !above])
    }

    pub fn float_equal(&mut self, a: &Float, b: &Float) -> Bit {
        let (are_identical, are_zeros) = (self.are_identical(a, b), self.and(a.zero, b.zero));
        let are_alike = self.or(are_zeros, are_identical);
        self.and(are_alike, !a.nan)
    }

    pub fn are_identical(&mut self, a: &Float, b: &Float) -> Bit {
        let digits = [
            self.equal(&a.exponent, &b.exponent),
            self.equal(&Int::unsigned(&a.significand), &Int::unsigned(&b.significand)),
        ];
        let same_digits = self.all(digits);
        let [infinite, zero, negative] =
            [(a.infinite, b.infinite), (a.zero, b.zero), (a.negative, b.negative)].map(|(a, b)| !self.xor(a, b));
        let same_size = self.any([a.infinite, a.zero, same_digits]);
        let same_number = self.all([!b.nan, infinite, zero, negative, same_size]);
        self.ite(a.nan, b.nan, same_number)
    }
}
