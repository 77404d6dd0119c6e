//! Machine arithmetic, bit for bit: each result is computed exactly over the rationals and then rounded once.

use std::cmp::Ordering;

use isat3_term::{Bitwise, Division, FloatOp, FloatValue, IntOp, Rounding, Word};
use rug::ops::{DivRounding, RemRounding};
use rug::{Integer, Rational};

use super::evaluate::{Evaluated, Known};
use super::number::{Missing, Number};
use super::rounding::{to_float, to_whole};
use crate::span::Span;

fn whole<S>(value: Integer) -> Evaluated<S> {
    Ok(Known::Number(Number::Exact(value.into())))
}

fn wrap(value: Integer, word: Word) -> Integer {
    if word.signed { value.keep_signed_bits(word.width) } else { value.keep_bits(word.width) }
}

/// What a rising step function makes of a number, if that is the same throughout its enclosure.
fn steady<S: Span, T: PartialEq>(number: &Number<S>, function: impl Fn(&Rational) -> T) -> Result<T, Missing> {
    match number {
        Number::Exact(value) => Ok(function(value)),
        Number::Within(span) => span
            .ends()
            .and_then(|(lo, hi)| Some(function(&lo)).filter(|low| *low == function(&hi)))
            .ok_or(Missing::Unknown),
    }
}

fn exact_integer<S>(known: &Known<S>) -> Result<Integer, Missing> {
    if let Known::Number(Number::Exact(value)) = known { Ok(value.numer().clone()) } else { Err(Missing::Unknown) }
}

pub fn integer<S: Span>(op: IntOp, operands: &[&Known<S>]) -> Evaluated<S> {
    if let (IntOp::Floor, Known::Number(number)) = (op, operands[0]) {
        return whole(steady(number, |value| to_whole(value, Rounding::Down))?);
    }
    let (a, b) = (exact_integer(operands[0])?, exact_integer(operands[operands.len() - 1])?);
    whole(match op {
        IntOp::Quotient(_) | IntOp::Remainder(_) if b.is_zero() => return Err(Missing::Undefined),
        IntOp::Quotient(Division::Truncated) => a.div_trunc(b),
        IntOp::Quotient(Division::Euclidean) => a.div_euc(b),
        IntOp::Remainder(Division::Truncated) => a.rem_trunc(b),
        IntOp::Remainder(Division::Euclidean) => a.rem_euc(b),
        IntOp::Bitwise(Bitwise::And, width) => (a & b).keep_bits(width),
        IntOp::Bitwise(Bitwise::Or, width) => (a | b).keep_bits(width),
        IntOp::Bitwise(Bitwise::Xor, width) => (a ^ b).keep_bits(width),
        IntOp::Wrap(word) => wrap(a, word),
        IntOp::Floor => a,
    })
}

pub fn float<S: Span>(op: FloatOp, operands: &[&Known<S>]) -> Evaluated<S> {
    let value = |known: &&Known<S>| if let Known::Float(value) = known { Ok(*value) } else { Err(Missing::Unknown) };
    let floats: Vec<FloatValue> = match (op, operands[0]) {
        (FloatOp::Convert(format, rounding), Known::Number(number)) => {
            return steady(number, |value| to_float(format, value, rounding)).map(Known::Float);
        }
        (FloatOp::FromBits(format), bits) => {
            return Ok(Known::Float(FloatValue::from_bits(format, exact_integer(bits)?.to_u128_wrapping())));
        }
        _ => operands.iter().map(value).collect::<Result<_, _>>()?,
    };
    let (a, b) = (floats[0], floats[floats.len().min(2) - 1]);
    let (format, order) = (a.format, compare(a, b));
    Ok(Known::Float(match op {
        FloatOp::IsNan => return Ok(Known::Truth(a.rank.is_none())),
        FloatOp::Less => return Ok(Known::Truth(order.is_some_and(Ordering::is_lt))),
        FloatOp::LessEq => return Ok(Known::Truth(order.is_some_and(Ordering::is_le))),
        FloatOp::Equal => return Ok(Known::Truth(order.is_some_and(Ordering::is_eq))),
        FloatOp::ToWord(word, rounding) => {
            return whole(wrap(to_whole(&a.to_rational().unwrap_or_default(), rounding), word));
        }
        FloatOp::ToReal => {
            return a.to_rational().map(|value| Known::Number(Number::Exact(value))).ok_or(Missing::Undefined);
        }
        FloatOp::Convert(target, _) if a.rank.is_none() => FloatValue::nan(target),
        _ if floats.iter().any(|operand| operand.rank.is_none()) => FloatValue::nan(format),
        FloatOp::Neg => FloatValue { rank: a.rank.map(|rank| !rank), ..a },
        FloatOp::Abs => FloatValue { rank: a.magnitude(), ..a },
        FloatOp::Add(rounding) => {
            Signed::from(a).plus(b.into(), rounding).map_or(FloatValue::nan(format), |sum| sum.round(a, rounding))
        }
        FloatOp::Mul(rounding) => {
            Signed::from(a).times(b.into()).map_or(FloatValue::nan(format), |product| product.round(a, rounding))
        }
        FloatOp::Div(rounding) => Signed::from(a)
            .times(Signed::from(b).reciprocal())
            .map_or(FloatValue::nan(format), |quotient| quotient.round(a, rounding)),
        FloatOp::FusedMulAdd(rounding) => {
            let sum = Signed::from(a).times(b.into()).and_then(|product| product.plus(floats[2].into(), rounding));
            sum.map_or(FloatValue::nan(format), |sum| sum.round(a, rounding))
        }
        FloatOp::Convert(target, rounding) => Signed::from(a).round(FloatValue::nan(target), rounding),
        FloatOp::RoundToIntegral(rounding) => a
            .to_rational()
            .map_or(a, |value| Signed::new(to_whole(&value, rounding).into(), a.is_negative()).round(a, rounding)),
        FloatOp::Sqrt(rounding) => square_root(a, rounding),
        FloatOp::Remainder => match (a.to_rational(), b.to_rational()) {
            (Some(_), None) => a,
            (Some(x), Some(y)) if !y.is_zero() => {
                let multiple = to_whole(&(x.clone() / &y), Rounding::NearestEven);
                Signed::new(x - y * multiple, a.is_negative()).round(a, Rounding::NearestEven)
            }
            _ => FloatValue::nan(format),
        },
        FloatOp::FromBits(_) => return Err(Missing::Unknown),
    }))
}

