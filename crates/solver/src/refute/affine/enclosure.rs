//! Encloses an operation between two parallel planes.

use isat3_interval::{Binary, Interval, Unary};

use super::form::middle_and_radius;
use crate::network::Primitive;

/// Slopes, and an interval that holds `rule(x, y) - slopes · (x, y)` throughout the box.
pub fn linear_enclosure(rule: Primitive, x: Interval, y: Interval) -> Option<([f64; 2], Interval)> {
    let (x_middle, y_middle) = (Interval::point(x.midpoint()), Interval::point(y.midpoint()));
    let (slopes, offset) = match rule {
        Primitive::Unary(rule) => rule.linear_enclosure(x).map(|(slope, offset)| ([slope, 0.0], offset))?,
        Primitive::Binary(Binary::Mul) => {
            ([y_middle.lo, x_middle.lo], (x - x_middle) * (y - y_middle) - x_middle * y_middle)
        }
        // x/y - a*x - b*y, by the mean value theorem around the middle.
        Primitive::Binary(Binary::Div) if y.lo > 0.0 || y.hi < 0.0 => {
            let by_x = Binary::Div.image(Interval::point(1.0), y);
            let by_y = -Binary::Div.image(Binary::Div.image(x, y), y);
            let [a, b] = [by_x, by_y].map(|slope| Interval::point(slope.midpoint()));
            let at_middle = Binary::Div.image(x_middle, y_middle) - a * x_middle - b * y_middle;
            ([a.lo, b.lo], at_middle + (by_x - a) * (x - x_middle) + (by_y - b) * (y - y_middle))
        }
        // max(x, y) = (x + y + |x - y|) / 2, and the minimum alike.
        Primitive::Binary(rule @ (Binary::Min | Binary::Max)) => {
            let (slope, offset) = Unary::Abs.linear_enclosure(x - y)?;
            let half = if rule == Binary::Max { 0.5 } else { -0.5 };
            ([0.5 + half * slope, 0.5 - half * slope], Interval::point(half) * offset)
        }
        _ => return None,
    };
    middle_and_radius(offset).1.is_finite().then_some((slopes, offset))
}
