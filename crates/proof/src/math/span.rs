//! Closed intervals of doubles, for the rule that would be too slow in rationals. Each result is moved outward by one
//! double, which covers its rounding. An end may be infinite, and an overflow may leave NaN, which `is_finite` rejects.

use rug::Rational;

use super::{End, Interval};

#[derive(Clone, Copy, Debug)]
pub struct Span(pub f64, pub f64);

impl Span {
    pub fn point(value: f64) -> Span {
        Span(value, value)
    }

    fn around(values: [f64; 4]) -> Span {
        if values.iter().any(|value| value.is_nan()) {
            return Span(f64::NEG_INFINITY, f64::INFINITY);
        }
        let [a, b, c, d] = values;
        Span(a.min(b).min(c).min(d).next_down(), a.max(b).max(c).max(d).next_up())
    }

    /// The tightest that holds the interval.
    pub fn of(interval: &Interval) -> Span {
        let end = |is_upper: bool, outward: fn(f64) -> f64, infinity: f64| {
            let Some(End { value, .. }) = interval.end(is_upper) else { return infinity };
            let mut near = value.to_f64().clamp(f64::MIN, f64::MAX);
            let is_double = value.numer().significant_bits() <= 53
                && value.denom().significant_bits() < 900
                && value.denom().is_power_of_two();
            while !is_double && near.is_finite() && if is_upper { **value > near } else { **value < near } {
                near = outward(near);
            }
            near
        };
        Span(end(false, f64::next_down, f64::NEG_INFINITY), end(true, f64::next_up, f64::INFINITY))
    }

    pub fn interval(self) -> Interval {
        Interval([self.0, self.1].map(|end| Rational::from_f64(end).map(|value| End::new(value, false))))
    }

    pub fn is_finite(self) -> bool {
        self.0.is_finite() && self.1.is_finite()
    }

    pub fn is_empty(self) -> bool {
        self.0 > self.1
    }

    pub fn intersect(self, other: Span) -> Span {
        Span(self.0.max(other.0), self.1.min(other.1))
    }

    pub fn hull(self, other: Span) -> Span {
        Span(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn plus(self, other: Span) -> Span {
        let [lower, upper] = [self.0 + other.0, self.1 + other.1];
        Span::around([lower, lower, upper, upper])
    }

    pub fn minus(self, other: Span) -> Span {
        self.plus(Span(-other.1, -other.0))
    }

    pub fn times(self, other: Span) -> Span {
        Span::around([self.0 * other.0, self.0 * other.1, self.1 * other.0, self.1 * other.1])
    }

    /// The divisor must exclude 0.
    pub fn over(self, other: Span) -> Span {
        Span::around([self.0 / other.0, self.0 / other.1, self.1 / other.0, self.1 / other.1])
    }

    pub fn square(self) -> Span {
        let size = Span(self.0.max(-self.1).max(0.0), self.1.max(-self.0));
        size.times(size)
    }

    /// Of the members that are not negative. Empty if there are none.
    pub fn sqrt(self) -> Span {
        if self.1 < 0.0 { Span(1.0, 0.0) } else { Span(self.0.max(0.0).sqrt().next_down(), self.1.sqrt().next_up()) }
    }
}
