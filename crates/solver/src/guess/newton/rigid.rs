//! Solutions without any slack, such as circles that all touch. Rounding misses them, unless their values are simple.
//!
//! Their freedom is a symmetry, and putting roots at 0 uses it up. What remains is often a fraction or the square root of one.

use isat3_term::{Irrational, Root};
use rug::Rational;

use super::descent::{Descent, Window};
use super::rounding::simplest_near;
use crate::exact::Fraction;

const TOLERANCE: f64 = 1e-7;
/// Any number is within the tolerance of a fraction that is much longer.
const LONGEST_BITS: u32 = 16;
/// A root moves to 0 in so many stages, so that the others can follow.
const STAGES: u32 = 4;
const MOST_FAILURES: usize = 8;

/// The value, or its signed square and `true`.
fn recognised(value: f64) -> Option<(Fraction, bool)> {
    let simple = |value: f64| simplest_near(value, TOLERANCE).filter(|it| it.bits() <= LONGEST_BITS / 2);
    simple(value).map(|it| (it, false)).or_else(|| Some((simple(value * value.abs())?, true)))
}

/// A fraction near the value and, unless that is exact, its name.
pub fn named(value: f64) -> Option<(Fraction, Option<Irrational>)> {
    let (simple, is_square) = recognised(value)?;
    if !is_square {
        return Some((simple, None));
    }
    let (top, bottom) = simple.abs().rational().into_owned().into_numer_denom();
    let [low, high] = [-1.0, 1.0].map(|side| Rational::from_f64(value + side * value.abs() / 8.0));
    let root = Root {
        coefficients: vec![-top, 0.into(), bottom],
        place: 1 + usize::from(value > 0.0),
        between: [low?, high?],
    };
    Some((Fraction::from_double(value)?, Some(Irrational::Root(root))))
}

impl Descent<'_> {
    /// Whether more constraints are at an end than there are roots.
    pub(super) fn is_jammed(&self) -> bool {
        let is_tight = |window: &&Window| {
            [window.lo, window.hi].iter().any(|end| (end - self.simulation.values[window.place]).abs() < TOLERANCE)
        };
        self.constraints.iter().filter(is_tight).count() > self.point.len()
    }

    /// From a solution. Returns whether all roots have come to simple values.
    pub(super) fn align(&mut self) -> bool {
        let mut failures = 0;
        for index in 0..self.point.len() {
            if failures > MOST_FAILURES || self.point.iter().all(|&value| recognised(value).is_some()) {
                break;
            }
            let (before, scale) = (self.point.clone(), std::mem::take(&mut self.scales[index]));
            if recognised(before[index]).is_none()
                && !(0..STAGES)
                    .rev()
                    .all(|stage| self.follows(index, before[index] * f64::from(stage) / f64::from(STAGES)))
            {
                (self.point, self.scales[index], failures) = (before, scale, failures + 1);
            }
        }
        self.simulation.run(&self.point);
        self.point.iter().all(|&value| recognised(value).is_some())
    }

    fn follows(&mut self, root: usize, value: f64) -> bool {
        self.point[root] = value;
        self.relax();
        self.is_close()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_and_their_roots_are_named() {
        assert!(matches!(named(-0.5 + 1e-9), Some((value, None)) if value.approximate() == -0.5));
        let Some((_, Some(Irrational::Root(root)))) = named(-(0.75f64.sqrt())) else { panic!() };
        assert_eq!((root.coefficients, root.place), (vec![(-3).into(), 0.into(), 4.into()], 1));
        assert!(named(1f64.sin()).is_none());
    }
}
