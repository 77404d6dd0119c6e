//! Linear enclosures. The slope is a guess, that of the chord; the offset is proved for whatever slope was guessed.

use super::{Interval, UnaryFunction};
use crate::round::mul_up;

/// Which way a graph bends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bend {
    Convex,
    Concave,
}

impl Bend {
    /// The bend of a function whose second derivative has the sign of some member of `sign`.
    pub fn from_sign(sign: Interval) -> Option<Self> {
        if sign.lo >= 0.0 { Some(Self::Convex) } else { (sign.hi <= 0.0).then_some(Self::Concave) }
    }
}

pub(super) fn along_chord(rule: impl UnaryFunction, x: Interval) -> Option<(f64, Interval)> {
    let (first, last) = (Interval::point(x.lo), Interval::point(x.hi));
    let (at_first, at_last) = (rule.image(first), rule.image(last));
    let slope = (at_last.midpoint() - at_first.midpoint()) / (x.hi - x.lo);
    if !slope.is_finite() {
        return None;
    }
    let rate = Interval::point(slope);
    let at_ends = (at_first - rate * first).hull(at_last - rate * last);
    let Some(bend) = rule.bend(x) else {
        // A function leaves its chord by f''(t) (v - lo) (v - hi) / 2, for some t.
        let sag = Interval::closed(0.0, mul_up(mul_up(x.width(), x.width()), 0.125));
        return Some((slope, at_ends - rule.second_derivative(x) * sag));
    };
    // The graph lies between its chord and any tangent.
    let guess = rule.tangent_point(slope, x, bend);
    let touch = Interval::point(if x.contains(guess) { guess } else { x.midpoint() });
    let tangent = rule.image(touch) - rate * touch + (rule.derivative(touch) - rate) * (x - touch);
    let (below, above) = if bend == Bend::Convex { (tangent, at_ends) } else { (at_ends, tangent) };
    Some((slope, Interval::from_ends(below.negated_lower(), above.upper())))
}
