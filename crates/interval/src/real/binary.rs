//! Narrowing for `z = f(x, y)`. A preimage is a subset of the operand that it narrows.

use super::Interval;
use crate::Binary;

impl Binary {
    /// Encloses the function over the pairs where it is defined.
    #[inline]
    pub fn image(self, x: Interval, y: Interval) -> Interval {
        match self {
            Self::Mul => x * y,
            Self::Div => x.over(y),
            Self::Min => minimum(x, y),
            Self::Max => -minimum(-x, -y),
        }
    }

    /// Encloses the members of `x` that some member of `y` takes into `z`.
    #[inline]
    pub fn left_preimage(self, z: Interval, x: Interval, y: Interval) -> Interval {
        match self {
            Self::Mul => factor(z, x, y),
            Self::Div => by_sign(y, |divisor| x.intersect(z * divisor)),
            Self::Min => minimum_operand(z, x, y),
            Self::Max => -minimum_operand(-z, -x, -y),
        }
    }

    /// Encloses the members of `y` that some member of `x` takes into `z`.
    #[inline]
    pub fn right_preimage(self, z: Interval, x: Interval, y: Interval) -> Interval {
        match self {
            Self::Div => by_sign(y, |divisor| factor(x, divisor, z)),
            Self::Mul | Self::Min | Self::Max => self.left_preimage(z, y, x),
        }
    }

    /// The approximate value, or NaN where it is undefined.
    #[inline]
    pub fn at(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Mul => x * y,
            Self::Div if y == 0.0 => f64::NAN,
            Self::Div => x / y,
            Self::Min | Self::Max if x.is_nan() || y.is_nan() => f64::NAN,
            Self::Min => x.min(y),
            Self::Max => x.max(y),
        }
    }
}

/// Joins the results of `narrow` on the positive and on the negative members of `divisor`.
#[inline]
fn by_sign(divisor: Interval, narrow: impl Fn(Interval) -> Interval) -> Interval {
    let on = |sign: Interval| match divisor.intersect(sign) {
        part if part.is_empty() => Interval::EMPTY,
        part => narrow(part),
    };
    on(Interval::POSITIVE).hull(on(-Interval::POSITIVE))
}

/// Narrows `x` in `product = x * other`.
#[inline]
fn factor(product: Interval, x: Interval, other: Interval) -> Interval {
    if product.contains(0.0) && other.contains(0.0) { x } else { product.quotients_within(other, x) }
}

#[inline]
fn minimum(x: Interval, y: Interval) -> Interval {
    if x.is_empty() | y.is_empty() {
        return Interval::EMPTY;
    }
    Interval::from_ends(x.negated_lower().looser(y.negated_lower()), x.upper().tighter(y.upper()))
}

/// Narrows `x` in `z = min(x, y)`.
#[inline]
fn minimum_operand(z: Interval, x: Interval, y: Interval) -> Interval {
    if y.is_empty() {
        return Interval::EMPTY;
    }
    let is_the_minimum = x.intersect(z).intersect(y.and_below());
    let is_above_it = x.intersect(y.intersect(z).and_above());
    is_the_minimum.hull(is_above_it)
}
