//! IEEE 754 arithmetic on ranks, for formats up to the size of a double. The hardware does the usual cases.

use isat3_term::{Format, Rounding};

use super::{FloatKind, FloatRule, LIMIT};

/// `significand * 2^exponent`. An odd significand of more than 55 bits may stand for a slightly different value.
#[derive(Clone, Copy)]
struct Unpacked {
    negative: bool,
    significand: u128,
    exponent: i32,
}

fn with_sign(magnitude: i128, negative: bool) -> i128 {
    if negative { !magnitude } else { magnitude }
}

fn magnitude(rank: i128) -> i128 {
    rank.max(!rank)
}

fn unpack(format: Format, rank: i128) -> Unpacked {
    let (bits, fraction_bits) = (magnitude(rank) as u64, format.precision() - 1);
    let shift = (bits >> fraction_bits).saturating_sub(1);
    Unpacked {
        negative: rank < 0,
        significand: (bits - (shift << fraction_bits)).into(),
        exponent: shift as i32 + format.least_exponent(),
    }
}

impl Unpacked {
    /// The same value with exactly this many bits, unless it is zero.
    fn widened(self, bits: u32) -> Unpacked {
        let shift = self.significand.leading_zeros() + bits - 128;
        Unpacked { significand: self.significand << shift, exponent: self.exponent - shift as i32, ..self }
    }

    /// The magnitude as a whole number of `2^unit`, which must fit.
    fn in_units(self, unit: i32, rounding: Rounding) -> u128 {
        let Ok(shift @ 1..) = u32::try_from(unit - self.exponent) else {
            return self.significand << (self.exponent - unit);
        };
        let kept = self.significand.unbounded_shr(shift);
        let dropped = self.significand - kept.unbounded_shl(shift);
        let half = 1u128.checked_shl(shift - 1).unwrap_or(u128::MAX);
        kept + u128::from(match rounding {
            Rounding::NearestEven => dropped > half || dropped == half && kept & 1 == 1,
            Rounding::NearestAway => dropped >= half,
            _ => dropped != 0 && self.rounds_outward(rounding),
        })
    }

    fn rounds_outward(self, rounding: Rounding) -> bool {
        rounding != Rounding::TowardZero && rounding != if self.negative { Rounding::Up } else { Rounding::Down }
    }

    fn round(self, format: Format, rounding: Rounding) -> i128 {
        if self.significand == 0 {
            return with_sign(0, self.negative);
        }
        let length = 128 - self.significand.leading_zeros() as i32;
        let unit = (self.exponent + length - format.precision() as i32).max(format.least_exponent());
        let bits = (i128::from(unit - format.least_exponent()) << (format.precision() - 1))
            + self.in_units(unit, rounding) as i128;
        with_sign(bits.min(format.infinity() - i128::from(!self.rounds_outward(rounding))), self.negative)
    }
}

fn convert(rank: i128, source: Format, target: Format, rounding: Rounding) -> i128 {
    if magnitude(rank) == source.infinity() {
        with_sign(target.infinity(), rank < 0)
    } else {
        unpack(source, rank).round(target, rounding)
    }
}

fn rank_of_double(value: f64) -> i128 {
    with_sign(value.abs().to_bits().into(), value.is_sign_negative())
}

pub(super) fn round_double(format: Format, value: f64, rounding: Rounding) -> i128 {
    convert(rank_of_double(value), Format::DOUBLE, format, rounding)
}

/// The format must fit a double.
#[inline]
pub fn value_of_rank(format: Format, rank: i128) -> f64 {
    let size = match format {
        Format::DOUBLE => f64::from_bits(magnitude(rank) as u64),
        Format::SINGLE => f32::from_bits(magnitude(rank) as u32).into(),
        _ => f64::from_bits(convert(magnitude(rank), format, Format::DOUBLE, Rounding::TowardZero) as u64),
    };
    if rank < 0 { -size } else { size }
}

