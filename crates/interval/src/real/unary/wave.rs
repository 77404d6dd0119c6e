//! Sine and cosine.
//!
//! A point's place in its period is read from the signs of its sine and cosine, so no argument is reduced here, and
//! images are tight at every magnitude. At a double other than 0, neither function is 0, 1 or -1.

use super::{Bend, Interval, UnaryFunction};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

const RANGE: Interval = Interval::closed(-1.0, 1.0);
/// What `PI` lacks of the true value.
const PI_TAIL: f64 = 1.224_646_799_147_353_2e-16;
/// Up to this magnitude, dividing by `PI` counts half periods with an error far below a quarter.
const COUNTABLE: f64 = (1u64 << 48) as f64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wave {
    Sin,
    Cos,
}

/// A wave at one double.
struct Sample {
    value: Interval,
    /// The quarter period just to the right: 0 rises from zero, 1 falls from the peak, 2 from zero, 3 leaves the trough.
    quarter: u32,
}

impl Wave {
    fn sample(self, x: f64) -> Sample {
        let is_cos = self == Self::Cos;
        if x == 0.0 {
            return Sample { value: Interval::point(f64::from(is_cos)), quarter: u32::from(is_cos) };
        }
        let (sin, cos) = pxfm::f_sincos(x);
        let sine_quarter = 2 * u32::from(sin < 0.0) + u32::from((sin < 0.0) != (cos < 0.0));
        let value = Interval::around(if is_cos { cos } else { sin }).intersect(Interval::open(-1.0, 1.0));
        Sample { value, quarter: (sine_quarter + u32::from(is_cos)) % 4 }
    }

    /// The values at `-v`, given those at `v`.
    fn mirror(self, z: Interval) -> Interval {
        if self == Self::Sin { -z } else { z }
    }

    /// Raises the lower end of `x` to the first point where the wave may be in `z`, a nonempty subset of `RANGE`.
    fn skip_to(self, z: Interval, x: Interval) -> Interval {
        if x.lo.abs() > COUNTABLE {
            return x;
        }
        let Sample { mut value, quarter } = self.sample(x.lo);
        if x.lo == 0.0 && x.lo_open {
            // Only the values just to the right count.
            let (below, above) = (value.lo.next_down(), value.lo.next_up());
            value = if self == Self::Sin { Interval::open(0.0, above) } else { Interval::open(below, 1.0) };
        }
        if !value.intersect(z).is_empty() {
            return x;
        }
        // Falling to the top of `z` is the negated wave, half a period on, rising to the bottom of `-z`.
        let is_below = value.intersect(z.and_above()).is_empty();
        let (target, quarter) = if is_below { (z, quarter) } else { (-z, (quarter + 2) % 4) };
        let crossing = self.next_rise(x.lo, quarter, target.lo);
        let from_crossing = Interval { lo_open: crossing.lo_open | target.lo_open, ..crossing.and_above() };
        Interval { lo_open: true, ..x }.intersect(from_crossing)
    }

    /// Bounds from below the first point after `start`, in `quarter`, where a wave now under `level` rises to it.
    fn next_rise(self, start: f64, quarter: u32, level: f64) -> Interval {
        // The zero of that rising flank, to within an eighth of a period.
        let zero = start + FRAC_PI_4 * [-1.0, 5.0, 3.0, 1.0][quarter as usize];
        // Measuring from the nearest multiple of pi avoids cancellation, and keeps a crossing at 0 exact.
        let (anchor, offset) = match self {
            Self::Sin => (zero, angle(pxfm::f_asin(level), level == 0.0)),
            Self::Cos if level >= 0.0 => (zero + FRAC_PI_2, -angle(pxfm::f_acos(level), level == 1.0)),
            Self::Cos => (zero - FRAC_PI_2, angle(pxfm::f_acos(-level), level == -1.0)),
        };
        let half_periods = (anchor / PI).round_ties_even();
        if half_periods == 0.0 {
            return offset;
        }
        // The sum is about pi/2 or more in magnitude, and the inner one under 2: each rounding costs at most half an ulp.
        let sum = half_periods.mul_add(PI, half_periods.mul_add(PI_TAIL, offset.lo));
        Interval::open(sum.next_down().next_down(), f64::INFINITY)
    }
}

fn angle(nearest: f64, is_zero: bool) -> Interval {
    if is_zero { Interval::point(0.0) } else { Interval::around(nearest) }
}

impl UnaryFunction for Wave {
    fn image(self, x: Interval) -> Interval {
        let width = x.hi - x.lo;
        if width > TAU + 1.0 {
            return RANGE;
        }
        let first = self.sample(x.lo);
        if x.lo == x.hi {
            return first.value;
        }
        let last = self.sample(x.hi);
        // The upper end belongs to the quarter on its left, which differs only at 0.
        let last_quarter = last.quarter + if x.hi == 0.0 { 3 } else { 4 };
        let borders = (last_quarter - first.quarter) % 4;
        // The width is within one quarter of the true number of borders, which is this or at least 4 more.
        if width > f64::from(borders + 2) * FRAC_PI_2 {
            return RANGE;
        }
        let limit = |value: Interval, open: bool| if open { Interval::open(value.lo, value.hi) } else { value };
        let enters = |quarter: u32| (1..=borders).contains(&((quarter + 4 - first.quarter) % 4));
        let mut image = limit(first.value, x.lo_open).span(limit(last.value, x.hi_open));
        if enters(1) {
            (image.hi, image.hi_open) = (1.0, false);
        }
        if enters(3) {
            (image.lo, image.lo_open) = (-1.0, false);
        }
        image
    }

    fn preimage(self, z: Interval, x: Interval) -> Interval {
        let z = z.intersect(RANGE);
        if z == RANGE {
            return x;
        }
        if z.is_empty() || (x.magnitude() > COUNTABLE && self.image(x).intersect(z).is_empty()) {
            return Interval::EMPTY;
        }
        let x = self.skip_to(z, x);
        if x.is_empty() { x } else { -self.skip_to(self.mirror(z), -x) }
    }

    fn at(self, x: f64) -> f64 {
        if self == Self::Sin { pxfm::f_sin(x) } else { pxfm::f_cos(x) }
    }

    fn slope_at(self, x: f64) -> f64 {
        if self == Self::Sin { Self::Cos.at(x) } else { -Self::Sin.at(x) }
    }

    fn derivative(self, x: Interval) -> Interval {
        if self == Self::Sin { Self::Cos.image(x) } else { -Self::Sin.image(x) }
    }

    fn second_derivative(self, x: Interval) -> Interval {
        -self.image(x)
    }

    fn tangent_point(self, slope: f64, x: Interval, bend: Bend) -> f64 {
        let phase = pxfm::f_acos(slope.clamp(-1.0, 1.0));
        let of_sine = if bend == Bend::Concave { phase } else { -phase };
        let point = if self == Self::Sin { of_sine } else { of_sine - FRAC_PI_2 };
        point + TAU * ((x.midpoint() - point) / TAU).round_ties_even()
    }
}
