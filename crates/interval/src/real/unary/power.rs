//! Powers with a constant exponent. A power that is a double is found exactly.

use super::{Bend, Interval, Root, UnaryFunction, beside_one, increasing, linear, odd};
use crate::round::{mul_down, mul_up_exact};

#[derive(Clone, Copy)]
pub(super) struct Pow(pub u32);

/// `base` to a positive `exponent`, if that is a double.
pub(super) fn exact_power(base: f64, exponent: u32) -> Option<f64> {
    let exact_product = |a, b| match mul_up_exact(a, b) {
        (product, true) => Some(product),
        _ => None,
    };
    (0..exponent.ilog2()).rev().try_fold(base, |power, bit| {
        let square = exact_product(power, power)?;
        if exponent >> bit & 1 == 1 { exact_product(square, base) } else { Some(square) }
    })
}

#[inline]
fn square(x: Interval) -> Interval {
    let x = x.abs();
    Interval::from_ends(x.negated_lower().times(-x.negated_lower()), x.upper().times(x.upper()))
}

impl Pow {
    /// Encloses the power of `base >= 0`, with an error that does not grow with the exponent.
    fn enclose(self, base: f64) -> Interval {
        match exact_power(base, self.0) {
            Some(power) => Interval::point(power),
            None => beside_one(Interval::around(pxfm::f_pow(base, f64::from(self.0))), base > 1.0),
        }
    }

    fn exponent(self) -> Interval {
        Interval::point(f64::from(self.0))
    }
}

impl UnaryFunction for Pow {
    #[inline]
    fn image(self, x: Interval) -> Interval {
        match self.0 {
            0 => Interval::point(1.0),
            1 => x,
            2 => square(x),
            3 if x.lo >= 0.0 || x.hi <= 0.0 => square(x) * x,
            4 => square(square(x)),
            n if n.is_multiple_of(2) => increasing(x.abs(), |v| self.enclose(v)),
            _ => increasing(x, |v| odd(v, |v| self.enclose(v))),
        }
    }

    fn preimage(self, z: Interval, x: Interval) -> Interval {
        match self.0 {
            0 if z.contains(1.0) => x,
            0 => Interval::EMPTY,
            1 => x.intersect(z),
            n if n.is_multiple_of(2) => x.with_abs_in(Root(n).image(z.intersect(Interval::NON_NEGATIVE))),
            n => x.intersect(Root(n).image(z)),
        }
    }

    fn at(self, x: f64) -> f64 {
        match self.0 {
            2 => x * x,
            n @ 0..=16 => x.powi(n as i32),
            n => x.powf(f64::from(n)),
        }
    }

    fn slope_at(self, x: f64) -> f64 {
        self.0.checked_sub(1).map_or(0.0, |lower| f64::from(self.0) * Pow(lower).at(x))
    }

    fn derivative(self, x: Interval) -> Interval {
        self.0.checked_sub(1).map_or(Interval::point(0.0), |lower| self.exponent() * Pow(lower).image(x))
    }

    fn second_derivative(self, x: Interval) -> Interval {
        self.0.checked_sub(1).map_or(Interval::point(0.0), |lower| self.exponent() * Pow(lower).derivative(x))
    }

    fn bend(self, x: Interval) -> Option<Bend> {
        if self.0.is_multiple_of(2) { Some(Bend::Convex) } else { Bend::from_sign(x) }
    }

    fn tangent_point(self, slope: f64, _x: Interval, bend: Bend) -> f64 {
        let n = f64::from(self.0);
        let distance = (slope.abs() / n).powf(1.0 / (n - 1.0));
        if slope < 0.0 || bend == Bend::Concave { -distance } else { distance }
    }

    fn line(self, x: Interval) -> Option<(f64, Interval)> {
        match self.0 {
            0 => None,
            1 => Some((1.0, Interval::point(0.0))),
            2 => square_line(x),
            _ => linear::along_chord(self, x),
        }
    }
}

/// `v * (v - slope)` is least at `slope / 2` and greatest at an end.
fn square_line(x: Interval) -> Option<(f64, Interval)> {
    let slope = x.lo + x.hi;
    let at = |end| (Interval::point(end) * (Interval::point(end) - Interval::point(slope))).hi;
    let least = mul_down(mul_down(-slope, slope), 0.25);
    slope.is_finite().then(|| (slope, Interval::closed(least, at(x.lo).max(at(x.hi)))))
}
