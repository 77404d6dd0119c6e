//! The small copyable names of the search. Lower bounds are upper bounds of the negated variable, so that both
//! directions share all code.

mod cell;

use std::ops::{Neg, Not};

pub use cell::{Cell, Domain, Kind, int_domain, int_range};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BoolVar(pub u32);

impl BoolVar {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn lit(self, positive: bool) -> Lit {
        Lit(2 * self.0 + u32::from(!positive))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn var(self) -> BoolVar {
        BoolVar(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn negated_if(self, condition: bool) -> Lit {
        Lit(self.0 ^ u32::from(condition))
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// A numeric variable. One that is defined from others is younger than they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NumVar(pub u32);

impl NumVar {
    /// Fixed at 1, so that linear forms need no constant part.
    pub const ONE: NumVar = NumVar(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn upper(self) -> Side {
        Side(2 * self.0)
    }

    pub fn lower(self) -> Side {
        Side(2 * self.0 + 1)
    }

    pub fn side(self, upper: bool) -> Side {
        Side(2 * self.0 + u32::from(!upper))
    }

    pub fn sides(self) -> [Side; 2] {
        [self.upper(), self.lower()]
    }
}

/// `x` or `-x`, as something to be bounded from above.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side(u32);

impl Side {
    pub fn var(self) -> NumVar {
        NumVar(self.0 >> 1)
    }

    pub fn is_upper(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Neg for Side {
    type Output = Side;

    fn neg(self) -> Side {
        Side(self.0 ^ 1)
    }
}

/// The side's value lies in `cell` or below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    pub side: Side,
    pub cell: Cell,
}

impl Not for Bound {
    type Output = Bound;

    fn not(self) -> Bound {
        Bound { side: -self.side, cell: -self.cell - 1 }
    }
}

/// A fact that holds on the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    Lit(Lit),
    Bound(Bound),
}
