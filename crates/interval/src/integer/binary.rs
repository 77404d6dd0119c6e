//! Integer narrowing for `z = f(x, y)`. The rules see only clamped, nonempty ranges.

use super::{IntRange, LIMIT};
use crate::Binary;

impl Binary {
    /// The smallest range that holds every value. `Div` has no integer rule and gives every integer.
    pub fn int_image(self, x: IntRange, y: IntRange) -> IntRange {
        if x.is_empty() || y.is_empty() {
            return IntRange::EMPTY;
        }
        let (x, y) = (x.clamped(), y.clamped());
        match self {
            Self::Mul => product(x, y),
            Self::Min => IntRange::new(x.lo.min(y.lo), x.hi.min(y.hi)),
            Self::Max => IntRange::new(x.lo.max(y.lo), x.hi.max(y.hi)),
            Self::Div => IntRange::ENTIRE,
        }
    }

    /// Encloses the members of `x` that some member of `y` takes into `z`. `Mul` looks for no divisors.
    pub fn int_left_preimage(self, z: IntRange, x: IntRange, y: IntRange) -> IntRange {
        if z.is_empty() || x.is_empty() || y.is_empty() {
            return IntRange::EMPTY;
        }
        let (z, x, y) = (z.clamped(), x.clamped(), y.clamped());
        match self {
            Self::Mul if z.contains(0) && y.contains(0) => x,
            Self::Mul => x.intersect(over_positive(z, y)).hull(x.intersect(over_positive(-z, -y))),
            Self::Min => minimum_operand(z, x, y),
            Self::Max => -minimum_operand(-z, -x, -y),
            Self::Div => x,
        }
    }

    /// Encloses the members of `y` that some member of `x` takes into `z`.
    #[inline]
    pub fn int_right_preimage(self, z: IntRange, x: IntRange, y: IntRange) -> IntRange {
        self.int_left_preimage(z, y, x)
    }
}

/// An unbounded end needs no special case: times anything but 0, it stays at or beyond `LIMIT`.
fn product(x: IntRange, y: IntRange) -> IntRange {
    let times = |a: i128, b: i128| match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => i128::from(a) * i128::from(b),
        _ => a.saturating_mul(b),
    };
    let [a, b, c, d] = [times(x.lo, y.lo), times(x.lo, y.hi), times(x.hi, y.lo), times(x.hi, y.hi)];
    IntRange::new(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
}

/// The integers among the quotients of `z` by the reals from 1 on that `divisor` spans.
fn over_positive(z: IntRange, divisor: IntRange) -> IntRange {
    if divisor.hi < 1 {
        return IntRange::EMPTY;
    }
    let greatest = |dividend: i128| match dividend {
        LIMIT => LIMIT,
        0.. => floor_div(dividend, divisor.lo.max(1)),
        // An unbounded divisor exceeds the dividend in magnitude, and rightly gives -1.
        _ => floor_div(dividend, divisor.hi),
    };
    IntRange::new(-greatest(-z.lo), greatest(z.hi))
}

/// Divides by a positive number.
fn floor_div(dividend: i128, divisor: i128) -> i128 {
    match (i64::try_from(dividend), i64::try_from(divisor)) {
        (Ok(dividend), Ok(divisor)) => i128::from(dividend.div_euclid(divisor)),
        _ => dividend.div_euclid(divisor),
    }
}

/// Narrows `x` in `z = min(x, y)`.
fn minimum_operand(z: IntRange, x: IntRange, y: IntRange) -> IntRange {
    let y_is_minimum = y.intersect(z);
    x.intersect(if y_is_minimum.is_empty() { IntRange::new(z.lo, z.hi.min(y.hi)) } else { IntRange::at_least(z.lo) })
}
