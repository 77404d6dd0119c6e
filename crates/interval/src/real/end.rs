//! One end of an interval, always seen as an upper end: a lower end is the upper end of the negated set.
//!
//! An end that is infinite or was rounded is open.

use crate::round::{add_up_exact, div_up_exact, mul_up_exact};
use std::ops::Neg;

#[derive(Clone, Copy)]
pub(super) struct End {
    pub value: f64,
    pub open: bool,
}

impl End {
    #[inline]
    fn rounded((value, exact): (f64, bool), open: bool) -> Self {
        Self { value, open: open | !exact }
    }

    #[inline]
    fn is_closed_zero(self) -> bool {
        (self.value == 0.0) & !self.open
    }

    /// Whether this upper end admits more than `other`.
    #[inline]
    fn exceeds(self, other: Self) -> bool {
        (self.value > other.value) | ((self.value == other.value) & !self.open & other.open)
    }

    #[inline]
    pub fn looser(self, other: Self) -> Self {
        if self.exceeds(other) { self } else { other }
    }

    #[inline]
    pub fn tighter(self, other: Self) -> Self {
        if self.exceeds(other) { other } else { self }
    }

    /// The same end, open also if `open`.
    #[inline]
    pub fn opened_if(self, open: bool) -> Self {
        Self { value: self.value, open: self.open | open }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self::rounded(add_up_exact(self.value, other.value), self.open | other.open)
    }

    /// A factor that reaches 0 makes the product reach 0, whatever the other end is.
    #[inline]
    pub fn times(self, other: Self) -> Self {
        let open = (self.open | other.open) & !self.is_closed_zero() & !other.is_closed_zero();
        Self::rounded(mul_up_exact(self.value, other.value), open)
    }

    /// The quotient by an end of a set of positive numbers.
    #[inline]
    pub fn over(self, divisor: Self) -> Self {
        if self.value == 0.0 {
            return self;
        }
        Self::rounded(div_up_exact(self.value, divisor.value.abs()), self.open | divisor.open)
    }
}

impl Neg for End {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, open: self.open }
    }
}
