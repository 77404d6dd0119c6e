//! How far an operation strays from a plane, over a box.

use rug::Rational;

use crate::context::Definition;
use crate::math::{Curve, Interval, Span, Var};

#[derive(Clone, Copy)]
pub enum Shape {
    Curve(Curve),
    Product,
    Quotient,
    Extremum { is_maximum: bool },
}

/// With the operands. Of two factors the younger comes first.
pub fn shape(definition: &Definition) -> Option<(Shape, Vec<Var>)> {
    match definition {
        Definition::Polynomial(polynomial) if polynomial.0.len() == 1 => {
            match polynomial.0.first_key_value().filter(|term| *term.1 == 1)?.0[..] {
                [(var, exponent @ 2..)] => Some((Shape::Curve(Curve::Power(exponent)), vec![var])),
                [(first, 1), (second, 1)] => Some((Shape::Product, vec![first, second])),
                _ => None,
            }
        }
        Definition::Curve { curve, operand, .. } => Some((Shape::Curve(*curve), vec![*operand])),
        Definition::Quotient { operands, .. } => Some((Shape::Quotient, operands.to_vec())),
        &Definition::Extremum { is_maximum, operands } => Some((Shape::Extremum { is_maximum }, operands.to_vec())),
        _ => None,
    }
}

/// Encloses the result less the slopes times the operands, where that is defined. Nothing if it is nowhere in the box.
/// `exact` is a further range for the first operand.
pub fn offset(shape: Shape, slopes: &[f64], ranges: &[Span], exact: &Interval) -> Option<Span> {
    if ranges.iter().any(|range| range.is_empty()) {
        return None;
    }
    let (x, y) = (ranges[0], ranges[ranges.len() - 1]);
    let (a, b) = (Span::point(slopes[0]), Span::point(slopes[slopes.len() - 1]));
    let less_plane = |result: Span, x: Span, y: Span| result.minus(a.times(x)).minus(b.times(y));
    let ends = |range: Span| [range.0, range.1].map(Span::point);
    let corners = ends(x).into_iter().flat_map(|x| ends(y).map(|y| (x, y)));
    match shape {
        _ if !x.is_finite() || !y.is_finite() => Some(Span(f64::NEG_INFINITY, f64::INFINITY)),
        Shape::Product => Some(x.minus(b).times(y.minus(a)).minus(a.times(b))),
        Shape::Curve(Curve::Power(2)) if slopes[0] == 0.0 || slopes[0].abs() > 1e-300 => {
            let half = Span::point(slopes[0] / 2.0);
            Some(x.minus(half).square().minus(half.square()))
        }
        Shape::Curve(curve) => {
            let range = Some(x.interval().intersect(exact).intersect(&curve.domain())).filter(|it| !it.is_empty())?;
            Some(Span::of(&curve.deviation(&Rational::from_f64(slopes[0]).unwrap_or_default(), &range)))
        }
        Shape::Quotient if y.0 <= 0.0 && y.1 >= 0.0 => Some(Span(f64::NEG_INFINITY, f64::INFINITY)),
        // It is linear in x. Along y it turns where y^2 = -x / b.
        Shape::Quotient => {
            let turns = ends(x).into_iter().filter(|_| b.0 != 0.0).flat_map(|x| {
                let size = x.over(Span::point(-b.0)).sqrt();
                [size, Span(-size.1, -size.0)].map(|place| (x, place.intersect(y)))
            });
            let places = corners.chain(turns.filter(|turn| !turn.1.is_empty()));
            places.map(|(x, y)| less_plane(x.over(y), x, y)).reduce(Span::hull)
        }
        // It is linear on each side of the diagonal.
        Shape::Extremum { is_maximum } => {
            let diagonal = ends(x.intersect(y)).into_iter().filter(|_| !x.intersect(y).is_empty());
            let places = corners.chain(diagonal.map(|both| (both, both)));
            places.map(|(x, y)| less_plane(if (x.0 > y.0) == is_maximum { x } else { y }, x, y)).reduce(Span::hull)
        }
    }
}