impl FloatRule {
    /// The result for operands that are not NaN; nothing if it is NaN. Integers saturate at `LIMIT`.
    #[inline]
    pub fn at(self, x: i128, y: i128) -> Option<i128> {
        let is_native =
            self.rounding == Rounding::NearestEven && matches!(self.format, Format::SINGLE | Format::DOUBLE);
        let value = |rank| value_of_rank(self.format, rank);
        // A double has over twice a single's precision, so rounding twice does no harm in these operations.
        let result = match self.kind {
            FloatKind::Add if is_native => value(x) + value(y),
            FloatKind::Mul if is_native => value(x) * value(y),
            FloatKind::Div if is_native => value(x) / value(y),
            FloatKind::Square if is_native => value(x) * value(x),
            _ => return self.in_software(x, y),
        };
        let single = || with_sign((result as f32).abs().to_bits().into(), result.is_sign_negative());
        (!result.is_nan()).then(|| if self.format == Format::DOUBLE { rank_of_double(result) } else { single() })
    }

    fn in_software(self, x: i128, y: i128) -> Option<i128> {
        let FloatRule { kind, format, rounding } = self;
        let is_special = magnitude(x) == 0 || magnitude(x) == format.infinity();
        Some(match kind {
            FloatKind::Add => return self.sum(x, y),
            FloatKind::Mul | FloatKind::Div => return self.product(x, y),
            FloatKind::Square => return self.product(x, x),
            FloatKind::Sqrt if x < -1 => return None,
            FloatKind::Sqrt | FloatKind::RoundToIntegral if is_special => x,
            FloatKind::Sqrt => {
                let wide = unpack(format, x).widened(120);
                let square = wide.significand << (wide.exponent & 1);
                let root = square.isqrt();
                Unpacked { significand: root | u128::from(root * root != square), exponent: wide.exponent >> 1, ..wide }
                    .round(format, rounding)
            }
            FloatKind::RoundToIntegral => match unpack(format, x) {
                value if value.exponent >= 0 => x,
                value => {
                    Unpacked { significand: value.in_units(0, rounding), exponent: 0, ..value }.round(format, rounding)
                }
            },
            FloatKind::FromFloat(source) => convert(x, source, format, rounding),
            FloatKind::FromInteger => {
                Unpacked { negative: x < 0, significand: x.unsigned_abs(), exponent: 0 }.round(format, rounding)
            }
            FloatKind::ToInteger => {
                let value = unpack(format, x);
                let is_huge = value.exponent + 2 > value.significand.leading_zeros() as i32;
                (if is_huge { LIMIT } else { value.in_units(0, rounding) as i128 })
                    * if value.negative { -1 } else { 1 }
            }
        })
    }

    fn sum(self, x: i128, y: i128) -> Option<i128> {
        let (x, y) = if magnitude(x) >= magnitude(y) { (x, y) } else { (y, x) };
        match magnitude(x) == self.format.infinity() {
            true => return (y != !x).then_some(x),
            false if y == !x => return Some(with_sign(0, self.rounding == Rounding::Down)),
            false => {}
        }
        let (large, small) = (unpack(self.format, x), unpack(self.format, y));
        let (gap, addend) = ((large.exponent - small.exponent) as u32, small.significand << 64);
        let aligned = addend.unbounded_shr(gap);
        let aligned = aligned | u128::from(aligned.unbounded_shl(gap) != addend);
        let significand = if large.negative == small.negative {
            (large.significand << 64) + aligned
        } else {
            (large.significand << 64) - aligned
        };
        Some(Unpacked { significand, exponent: large.exponent - 64, ..large }.round(self.format, self.rounding))
    }

    fn product(self, x: i128, y: i128) -> Option<i128> {
        let (infinity, negative, divides) = (self.format.infinity(), (x < 0) != (y < 0), self.kind == FloatKind::Div);
        let (shrinking, growing) = if divides { (infinity, 0) } else { (0, infinity) };
        match (magnitude(x) == 0 || magnitude(y) == shrinking, magnitude(x) == infinity || magnitude(y) == growing) {
            (true, true) => return None,
            (true, false) => return Some(with_sign(0, negative)),
            (false, true) => return Some(with_sign(infinity, negative)),
            (false, false) => {}
        }
        let (a, b) = (unpack(self.format, x), unpack(self.format, y));
        let (significand, exponent) = if divides {
            let a = a.widened(120);
            (
                (a.significand / b.significand) | u128::from(!a.significand.is_multiple_of(b.significand)),
                a.exponent - b.exponent,
            )
        } else {
            (a.significand * b.significand, a.exponent + b.exponent)
        };
        Some(Unpacked { negative, significand, exponent }.round(self.format, self.rounding))
    }
}
