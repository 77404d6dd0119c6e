//! Narrowing for IEEE 754 operations, in any format and rounding mode.
//!
//! A domain is a range of ranks (see `isat3_term::FloatValue`), and the rules speak only of operands and results that
//! are not NaN: the solver keeps that flag as a literal. Each operation is monotone once signs are fixed, so an image
//! comes from corners and a preimage from a binary search. Both are therefore exact about rounding.

mod real;
mod soft;

use isat3_term::{Format, Rounding};

use crate::{IntRange, LIMIT};
pub use real::{ranks_of_reals, reals_of_ranks, reals_rounding_to, rounded_ranks};
pub use soft::value_of_rank;

const EMPTY: IntRange = IntRange { lo: 1, hi: 0 };
const ENTIRE: IntRange = IntRange { lo: -LIMIT, hi: LIMIT };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatKind {
    Add,
    Mul,
    Div,
    Square,
    Sqrt,
    RoundToIntegral,
    FromFloat(Format),
    FromInteger,
    /// Of a finite operand, and without wrapping.
    ToInteger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FloatRule {
    pub kind: FloatKind,
    /// The result's format; for `ToInteger`, the operand's.
    pub format: Format,
    pub rounding: Rounding,
}

impl FloatRule {
    /// Rules for wider formats narrow nothing.
    pub fn is_supported(self) -> bool {
        self.format.fits_double() && !matches!(self.kind, FloatKind::FromFloat(source) if !source.fits_double())
    }

    pub fn is_binary(self) -> bool {
        matches!(self.kind, FloatKind::Add | FloatKind::Mul | FloatKind::Div)
    }

    /// A unary rule ignores `y`.
    pub fn image(self, x: IntRange, y: IntRange) -> IntRange {
        if !self.is_supported() {
            return ENTIRE;
        }
        let images = self.pieces(x, y).map(|piece| {
            let (low_y, high_y) = piece.extreme_ys();
            signed(
                IntRange { lo: piece.lowest(piece.x.lo, low_y), hi: piece.highest(piece.x.hi, high_y) },
                piece.negates_result,
            )
        });
        let IntRange { lo, hi } = hull(images);
        if lo > hi { EMPTY } else { IntRange { lo: lo.min(LIMIT - 1), hi: hi.max(1 - LIMIT) } }
    }

    pub fn left_preimage(self, z: IntRange, x: IntRange, y: IntRange) -> IntRange {
        if !self.is_supported() {
            return x;
        }
        hull(self.pieces(x, y).map(|piece| {
            let (z, (low_y, high_y)) = (signed(z, piece.negates_result), piece.extreme_ys());
            let kept = between(piece.x, |x| piece.highest(x, high_y) >= z.lo, |x| piece.lowest(x, low_y) <= z.hi);
            signed(kept, piece.negated[0])
        }))
    }

    pub fn right_preimage(self, z: IntRange, x: IntRange, y: IntRange) -> IntRange {
        if self.kind != FloatKind::Div || !self.is_supported() {
            return self.left_preimage(z, y, x);
        }
        hull(self.pieces(x, y).map(|piece| {
            let z = signed(z, piece.negates_result);
            let kept =
                between(piece.y, |y| piece.lowest(piece.x.lo, y) <= z.hi, |y| piece.highest(piece.x.hi, y) >= z.lo);
            signed(kept, piece.negated[1])
        }))
    }

    /// The parts of the box on each of which the rule is monotone.
    fn pieces(self, x: IntRange, y: IntRange) -> impl Iterator<Item = Piece> {
        let ranks = |format: Format| IntRange { lo: !format.infinity(), hi: format.infinity() };
        let x = x.intersect(match self.kind {
            FloatKind::FromFloat(source) => ranks(source),
            FloatKind::FromInteger => ENTIRE,
            FloatKind::ToInteger => IntRange { lo: -self.format.infinity(), hi: self.format.infinity() - 1 },
            FloatKind::Sqrt => IntRange { lo: -1, hi: self.format.infinity() },
            _ => ranks(self.format),
        });
        let y = if self.is_binary() { y.intersect(ranks(self.format)) } else { IntRange { lo: 0, hi: 0 } };
        let count = match self.kind {
            FloatKind::Mul | FloatKind::Div => 4,
            FloatKind::Square => 2,
            _ => 1,
        };
        let piece = move |signs: u32| {
            let negated = [signs & 1 != 0, signs & 2 != 0];
            let part = |range, negated| {
                if count == 1 { range } else { signed(range, negated).intersect(IntRange { lo: 0, hi: LIMIT }) }
            };
            let negates_result = count == 4 && negated[0] != negated[1];
            let rounding = match self.rounding {
                Rounding::Up if negates_result => Rounding::Down,
                Rounding::Down if negates_result => Rounding::Up,
                same => same,
            };
            Piece {
                rule: FloatRule { rounding, ..self },
                x: part(x, negated[0]),
                y: part(y, negated[1]),
                negated,
                negates_result,
            }
        };
        (0..count).map(piece).filter(|piece| !piece.x.is_empty() && !piece.y.is_empty())
    }
}

/// Operands on which the result rises with `x`, and rises or, for a quotient, falls with `y`.
struct Piece {
    rule: FloatRule,
    x: IntRange,
    y: IntRange,
    negated: [bool; 2],
    negates_result: bool,
}

impl Piece {
    /// The `y` that gives the lowest result, and the one that gives the highest.
    fn extreme_ys(&self) -> (i128, i128) {
        if self.rule.kind == FloatKind::Div { (self.y.hi, self.y.lo) } else { (self.y.lo, self.y.hi) }
    }

    /// At the corner of the lowest results. If it is NaN, as in `0 * inf`, all its neighbours give +infinity.
    fn lowest(&self, x: i128, y: i128) -> i128 {
        let infinity = self.rule.format.infinity();
        if x <= -LIMIT { !infinity } else { self.rule.at(x, y).unwrap_or(infinity) }
    }

    /// At the corner of the highest results. If it is NaN, all its neighbours give the piece's lowest value.
    fn highest(&self, x: i128, y: i128) -> i128 {
        let infinity = self.rule.format.infinity();
        if x >= LIMIT {
            infinity
        } else {
            self.rule.at(x, y).unwrap_or(if self.rule.kind == FloatKind::Add { !infinity } else { 0 })
        }
    }
}

fn signed(range: IntRange, negated: bool) -> IntRange {
    if negated { IntRange { lo: !range.hi, hi: !range.lo } } else { range }
}

fn hull(ranges: impl Iterator<Item = IntRange>) -> IntRange {
    ranges
        .filter(|range| range.lo <= range.hi)
        .reduce(|a, b| IntRange { lo: a.lo.min(b.lo), hi: a.hi.max(b.hi) })
        .unwrap_or(EMPTY)
}

/// The members of `range` that pass both tests. The first holds from some member on, the second up to some member.
fn between(range: IntRange, is_high_enough: impl Fn(i128) -> bool, is_low_enough: impl Fn(i128) -> bool) -> IntRange {
    let lo = first(range.lo, range.hi, is_high_enough);
    let hi = first(-range.hi, -range.lo, |negated| is_low_enough(-negated));
    lo.zip(hi).map_or(EMPTY, |(lo, negated_hi)| IntRange { lo, hi: -negated_hi })
}

fn first(mut failing: i128, mut passing: i128, passes: impl Fn(i128) -> bool) -> Option<i128> {
    if passes(failing) {
        return Some(failing);
    }
    if !passes(passing) {
        return None;
    }
    while failing + 1 < passing {
        let middle = failing.midpoint(passing);
        if passes(middle) { passing = middle } else { failing = middle }
    }
    Some(passing)
}
