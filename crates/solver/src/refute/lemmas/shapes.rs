//! Clauses over lines and planes that hold for one operation `z`, whatever the values of its operands.

use isat3_interval::{Interval, Unary};

use crate::exact::Fraction;
use crate::literal::NumVar;
use crate::network::LinearForm;
use crate::network::Relation::{self, Above, AtLeast, AtMost, Below};
use crate::technique::Comparisons;

pub fn compare(var: NumVar, limit: &Fraction, relation: Relation) -> (LinearForm, Relation) {
    (LinearForm::variable(var).minus(LinearForm::constant(limit.clone())), relation)
}

/// `z - slope * x - offset`
fn above_line(z: NumVar, x: NumVar, slope: &Fraction, offset: &Fraction) -> LinearForm {
    LinearForm::variable(z).minus(LinearForm::multiple(x, slope.clone())).minus(LinearForm::constant(offset.clone()))
}

/// For `z = x * y`, the sign of `z - b*x - a*y + a*b = (x - a) * (y - b)` in each quadrant around `(a, b)`.
pub fn tangent_plane([z, x, y]: [NumVar; 3], a: &Fraction, b: &Fraction, strict: bool) -> Vec<Comparisons> {
    let plane = above_line(z, x, b, &-&(a * b)).minus(LinearForm::multiple(y, a.clone()));
    let (outside, sign) = if strict { (AtMost, Above) } else { (Below, AtLeast) };
    let quadrant = |(left, down): (bool, bool)| {
        vec![
            compare(x, a, outside.mirrored_if(left)),
            compare(y, b, outside.mirrored_if(down)),
            (plane.clone(), sign.mirrored_if(left != down)),
        ]
    };
    [(false, false), (false, true), (true, false), (true, true)].map(quadrant).into()
}

/// A power is convex, except that an odd one is concave below 0. `a` is 0 or lies on the side that `negative` names.
pub fn tangent(z: NumVar, x: NumVar, exponent: u32, a: &Fraction, negative: bool) -> Comparisons {
    let slope = &Fraction::from(i128::from(exponent)) * &a.power(exponent - 1);
    let excess = above_line(z, x, &slope, &(&a.power(exponent) - &(&slope * a)));
    if exponent.is_multiple_of(2) {
        return vec![(excess, AtLeast)];
    }
    vec![compare(x, &Fraction::ZERO, Below.mirrored_if(negative)), (excess, AtLeast.mirrored_if(negative))]
}

/// For an odd power, `p` and `q` must not have opposite signs.
pub fn chord(z: NumVar, x: NumVar, exponent: u32, p: &Fraction, q: &Fraction) -> Comparisons {
    let slope = &(&q.power(exponent) - &p.power(exponent)) / &(q - p);
    let excess = above_line(z, x, &slope, &(&p.power(exponent) - &(&slope * p)));
    vec![compare(x, p, Below), compare(x, q, Above), (excess, AtMost.mirrored_if(exponent % 2 == 1 && p.is_negative()))]
}

/// The point where the function has slope 1, and how it lies against that tangent on each side. No band is as tight there.
pub fn exact_tangent(z: NumVar, x: NumVar, rule: Unary) -> Option<(Fraction, Vec<Comparisons>)> {
    let (touch, offset, [left, right]) = match rule {
        Unary::Exp => (0, 1, [Above, Above]),
        Unary::Log => (1, -1, [Below, Below]),
        Unary::Sin | Unary::Atan => (0, 0, [Above, Below]),
        _ => return None,
    };
    let (touch, excess) = (Fraction::from(touch), above_line(z, x, &Fraction::ONE, &offset.into()));
    let beside = [(AtLeast, left), (AtMost, right)]
        .map(|(elsewhere, relation)| vec![compare(x, &touch, elsewhere), (excess.clone(), relation)]);
    let at = [AtMost, AtLeast]
        .map(|relation| vec![compare(x, &touch, Below), compare(x, &touch, Above), (excess.clone(), relation)]);
    Some((touch, [beside, at].concat()))
}

/// Two parallel lines that enclose the function between `p` and `q`.
pub fn band(z: NumVar, x: NumVar, rule: Unary, p: &Fraction, q: &Fraction) -> Option<Vec<Comparisons>> {
    let cell = p.enclosure().hull(q.enclosure());
    let (slope, offset) = rule.linear_enclosure(cell)?;
    let tolerance = Fraction::from_double(offset.width() / 8.0)?;
    let (exact_slope, slope_tolerance) = (Fraction::from_double(slope)?, &tolerance / &(q - p));
    let simple_slope =
        Fraction::simplest_between(&(&exact_slope - &slope_tolerance), &(&exact_slope + &slope_tolerance));
    let Interval { lo, hi, .. } = offset + (&exact_slope - &simple_slope).enclosure() * cell;
    let (lo, hi) = (Fraction::from_double(lo)?, Fraction::from_double(hi)?);
    let lines = [
        (Fraction::simplest_between(&(&lo - &tolerance), &lo), AtLeast),
        (Fraction::simplest_between(&hi, &(&hi + &tolerance)), AtMost),
    ];
    let clause = |(offset, relation)| {
        vec![compare(x, p, Below), compare(x, q, Above), (above_line(z, x, &simple_slope, &offset), relation)]
    };
    Some(lines.map(clause).into())
}
