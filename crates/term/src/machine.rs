//! The operators of machine arithmetic. The comments here define what they mean.
//!
//! An integer is always a mathematical one: a machine type is a range, kept by `Wrap`. A float is undefined only
//! where one of its operands is.

use crate::{Format, Rounding, Sort};

/// Operators whose operands and result are integers, unless stated otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    /// The member of the word type that equals the operand modulo `2^width`.
    Wrap(Word),
    /// Undefined for a zero divisor.
    Quotient(Division),
    /// `a - b * quotient`; undefined for a zero divisor.
    Remainder(Division),
    /// On the lowest so many bits of two operands in two's complement. The result is not negative.
    Bitwise(Bitwise, u32),
    /// The greatest integer at or below a real.
    Floor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    /// At least 1.
    pub width: u32,
    pub signed: bool,
}

impl Word {
    /// The lowest and the highest member.
    pub fn ends(self) -> (rug::Integer, rug::Integer) {
        let count = rug::Integer::from(1) << self.width;
        let lowest = if self.signed { -(count.clone() >> 1u32) } else { rug::Integer::ZERO };
        (lowest.clone(), lowest + count - 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Division {
    /// The quotient rounds toward zero, as in C.
    Truncated,
    /// The remainder is never negative, as in SMT-LIB. For a positive divisor the quotient rounds down.
    Euclidean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

/// The operations of IEEE 754. Operands and result are floats of one format, unless stated otherwise.
///
/// `Op::Ite` also chooses between floats, and `Op::Equal` and `Op::NotEqual` compare them for identity.
/// Subtraction is the addition of a negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Neg,
    Abs,
    Add(Rounding),
    Mul(Rounding),
    Div(Rounding),
    Sqrt(Rounding),
    /// `a * b + c`, rounded once.
    FusedMulAdd(Rounding),
    /// `a - b * n`, where `n` is the integer nearest to `a / b`, ties to even.
    Remainder,
    RoundToIntegral(Rounding),

    /// From a float of any format, an integer or a real. The number 0 gives +0.
    Convert(Format, Rounding),
    /// From the lowest bits of an integer, read as sign, exponent and fraction.
    FromBits(Format),
    /// Rounds to an integer and wraps it. NaN and the infinities give 0.
    ToWord(Word, Rounding),
    /// Undefined for NaN and the infinities.
    ToReal,

    /// These comparisons are false of NaN, and take the zeros as equal.
    Less,
    LessEq,
    Equal,
    IsNan,
}

impl FloatOp {
    pub(crate) fn result_sort(self, first_operand: Sort) -> Sort {
        match self {
            FloatOp::Convert(format, _) | FloatOp::FromBits(format) => Sort::Float(format),
            FloatOp::ToWord(..) => Sort::Int,
            FloatOp::ToReal => Sort::Real,
            FloatOp::Less | FloatOp::LessEq | FloatOp::Equal | FloatOp::IsNan => Sort::Bool,
            _ => first_operand,
        }
    }
}
