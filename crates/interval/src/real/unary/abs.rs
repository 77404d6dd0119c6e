//! The absolute value, whose narrowing is exact.

use super::{Interval, UnaryFunction};
use crate::round::{add_up, mul_up, sub_up};

#[derive(Clone, Copy)]
pub(super) struct Abs;

/// The slope on `x`, unless the corner is strictly inside.
fn side(x: Interval) -> Option<f64> {
    if x.lo >= 0.0 { Some(1.0) } else { (x.hi <= 0.0).then_some(-1.0) }
}

impl UnaryFunction for Abs {
    fn image(self, x: Interval) -> Interval {
        x.abs()
    }

    fn preimage(self, z: Interval, x: Interval) -> Interval {
        x.with_abs_in(z.intersect(Interval::NON_NEGATIVE))
    }

    fn at(self, x: f64) -> f64 {
        x.abs()
    }

    /// Not 0 at the corner, so that a Newton search can leave it.
    fn slope_at(self, x: f64) -> f64 {
        if x < 0.0 { -1.0 } else { 1.0 }
    }

    fn derivative(self, x: Interval) -> Interval {
        side(x).map_or(Interval::closed(-1.0, 1.0), Interval::point)
    }

    fn second_derivative(self, x: Interval) -> Interval {
        side(x).map_or(Interval::ENTIRE, |_| Interval::point(0.0))
    }

    fn line(self, x: Interval) -> Option<(f64, Interval)> {
        if let Some(slope) = side(x) {
            return Some((slope, Interval::point(0.0)));
        }
        // Rounding is monotone, so the slope stays within [-1, 1] and the least offset is at the corner.
        let slope = (x.hi + x.lo) / (x.hi - x.lo);
        let most = mul_up(x.hi, sub_up(1.0, slope)).max(mul_up(-x.lo, add_up(1.0, slope)));
        Some((slope, Interval::closed(0.0, most)))
    }
}
