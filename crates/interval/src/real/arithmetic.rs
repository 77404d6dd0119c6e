//! The four operations. Each gives the smallest interval with double ends that holds the exact set.

use super::Interval;
use std::ops::{Add, Mul, Neg, Sub};

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::from_ends(self.upper(), self.negated_lower())
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::from_ends(self.negated_lower().plus(other.negated_lower()), self.upper().plus(other.upper()))
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            Self::EMPTY
        } else if other.lo >= 0.0 {
            self.times_non_negative(other)
        } else if other.hi <= 0.0 {
            (-self).times_non_negative(-other)
        } else if self.lo >= 0.0 {
            other.times_non_negative(self)
        } else if self.hi <= 0.0 {
            (-other).times_non_negative(-self)
        } else {
            let (a, b, c, d) = (self.negated_lower(), self.upper(), other.negated_lower(), other.upper());
            Self::from_ends(a.times(d).looser(b.times(c)), a.times(c).looser(b.times(d)))
        }
    }
}

impl Interval {
    #[inline]
    fn times_non_negative(self, factor: Self) -> Self {
        let (least, most) = (-factor.negated_lower(), factor.upper());
        Self::from_ends(
            self.negated_lower().times(if self.lo < 0.0 { most } else { least }),
            self.upper().times(if self.hi > 0.0 { most } else { least }),
        )
    }

    /// The quotients by the positive members of `divisor`.
    #[inline]
    fn over_positive(self, divisor: Self) -> Self {
        let divisor = divisor.intersect(Self::POSITIVE);
        if self.is_empty() | divisor.is_empty() {
            return Self::EMPTY;
        }
        let (least, most) = (-divisor.negated_lower(), divisor.upper());
        Self::from_ends(
            self.negated_lower().over(if self.lo < 0.0 { least } else { most }),
            self.upper().over(if self.hi > 0.0 { least } else { most }),
        )
    }

    /// The quotients that lie in `within`. Each sign of the divisor is cut down separately, to use the gap between them.
    #[inline]
    pub(super) fn quotients_within(self, divisor: Self, within: Self) -> Self {
        let by_positive = if divisor.hi > 0.0 { self.over_positive(divisor).intersect(within) } else { Self::EMPTY };
        if divisor.lo >= 0.0 {
            by_positive
        } else {
            by_positive.hull((-self).over_positive(-divisor).intersect(within))
        }
    }

    /// The quotients by the nonzero members of `divisor`.
    #[inline]
    pub(super) fn over(self, divisor: Self) -> Self {
        self.quotients_within(divisor, Self::ENTIRE)
    }

    /// The members' absolute values.
    #[inline]
    pub(super) fn abs(self) -> Self {
        if self.lo >= 0.0 {
            self
        } else if self.hi <= 0.0 {
            -self
        } else {
            Self::from_ends(Self::NON_NEGATIVE.negated_lower(), self.negated_lower().looser(self.upper()))
        }
    }

    /// The members whose absolute value is in `magnitudes`, which has no negative member.
    #[inline]
    pub(super) fn with_abs_in(self, magnitudes: Self) -> Self {
        self.intersect(magnitudes).hull(self.intersect(-magnitudes))
    }
}
