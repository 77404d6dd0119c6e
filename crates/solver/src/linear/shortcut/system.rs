//! The linear constraints as they were stated, before any pivot.

use crate::cdcl::Trail;
use crate::exact::{Delta, Fraction};
use crate::linear::Bounds;
use crate::literal::{Kind, NumVar};

/// A bounded sum, over variables that are no sums.
pub struct Row {
    pub sum: NumVar,
    pub summands: Vec<(NumVar, Fraction)>,
}

impl Row {
    pub fn value(&self, point: &[Delta]) -> Delta {
        let mut value = Delta::ZERO;
        self.summands.iter().for_each(|(var, factor)| value.add_multiple(factor, &point[var.index()]));
        value
    }
}

pub struct System<'a> {
    pub rows: Vec<Row>,
    pub bounds: &'a Bounds,
    pub trail: &'a Trail,
}

impl System<'_> {
    /// How far `value` lies beyond a bound of the variable, with its sign.
    pub fn excess(&self, var: NumVar, value: &Delta) -> Option<Delta> {
        let side = var.sides().into_iter().find(|&side| self.bounds.excludes(side, value))?;
        Some(value.minus(self.bounds.value(side)?))
    }

    /// The value, rounded down for an integer, and moved into the variable's bounds.
    pub fn admissible(&self, var: NumVar, value: &Delta) -> Delta {
        let value = if self.trail.kind(var) == Kind::Integer { Delta::new(value.floor(), 0) } else { value.clone() };
        self.excess(var, &value).map_or(value.clone(), |excess| value.minus(&excess))
    }
}
