//! Integer ranges whose ends are exact below `LIMIT` in magnitude, and unbounded from there on.
//!
//! Every result is clamped outward: `lo` into `-LIMIT..LIMIT` and `hi` into `1 - LIMIT..=LIMIT`. So negating an end or
//! adding 1 never overflows. Every empty result is `IntRange::EMPTY`.

use std::ops::Neg;

/// An upper end at or above this, or a lower end at or below its negation, is no bound.
pub const LIMIT: i128 = 1 << 126;

/// The integers from `lo` to `hi`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntRange {
    pub lo: i128,
    pub hi: i128,
}

impl IntRange {
    pub const LIMIT: i128 = LIMIT;
    pub const ENTIRE: Self = Self { lo: -LIMIT, hi: LIMIT };
    pub const EMPTY: Self = Self { lo: LIMIT - 1, hi: 1 - LIMIT };

    /// The range with these ends, clamped outward.
    #[inline]
    pub fn new(lo: i128, hi: i128) -> Self {
        let (lo, hi) = (lo.clamp(-LIMIT, LIMIT - 1), hi.clamp(1 - LIMIT, LIMIT));
        if lo > hi { Self::EMPTY } else { Self { lo, hi } }
    }

    #[inline]
    pub fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    #[inline]
    pub(super) fn at_least(lo: i128) -> Self {
        Self::new(lo, LIMIT)
    }

    #[inline]
    pub(super) fn clamped(self) -> Self {
        Self::new(self.lo, self.hi)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi && self.lo > -LIMIT && self.hi < LIMIT
    }

    #[inline]
    pub fn contains(self, value: i128) -> bool {
        (self.lo <= value || self.lo <= -LIMIT) && (value <= self.hi || self.hi >= LIMIT)
    }

    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The smallest range that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        if self.is_empty() {
            other.clamped()
        } else if other.is_empty() {
            self.clamped()
        } else {
            Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
        }
    }
}

impl Neg for IntRange {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(self.hi.saturating_neg(), self.lo.saturating_neg())
    }
}
