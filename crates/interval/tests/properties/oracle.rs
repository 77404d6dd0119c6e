//! Reals from MPFR, in a form that compares exactly with any double.

use isat3_interval::{Binary, Interval, Unary};
use rug::Float;
use rug::float::Round;
use rug::ops::PowAssignRound;
use std::cmp::Ordering;

/// A real that is `floor`, or lies between it and the next number of its precision.
#[derive(Debug)]
pub struct Real {
    pub floor: Float,
    pub exact: bool,
}

impl Real {
    /// Applies an operation that rounds down in place.
    pub fn new(x: f64, precision: u32, operation: impl FnOnce(&mut Float) -> Ordering) -> Self {
        let mut floor = Float::with_val(precision, x);
        let exact = operation(&mut floor).is_eq();
        Self { floor, exact }
    }

    pub fn is_in(&self, set: Interval) -> bool {
        let above = self.floor > set.lo || (self.floor == set.lo && !(self.exact && set.lo_open));
        above && (self.floor < set.hi || (self.floor == set.hi && self.exact && !set.hi_open))
    }

    /// The smallest interval with double ends around the value.
    pub fn enclosure(&self) -> Interval {
        let lo = self.floor.to_f64_round(Round::Down);
        if self.exact && self.floor == lo { Interval::point(lo) } else { Interval::open(lo, lo.next_up()) }
    }
}

pub fn unary_with(precision: u32, f: Unary, x: f64) -> Option<Real> {
    let defined = match f {
        Unary::Log | Unary::Log2 | Unary::Log10 => x > 0.0,
        Unary::Root(n) => n % 2 == 1 || x >= 0.0,
        _ => true,
    };
    let apply = |v: &mut Float| match f {
        Unary::Abs => {
            v.abs_mut();
            Ordering::Equal
        }
        Unary::Pow(n) => v.pow_assign_round(n, Round::Down),
        Unary::Root(n) => v.root_round(n, Round::Down),
        Unary::Exp => v.exp_round(Round::Down),
        Unary::Exp2 => v.exp2_round(Round::Down),
        Unary::Exp10 => v.exp10_round(Round::Down),
        Unary::Atan => v.atan_round(Round::Down),
        Unary::Log => v.ln_round(Round::Down),
        Unary::Log2 => v.log2_round(Round::Down),
        Unary::Log10 => v.log10_round(Round::Down),
        Unary::Sin => v.sin_round(Round::Down),
        Unary::Cos => v.cos_round(Round::Down),
    };
    defined.then(|| Real::new(x, precision, apply))
}

pub fn unary(f: Unary, x: f64) -> Option<Real> {
    unary_with(64, f, x)
}

pub fn sum(x: f64, y: f64) -> Real {
    Real::new(x, 64, |v| rug::ops::AddAssignRound::add_assign_round(v, y, Round::Down))
}

pub fn binary(f: Binary, x: f64, y: f64) -> Option<Real> {
    match f {
        Binary::Mul => Some(Real::new(x, 64, |v| rug::ops::MulAssignRound::mul_assign_round(v, y, Round::Down))),
        Binary::Div if y == 0.0 => None,
        Binary::Div => Some(Real::new(x, 64, |v| rug::ops::DivAssignRound::div_assign_round(v, y, Round::Down))),
        Binary::Min => Some(Real::new(x.min(y), 64, |_| Ordering::Equal)),
        Binary::Max => Some(Real::new(x.max(y), 64, |_| Ordering::Equal)),
    }
}

/// Whether neither end of `ours` is more than `ulps` doubles outside `best`.
pub fn is_tight(ours: Interval, best: Interval, ulps: u32) -> bool {
    let (lo, hi) = (0..ulps).fold((best.lo, best.hi), |(lo, hi), _| (lo.next_down(), hi.next_up()));
    ours.lo >= lo && ours.hi <= hi
}

/// Checks the invariant of `Interval`, and passes it on.
#[track_caller]
pub fn valid(x: Interval) -> Interval {
    assert!(!x.lo.is_nan() && !x.hi.is_nan(), "{x:?}");
    assert!((x.lo.is_finite() || x.lo_open) && (x.hi.is_finite() || x.hi_open), "{x:?}");
    assert!(!x.is_empty() || x == Interval::EMPTY, "{x:?}");
    x
}
