//! Declarations of variables.

use rug::{Integer, Rational};

use crate::Sort;

/// One finite end of a range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    pub value: Rational,
    pub strict: bool,
}

impl End {
    pub fn closed(value: impl Into<Rational>) -> Self {
        End { value: value.into(), strict: false }
    }

    pub fn open(value: impl Into<Rational>) -> Self {
        End { value: value.into(), strict: true }
    }

    /// The least whole number that this allows as a lower end.
    pub fn least_whole(self) -> Integer {
        (if self.strict { self.value.floor() + 1u8 } else { self.value.ceil() }).into_numer_denom().0
    }

    /// The greatest whole number that this allows as an upper end.
    pub fn greatest_whole(self) -> Integer {
        (if self.strict { self.value.ceil() - 1u8 } else { self.value.floor() }).into_numer_denom().0
    }
}

/// An interval with exact ends. A missing end is unbounded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub lower: Option<End>,
    pub upper: Option<End>,
}

impl Range {
    pub fn closed(lower: impl Into<Rational>, upper: impl Into<Rational>) -> Self {
        Range { lower: Some(End::closed(lower)), upper: Some(End::closed(upper)) }
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let above = |end: &End| if end.strict { *value > end.value } else { *value >= end.value };
        let below = |end: &End| if end.strict { *value < end.value } else { *value <= end.value };
        self.lower.as_ref().is_none_or(above) && self.upper.as_ref().is_none_or(below)
    }

    /// The only member, if there is just one.
    pub fn as_point(&self) -> Option<&Rational> {
        let (lower, upper) = (self.lower.as_ref()?, self.upper.as_ref()?);
        (lower == upper && !lower.strict).then_some(&lower.value)
    }
}

/// The range is part of every formula that mentions the variable. A Boolean's range is unbounded and unused.
/// A float's range has closed ends, which are *ranks*, and allows NaN as well.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub sort: Sort,
    pub range: Range,
}
