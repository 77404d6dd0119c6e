//! The arctangent.

use std::f64::consts::FRAC_PI_2;

use super::{UnaryFunction, increasing, odd};
use crate::{Binary, Interval, Unary};

#[derive(Clone, Copy)]
pub struct Atan;

const ONE: Interval = Interval { lo: 1.0, hi: 1.0, lo_open: false, hi_open: false };

/// At a positive argument both functions here are irrational, and positive.
fn around(argument: f64, value: f64) -> Interval {
    if argument == 0.0 { Interval::point(0.0) } else { Interval::open(value.next_down().max(0.0), value.next_up()) }
}

impl UnaryFunction for Atan {
    fn image(self, x: Interval) -> Interval {
        increasing(x, |end| odd(end, |size| around(size, pxfm::f_atan(size))))
    }

    /// The double `FRAC_PI_2` is just below the pole of the tangent.
    fn preimage(self, z: Interval, x: Interval) -> Interval {
        let tangent = |size: f64| {
            if size > FRAC_PI_2 { Interval::open(1e16, f64::INFINITY) } else { around(size, pxfm::f_tan(size)) }
        };
        increasing(z.intersect(self.image(Interval::ENTIRE)), |end| odd(end, tangent)).intersect(x)
    }

    fn at(self, x: f64) -> f64 {
        x.atan()
    }

    fn slope_at(self, x: f64) -> f64 {
        (1.0 + x * x).recip()
    }

    fn derivative(self, x: Interval) -> Interval {
        Binary::Div.image(ONE, ONE + Unary::Pow(2).image(x))
    }

    fn second_derivative(self, x: Interval) -> Interval {
        Interval::point(-2.0) * x * Unary::Pow(2).image(self.derivative(x))
    }

    fn tangent_point(self, slope: f64, x: Interval, _bend: super::Bend) -> f64 {
        Some((slope.recip() - 1.0).sqrt().copysign(x.midpoint()))
            .filter(|&point| x.contains(point))
            .unwrap_or(x.midpoint())
    }
}
