//! One representation for every numeric bound.
//!
//! Each domain is cut into consecutive *cells*, numbered symmetrically around zero, and a bound names a cell. So
//! comparing, negating and watching bounds is integer arithmetic, whatever the domain.
//!
//! - Reals: an even cell is one double, and an odd cell is the open gap between two. Strictness needs no flag.
//! - Integers: a cell is one integer, except that the outermost two hold everything from 2^126 outwards.

use isat3_interval::{IntRange, Interval};

use crate::exact::Fraction;

pub type Cell = i128;

const INTEGER_TOP: Cell = 1 << 126;
const REAL_TOP: Cell = 2 * f64::INFINITY.to_bits() as Cell - 1;
/// Below every cell: the bound of an empty set.
const IMPOSSIBLE: Cell = -INTEGER_TOP - 1;
/// Up to here every integer is a double.
const EXACT_IN_DOUBLES: f64 = (1u64 << 53) as f64;

/// The cells that bound `x` and `-x`.
pub type Domain = [Cell; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Real,
    Integer,
}

impl Kind {
    /// The highest cell, which as a bound says nothing.
    pub fn top(self) -> Cell {
        match self {
            Kind::Real => REAL_TOP,
            Kind::Integer => INTEGER_TOP,
        }
    }

    /// The lowest cell that bounds everything at most `value`, or below it if `strict`.
    #[inline]
    pub fn cell(self, value: f64, strict: bool) -> Cell {
        debug_assert!(!value.is_nan());
        match self {
            Kind::Real => {
                let rank = Cell::from(value.abs().to_bits());
                let cell = 2 * if value < 0.0 { -rank } else { rank } - Cell::from(strict);
                cell.clamp(-REAL_TOP, REAL_TOP)
            }
            Kind::Integer => {
                let floor = value.floor();
                let whole = if floor.abs() < EXACT_IN_DOUBLES { Cell::from(floor as i64) } else { floor as Cell };
                whole.saturating_sub(Cell::from(strict && floor == value)).clamp(-INTEGER_TOP, INTEGER_TOP)
            }
        }
    }

    /// A double at or above everything up to `cell`, and whether it is strictly above.
    #[inline]
    pub fn value(self, cell: Cell) -> (f64, bool) {
        match self {
            Kind::Real => {
                let rank = ((cell.clamp(-REAL_TOP, REAL_TOP) + 1) >> 1) as i64;
                let magnitude = f64::from_bits(rank.unsigned_abs());
                (if rank < 0 { -magnitude } else { magnitude }, cell & 1 == 1)
            }
            Kind::Integer if cell.unsigned_abs() < 1 << 53 => (cell as i64 as f64, false),
            Kind::Integer if cell >= INTEGER_TOP => (f64::INFINITY, true),
            Kind::Integer if (cell as f64) as Cell >= cell => (cell as f64, false),
            Kind::Integer => ((cell as f64).next_up(), true),
        }
    }

    /// The highest cell with a value at most `limit` (below it if `strict`), and whether it also has values beyond.
    /// An integer's limit must be whole and not strict.
    pub fn locate(self, limit: &Fraction, strict: bool) -> (Cell, bool) {
        match self {
            Kind::Real => {
                let around = limit.enclosure();
                (self.cell(around.hi, strict || around.hi_open), around.hi_open)
            }
            Kind::Integer => match limit.to_i128() {
                Some(cell) if (-INTEGER_TOP..INTEGER_TOP).contains(&cell) => (cell, false),
                _ if limit.is_negative() => (-INTEGER_TOP, true),
                _ => (INTEGER_TOP, true),
            },
        }
    }

    #[inline]
    pub fn interval(self, [upper, lower]: Domain) -> Interval {
        let ((hi, hi_open), (negated_lo, lo_open)) = (self.value(upper), self.value(lower));
        Interval { lo: -negated_lo, hi, lo_open, hi_open }
    }

    #[inline]
    pub fn domain(self, interval: Interval) -> Domain {
        if interval.is_empty() {
            return [IMPOSSIBLE; 2];
        }
        [self.cell(interval.hi, interval.hi_open), self.cell(-interval.lo, interval.lo_open)]
    }
}

pub fn int_range([upper, lower]: Domain) -> IntRange {
    IntRange { lo: -lower.max(1 - INTEGER_TOP), hi: upper.max(1 - INTEGER_TOP) }
}

pub fn int_domain(range: IntRange) -> Domain {
    if range.is_empty() { [IMPOSSIBLE; 2] } else { [range.hi.min(INTEGER_TOP), -range.lo.max(-INTEGER_TOP)] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_cells_alternate_between_doubles_and_gaps() {
        for value in [-f64::MAX, -1.5, -5e-324, 0.0, 5e-324, 0.1, f64::MAX] {
            let cell = Kind::Real.cell(value, false);
            assert_eq!(Kind::Real.value(cell), (value, false));
            assert_eq!(Kind::Real.value(cell - 1), (value, true));
            assert_eq!(Kind::Real.value(cell + 1), (value.next_up(), true));
            assert_eq!(Kind::Real.cell(-value, false), -cell);
        }
    }

    #[test]
    fn integer_cells_round_outward_past_the_doubles() {
        assert_eq!(Kind::Integer.value((1 << 53) + 1), (9007199254740994.0, true));
        assert_eq!(Kind::Integer.value(-(1 << 53) - 1), (-9007199254740992.0, false));
        assert_eq!([Kind::Integer.cell(3.0, true), Kind::Integer.cell(-2.5, true)], [2, -3]);
        assert_eq!(Kind::Integer.cell(1e300, true), Kind::Integer.top());
    }
}
