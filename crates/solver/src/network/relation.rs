//! How a number compares with another.

use crate::exact::Fraction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Below,
    AtMost,
    AtLeast,
    Above,
}

impl Relation {
    /// The relation that holds between the negated sides.
    pub fn mirrored_if(self, condition: bool) -> Relation {
        match self {
            _ if !condition => self,
            Relation::Below => Relation::Above,
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
            Relation::Above => Relation::Below,
        }
    }

    pub fn holds(self, left: &Fraction, right: &Fraction) -> bool {
        match self {
            Relation::Below => left < right,
            Relation::AtMost => left <= right,
            Relation::AtLeast => left >= right,
            Relation::Above => left > right,
        }
    }
}
