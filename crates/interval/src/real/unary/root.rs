//! Roots of degree 2 and more. A root that is a double is found exactly.

use super::power::exact_power;
use super::{Bend, Interval, Pow, UnaryFunction, beside_one, increasing, odd};
use crate::round::sqrt_with_error;

#[derive(Clone, Copy)]
pub(super) struct Root(pub u32);

#[inline]
fn enclose_sqrt(x: f64) -> Interval {
    let (root, error) = sqrt_with_error(x);
    // An inexact root is positive and finite, so its neighbours are the neighbouring bit patterns.
    let lo = f64::from_bits(root.to_bits() - u64::from(error < 0.0));
    let hi = f64::from_bits(root.to_bits() + u64::from(error > 0.0));
    Interval { lo, hi, lo_open: error != 0.0, hi_open: error != 0.0 }
}

/// Rounds to 21 significant bits. A perfect root of degree 3 or more has at most 18.
fn shorten(x: f64) -> f64 {
    f64::from_bits((x.to_bits() + (1 << 31)) >> 32 << 32)
}

impl Root {
    /// Encloses the root of `x >= 0`, for a degree of 3 or more.
    fn enclose(self, x: f64) -> Interval {
        if x == 0.0 || x.is_infinite() {
            return Interval::point(x);
        }
        let root = if self.0 == 3 { Interval::around(pxfm::f_cbrt(x)) } else { self.enclose_by_power(x) };
        let short = shorten(root.lo);
        if root.contains(short) && exact_power(short, self.0) == Some(x) {
            Interval::point(short)
        } else {
            beside_one(root, x > 1.0)
        }
    }

    /// With `1/n = head + tail`, the root is `x^head * (1 + tail * ln x)` to a relative 2^-90. The power errs by less
    /// than an ulp and the last rounding by half of one; three steps cover both, also where the ulp halves.
    fn enclose_by_power(self, x: f64) -> Interval {
        let n = f64::from(self.0);
        let head = 1.0 / n;
        let tail = (-head).mul_add(n, 1.0) / n;
        let rough = pxfm::f_pow(x, head);
        let bits = rough.mul_add(tail * pxfm::f_log(x), rough).to_bits();
        Interval::open(f64::from_bits(bits - 3), f64::from_bits(bits + 3))
    }

    fn degree(self) -> Interval {
        Interval::point(f64::from(self.0))
    }
}

impl UnaryFunction for Root {
    fn domain(self) -> Interval {
        match self.0 {
            0 => Interval::EMPTY,
            n if n.is_multiple_of(2) => Interval::NON_NEGATIVE,
            _ => Interval::ENTIRE,
        }
    }

    #[inline]
    fn image(self, x: Interval) -> Interval {
        if self.0 == 2 { increasing(x, enclose_sqrt) } else { increasing(x, |v| odd(v, |v| self.enclose(v))) }
    }

    fn preimage(self, z: Interval, x: Interval) -> Interval {
        let z = z.intersect(self.domain());
        if z.is_empty() { z } else { x.intersect(Pow(self.0).image(z)) }
    }

    fn at(self, x: f64) -> f64 {
        match self.0 {
            2 => x.sqrt(),
            3 => pxfm::f_cbrt(x),
            n => x.abs().powf(1.0 / f64::from(n)).copysign(x),
        }
    }

    fn slope_at(self, x: f64) -> f64 {
        if x == 0.0 { f64::INFINITY } else { self.at(x) / x / f64::from(self.0) }
    }

    fn derivative(self, x: Interval) -> Interval {
        if x.contains(0.0) {
            return Interval::ENTIRE;
        }
        Interval::point(1.0).over(Pow(self.0).derivative(self.image(x)))
    }

    fn second_derivative(self, x: Interval) -> Interval {
        if x.contains(0.0) {
            return Interval::ENTIRE;
        }
        (Interval::point(1.0) - self.degree()).over(self.degree()) * self.derivative(x).over(x)
    }

    fn bend(self, x: Interval) -> Option<Bend> {
        Bend::from_sign(-x)
    }

    fn tangent_point(self, slope: f64, _x: Interval, bend: Bend) -> f64 {
        let n = f64::from(self.0);
        let distance = (n * slope).powf(n / (1.0 - n));
        if bend == Bend::Convex { -distance } else { distance }
    }
}