fn compare(a: FloatValue, b: FloatValue) -> Option<Ordering> {
    let key = |value: FloatValue| value.magnitude().map(|size| if value.is_negative() { -size } else { size });
    Some(key(a)?.cmp(&key(b)?))
}

fn square_root(a: FloatValue, rounding: Rounding) -> FloatValue {
    match a.to_rational() {
        _ if a.magnitude() == Some(0) => a,
        _ if a.is_negative() => FloatValue::nan(a.format),
        None => a,
        Some(value) => {
            // Far more bits than any tie needs; a remainder adds half a unit, which rounds like the true root.
            let shift = a.format.precision() + 4 + a.format.least_exponent().unsigned_abs();
            let (root, remainder) = (value << (2 * shift)).into_numer_denom().0.sqrt_rem(Integer::new());
            to_float(a.format, &(Rational::from(2 * root + u8::from(!remainder.is_zero())) >> (shift + 1)), rounding)
        }
    }
}

/// An exact result before rounding, with the sign that even zero and infinity have.
struct Signed {
    /// Nothing for infinity.
    value: Option<Rational>,
    negative: bool,
}

impl From<FloatValue> for Signed {
    fn from(value: FloatValue) -> Self {
        Signed { value: value.to_rational(), negative: value.is_negative() }
    }
}

impl Signed {
    fn new(value: Rational, negative_if_zero: bool) -> Signed {
        Signed { negative: if value.is_zero() { negative_if_zero } else { value.is_negative() }, value: Some(value) }
    }

    fn plus(self, other: Signed, rounding: Rounding) -> Option<Signed> {
        let agree = self.negative == other.negative;
        match (&self.value, &other.value) {
            (Some(a), Some(b)) => {
                Some(Signed::new(a.clone() + b, if agree { self.negative } else { rounding == Rounding::Down }))
            }
            (None, None) => agree.then_some(self),
            (None, _) => Some(self),
            (_, None) => Some(other),
        }
    }

    fn times(self, other: Signed) -> Option<Signed> {
        let value = match (self.value, other.value) {
            (Some(a), Some(b)) => Some(a * b),
            (Some(zero), None) | (None, Some(zero)) if zero.is_zero() => return None,
            _ => None,
        };
        Some(Signed { value, negative: self.negative != other.negative })
    }

    fn reciprocal(self) -> Signed {
        Signed {
            value: self.value.map_or(Some(Rational::new()), |value| (!value.is_zero()).then(|| value.recip())),
            ..self
        }
    }

    /// To the format of `like`.
    fn round(self, like: FloatValue, rounding: Rounding) -> FloatValue {
        match self.value {
            None => FloatValue::infinity(like.format, self.negative),
            Some(zero) if zero.is_zero() => FloatValue::zero(like.format, self.negative),
            Some(value) => to_float(like.format, &value, rounding),
        }
    }
}
