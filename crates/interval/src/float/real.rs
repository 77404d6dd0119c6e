//! Narrowing between floats and reals. Formats wider than a double narrow nothing.

use isat3_term::{Format, Rounding};

use super::soft::{round_double, value_of_rank};
use super::{EMPTY, ENTIRE, between};
use crate::{IntRange, Interval};

fn finite(format: Format, ranks: IntRange) -> IntRange {
    ranks.intersect(IntRange { lo: -format.infinity(), hi: format.infinity() - 1 })
}

/// The values of the finite floats among `ranks`.
pub fn reals_of_ranks(format: Format, ranks: IntRange) -> Interval {
    match finite(format, ranks) {
        _ if !format.fits_double() => Interval::ENTIRE,
        ranks if ranks.is_empty() => Interval::EMPTY,
        ranks => Interval::closed(value_of_rank(format, ranks.lo), value_of_rank(format, ranks.hi)),
    }
}

/// The finite floats among `ranks` whose values lie in `reals`.
pub fn ranks_of_reals(format: Format, reals: Interval, ranks: IntRange) -> IntRange {
    let value = |rank| value_of_rank(format, rank);
    let is_high_enough = |rank| if reals.lo_open { value(rank) > reals.lo } else { value(rank) >= reals.lo };
    let is_low_enough = |rank| if reals.hi_open { value(rank) < reals.hi } else { value(rank) <= reals.hi };
    match finite(format, ranks) {
        _ if !format.fits_double() => ranks,
        ranks if ranks.is_empty() => EMPTY,
        ranks => between(ranks, is_high_enough, is_low_enough),
    }
}

/// The floats that members of `reals` round to. Zero gives +0.
pub fn rounded_ranks(format: Format, rounding: Rounding, reals: Interval) -> IntRange {
    let round = |value: f64| round_double(format, value + 0.0, rounding);
    if format.fits_double() { IntRange { lo: round(reals.lo), hi: round(reals.hi) } } else { ENTIRE }
}

/// Encloses the reals that round to a member of `ranks`, in any mode.
pub fn reals_rounding_to(format: Format, ranks: IntRange) -> Interval {
    if !format.fits_double() {
        return Interval::ENTIRE;
    }
    let value = |rank: i128| value_of_rank(format, rank.clamp(!format.infinity(), format.infinity()));
    Interval { lo: value(ranks.lo - 1), hi: value(ranks.hi + 1), lo_open: ranks.lo != 0, hi_open: true }
}
