//! The sorts of SMT-LIB, and the terms that stand for their values.

use std::fmt;

use isat3_term::{Format, Range, Rounding, Sort, Term, Word};

pub const MAX_WIDTH: u32 = 1 << 16;

/// A rounding mode is the integer of its place here.
pub const ROUNDINGS: [(Rounding, [&str; 2]); 5] = [
    (Rounding::NearestEven, ["RNE", "roundNearestTiesToEven"]),
    (Rounding::NearestAway, ["RNA", "roundNearestTiesToAway"]),
    (Rounding::Up, ["RTP", "roundTowardPositive"]),
    (Rounding::Down, ["RTN", "roundTowardNegative"]),
    (Rounding::TowardZero, ["RTZ", "roundTowardZero"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int,
    Real,
    /// An unsigned integer.
    BitVec(u32),
    Float(Format),
    /// An integer, to be divided by 2 to the power of the second field.
    Fixed(Word, u32),
    RoundingMode,
    /// A formula that says whether to saturate.
    OverflowMode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Typed {
    pub term: Term,
    pub ty: Type,
}

pub fn unsigned(width: u32) -> Word {
    Word { width, signed: false }
}

impl Type {
    pub fn of(self, term: Term) -> Typed {
        Typed { term, ty: self }
    }

    pub fn representation(self) -> (Sort, Range) {
        let word = |word: Word| (Sort::Int, Range::closed(word.ends().0, word.ends().1));
        match self {
            Type::Bool | Type::OverflowMode => (Sort::Bool, Range::default()),
            Type::Int => (Sort::Int, Range::default()),
            Type::Real => (Sort::Real, Range::default()),
            Type::Float(format) => (Sort::Float(format), Range::default()),
            Type::BitVec(width) => word(unsigned(width)),
            Type::Fixed(scaled, _) => word(scaled),
            Type::RoundingMode => (Sort::Int, Range::closed(0, ROUNDINGS.len() - 1)),
        }
    }

    /// Nothing if the name is unknown, or the sizes are not supported.
    pub fn indexed(name: &str, indices: &[u32]) -> Option<Type> {
        match (name, indices) {
            ("BitVec", &[width @ 1..=MAX_WIDTH]) => Some(Type::BitVec(width)),
            ("FloatingPoint", &[exponent, precision]) => Format::new(exponent, precision).map(Type::Float),
            ("SFXP" | "UFXP", &[width @ 1..=MAX_WIDTH, fraction]) if fraction <= width => {
                Some(Type::Fixed(Word { width, signed: name == "SFXP" }, fraction))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::BitVec(width) => write!(formatter, "(_ BitVec {width})"),
            Type::Float(format) => {
                write!(formatter, "(_ FloatingPoint {} {})", format.exponent_bits(), format.precision())
            }
            Type::Fixed(word, fraction) => {
                write!(formatter, "(_ {}FXP {} {fraction})", if word.signed { 'S' } else { 'U' }, word.width)
            }
            plain => write!(formatter, "{plain:?}"),
        }
    }
}
