//! The sorts of SMT-LIB, and the terms that stand for their values.

use std::fmt;

use isat3_term::{Format, Range, Rounding, Sort, Term, Word};

use crate::context::{Context, SortBody};
use crate::fault::{Cause, Checked};
use crate::sexp::Sexp;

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

impl Context {
    /// `parameters` are those of the sort definition that is being expanded.
    pub fn sort(&self, sexp: &Sexp, parameters: &[(&str, Type)]) -> Checked<Type> {
        let (head, arguments) = sexp.items().and_then(<[Sexp]>::split_first).unwrap_or((sexp, &[]));
        let name = head.symbol()?;
        if let ("_", [name, indices @ ..]) = (name, arguments) {
            let indices: Vec<u32> = indices.iter().map(Sexp::numeral).collect::<Checked<_>>()?;
            let limits = format!(
                "bit-vectors have up to {MAX_WIDTH} bits, and floats up to 128, of which 2 to 20 are the exponent's"
            );
            return Type::indexed(name.symbol()?, &indices).ok_or_else(|| {
                sexp.fault(format_args!("the sort {sexp} is not supported; {limits}")).because(Cause::Beyond)
            });
        }
        if let Some(&(_, ty)) = parameters.iter().find(|parameter| parameter.0 == name) {
            return Ok(ty);
        }
        if let Some(body) = self.sort_body(name, arguments.len()) {
            let arguments: Vec<Type> =
                arguments.iter().map(|argument| self.sort(argument, parameters)).collect::<Checked<_>>()?;
            return match body {
                SortBody::Constant(ty) => Ok(ty),
                SortBody::Parameter(place) => Ok(arguments[place]),
                SortBody::Foreign(reason) => Err(sexp.fault(reason).because(Cause::Foreign)),
            };
        }
        let float = |exponent, precision| Format::new(exponent, precision).map(Type::Float);
        let ty = match name {
            "Array" | "String" | "RegLan" | "Seq" => {
                return Err(sexp.fault("arrays, strings and sequences are not supported").because(Cause::Foreign));
            }
            _ if !arguments.is_empty() => None,
            "Bool" => Some(Type::Bool),
            "Int" => Some(Type::Int),
            "Real" => Some(Type::Real),
            "RoundingMode" | "RM" => Some(Type::RoundingMode),
            "OverflowMode" | "OM" => Some(Type::OverflowMode),
            "Float16" => float(5, 11),
            "Float32" => float(8, 24),
            "Float64" => float(11, 53),
            "Float128" => float(15, 113),
            _ => None,
        };
        ty.ok_or_else(|| sexp.fault(format_args!("unknown sort {sexp}")).because(Cause::Beyond))
    }
}
