//! Rationals with an infinitesimal part, which turns strict bounds into non-strict ones.

use super::Fraction;

/// `real + infinitesimal * δ` for every small enough δ > 0; hence the derived, lexicographic order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta {
    pub real: Fraction,
    pub infinitesimal: Fraction,
}

impl Delta {
    pub const ZERO: Delta = Delta { real: Fraction::ZERO, infinitesimal: Fraction::ZERO };

    pub fn new(real: Fraction, infinitesimal: i64) -> Delta {
        Delta { real, infinitesimal: Fraction::Small(infinitesimal, 1) }
    }

    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, infinitesimal: &self.infinitesimal - &other.infinitesimal }
    }

    pub fn times(&self, factor: &Fraction) -> Delta {
        Delta { real: &self.real * factor, infinitesimal: &self.infinitesimal * factor }
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: &Fraction, other: &Delta) {
        self.real += &(factor * &other.real);
        self.infinitesimal += &(factor * &other.infinitesimal);
    }

    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.infinitesimal.is_zero()
    }

    pub fn floor(&self) -> Fraction {
        let just_below_an_integer = self.real.is_integer() && self.infinitesimal.is_negative();
        if just_below_an_integer { &self.real - &Fraction::ONE } else { self.real.floor() }
    }

    pub fn at(&self, delta: &Fraction) -> Fraction {
        &self.real + &(&self.infinitesimal * delta)
    }
}
