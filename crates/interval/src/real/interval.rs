//! Intervals as sets. Ends are never NaN, and infinite ends are open.
//!
//! Arguments may be empty in any way. From nonempty arguments, an empty result is `Interval::EMPTY`.

use super::end::End;
use crate::round::{negate, sub_up};

const INFINITY: f64 = f64::INFINITY;

/// A connected set of reals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
    pub lo_open: bool,
    pub hi_open: bool,
}

impl Interval {
    pub const ENTIRE: Self = Self::open(-INFINITY, INFINITY);
    pub const EMPTY: Self = Self::open(INFINITY, -INFINITY);
    pub(super) const POSITIVE: Self = Self::open(0.0, INFINITY);
    pub(super) const NON_NEGATIVE: Self = Self::closed(0.0, INFINITY);

    /// The reals from `lo` to `hi`, with each end that is finite.
    #[inline]
    pub const fn closed(lo: f64, hi: f64) -> Self {
        Self { lo, hi, lo_open: lo.is_infinite(), hi_open: hi.is_infinite() }
    }

    /// The reals strictly between `lo` and `hi`.
    #[inline]
    pub const fn open(lo: f64, hi: f64) -> Self {
        Self { lo, hi, lo_open: true, hi_open: true }
    }

    #[inline]
    pub const fn point(x: f64) -> Self {
        Self::closed(x, x)
    }

    /// Encloses a real of which `nearest` is one of the two neighbouring doubles.
    #[inline]
    pub(super) const fn around(nearest: f64) -> Self {
        Self::open(nearest.next_down(), nearest.next_up())
    }

    /// The set whose upper end is `upper` and whose negation has the upper end `negated_lower`.
    #[inline]
    pub(super) fn from_ends(negated_lower: End, upper: End) -> Self {
        Self {
            lo: negate(negated_lower.value),
            hi: upper.value + 0.0,
            lo_open: negated_lower.open,
            hi_open: upper.open,
        }
    }

    #[inline]
    pub(super) fn upper(self) -> End {
        End { value: self.hi, open: self.hi_open }
    }

    #[inline]
    pub(super) fn negated_lower(self) -> End {
        End { value: -self.lo, open: self.lo_open }
    }

    /// The reals that some member is at most.
    #[inline]
    pub(super) fn and_above(self) -> Self {
        Self { hi: INFINITY, hi_open: true, ..self }
    }

    /// The reals that some member is at least.
    #[inline]
    pub(super) fn and_below(self) -> Self {
        Self { lo: -INFINITY, lo_open: true, ..self }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        (self.lo > self.hi) | ((self.lo == self.hi) & (self.lo_open | self.hi_open))
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.lo == self.hi && !self.lo_open && !self.hi_open
    }

    /// Whether both ends are finite.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    #[inline]
    pub fn contains(self, x: f64) -> bool {
        (self.lo < x || (self.lo == x && !self.lo_open)) && (x < self.hi || (x == self.hi && !self.hi_open))
    }

    #[inline]
    pub fn is_subset_of(self, other: Self) -> bool {
        self.is_empty() || self.intersect(other) == self
    }

    /// The distance between the ends, rounded up; 0 for the empty set.
    #[inline]
    pub fn width(self) -> f64 {
        if self.lo < self.hi { sub_up(self.hi, self.lo) } else { 0.0 }
    }

    /// A finite double, which is a member whenever some double is. It stays modest on an unbounded interval.
    #[inline]
    pub fn midpoint(self) -> f64 {
        let beyond = |end: f64| if end < 0.0 { 0.0 } else { (2.0 * end).clamp(1.0, f64::MAX) };
        match (self.lo.is_finite(), self.hi.is_finite()) {
            (false, false) => 0.0,
            (true, false) => beyond(self.lo),
            (false, true) => negate(beyond(-self.hi)),
            (true, true) => match self.lo.midpoint(self.hi) {
                middle if self.contains(middle) => middle + 0.0,
                _ if self.lo_open => self.hi,
                _ => self.lo,
            },
        }
    }

    /// The least upper bound of the members' absolute values; 0 for the empty set.
    #[inline]
    pub fn magnitude(self) -> f64 {
        if self.is_empty() { 0.0 } else { self.lo.abs().max(self.hi.abs()) }
    }

    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        let common =
            Self::from_ends(self.negated_lower().tighter(other.negated_lower()), self.upper().tighter(other.upper()));
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// The smallest interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, true) => Self::EMPTY,
            (true, false) => other,
            (false, true) => self,
            (false, false) => self.span(other),
        }
    }

    /// The looser of each pair of ends, where an open point stands for a limit and not for the empty set.
    #[inline]
    pub(super) fn span(self, other: Self) -> Self {
        Self::from_ends(self.negated_lower().looser(other.negated_lower()), self.upper().looser(other.upper()))
    }
}
