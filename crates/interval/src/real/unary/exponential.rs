//! Exponentials and logarithms, each the other's preimage. An exponential is never 0, even where it underflows.

use super::power::exact_power;
use super::{Bend, Interval, Pow, UnaryFunction, beside_one, increasing};
use std::f64::consts::{LN_2, LN_10};

#[derive(Clone, Copy)]
pub(super) enum Base {
    E,
    Two,
    Ten,
}

impl Base {
    fn exp(self, x: f64) -> f64 {
        match self {
            Self::E => pxfm::f_exp(x),
            Self::Two => pxfm::f_exp2(x),
            Self::Ten => pxfm::f_exp10(x),
        }
    }

    fn log(self, x: f64) -> f64 {
        match self {
            Self::E => pxfm::f_log(x),
            Self::Two => pxfm::f_log2(x),
            Self::Ten => pxfm::f_log10(x),
        }
    }

    fn ln(self) -> f64 {
        match self {
            Self::E => 1.0,
            Self::Two => LN_2,
            Self::Ten => LN_10,
        }
    }

    fn enclose_ln(self) -> Interval {
        if matches!(self, Self::E) { Interval::point(1.0) } else { Interval::around(self.ln()) }
    }

    /// The base to the power `x`, if that is a double.
    fn exact_exp(self, x: f64) -> Option<f64> {
        let whole = x as i32;
        match (self, whole) {
            _ if f64::from(whole) != x => None,
            (_, 0) => Some(1.0),
            (Self::Two, -1022..=1023) => Some(f64::from_bits(((whole + 1023) as u64) << 52)),
            (Self::Two, -1074..=-1023) => Some(f64::from_bits(1 << (whole + 1074))),
            (Self::Ten, 1..) => exact_power(10.0, whole.unsigned_abs()),
            _ => None,
        }
    }

    fn enclose_exp(self, x: f64) -> Interval {
        self.exact_exp(x).map_or_else(|| beside_one(Interval::around(self.exp(x)), x > 0.0), Interval::point)
    }

    fn enclose_log(self, x: f64) -> Interval {
        let nearest = self.log(x);
        if self.exact_exp(nearest) == Some(x) { Interval::point(nearest) } else { Interval::around(nearest) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Exp(pub Base);

impl UnaryFunction for Exp {
    fn image(self, x: Interval) -> Interval {
        increasing(x, |v| self.0.enclose_exp(v))
    }

    fn preimage(self, z: Interval, x: Interval) -> Interval {
        let z = z.intersect(Interval::POSITIVE);
        if z == Interval::POSITIVE { x } else { x.intersect(Log(self.0).image(z)) }
    }

    fn at(self, x: f64) -> f64 {
        self.0.exp(x)
    }

    fn slope_at(self, x: f64) -> f64 {
        self.0.ln() * self.at(x)
    }

    fn derivative(self, x: Interval) -> Interval {
        self.0.enclose_ln() * self.image(x)
    }

    fn second_derivative(self, x: Interval) -> Interval {
        self.0.enclose_ln() * self.derivative(x)
    }

    fn bend(self, _x: Interval) -> Option<Bend> {
        Some(Bend::Convex)
    }

    fn tangent_point(self, slope: f64, _x: Interval, _bend: Bend) -> f64 {
        self.0.log(slope / self.0.ln())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Log(pub Base);

impl UnaryFunction for Log {
    fn domain(self) -> Interval {
        Interval::POSITIVE
    }

    fn image(self, x: Interval) -> Interval {
        increasing(x, |v| self.0.enclose_log(v))
    }

    fn preimage(self, z: Interval, x: Interval) -> Interval {
        if z == Interval::ENTIRE { x } else { x.intersect(Exp(self.0).image(z)) }
    }

    fn at(self, x: f64) -> f64 {
        self.0.log(x)
    }

    fn slope_at(self, x: f64) -> f64 {
        1.0 / (self.0.ln() * x)
    }

    fn derivative(self, x: Interval) -> Interval {
        Interval::point(1.0).over(self.0.enclose_ln() * x)
    }

    fn second_derivative(self, x: Interval) -> Interval {
        Interval::point(-1.0).over(self.0.enclose_ln() * Pow(2).image(x))
    }

    fn bend(self, _x: Interval) -> Option<Bend> {
        Some(Bend::Concave)
    }

    fn tangent_point(self, slope: f64, _x: Interval, _bend: Bend) -> f64 {
        1.0 / (self.0.ln() * slope)
    }
}
