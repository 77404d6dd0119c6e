//! IEEE 754: the special cases first, and otherwise the rational result, rounded once.

use isat3_term::{FloatOp, FloatValue, Format, Rounding, Value};
use rug::{Integer, Rational};

use super::numbers::wrapped;
use super::{NoValue, ValueRef};

pub fn operate(op: FloatOp, operands: &[ValueRef]) -> Result<Value, NoValue> {
    use ValueRef::{Float, Number};
    Ok(Value::Float(match (op, operands) {
        (FloatOp::IsNan, [Float(a)]) => return Ok(Value::Bool(is_nan(*a))),
        (FloatOp::Less | FloatOp::LessEq | FloatOp::Equal, &[Float(a), Float(b)]) => {
            let is_equal = a == b || is_zero(a) && is_zero(b);
            let holds = if is_equal { op != FloatOp::Less } else { op != FloatOp::Equal && a.rank < b.rank };
            return Ok(Value::Bool(holds && !is_nan(a) && !is_nan(b)));
        }
        (FloatOp::ToReal, [Float(a)]) => return a.to_rational().map(Value::Number).ok_or(NoValue::Undefined),
        (FloatOp::ToWord(word, rounding), [Float(a)]) => {
            let whole = a.to_rational().map_or(Integer::ZERO, |value| rounding.to_integer(&value));
            return Ok(Value::Number(wrapped(whole, word)));
        }
        (FloatOp::FromBits(format), [Number(bits)]) => FloatValue::from_bits(format, bits.numer().to_u128_wrapping()),
        (FloatOp::Convert(format, rounding), [Number(value)]) => FloatValue::round(format, value, rounding),
        (FloatOp::Convert(format, rounding), &[Float(a)]) => match a.to_rational() {
            Some(value) => rounded(format, &value, rounding, a.is_negative()),
            None if is_nan(a) => FloatValue::nan(format),
            None => FloatValue::infinity(format, a.is_negative()),
        },
        (_, [Float(a), ..]) if operands.contains(&Float(FloatValue::nan(a.format))) => FloatValue::nan(a.format),
        (FloatOp::Abs, &[Float(a)]) if !a.is_negative() => a,
        (FloatOp::Neg | FloatOp::Abs, &[Float(a)]) => FloatValue { rank: a.rank.map(|rank| -1 - rank), ..a },
        (FloatOp::Add(rounding), &[Float(a), Float(b)]) => {
            multiply_add(a, FloatValue::round(a.format, Rational::ONE, rounding), b, rounding)
        }
        (FloatOp::Mul(rounding), &[Float(a), Float(b)]) => {
            multiply_add(a, b, FloatValue::zero(a.format, a.is_negative() != b.is_negative()), rounding)
        }
        (FloatOp::FusedMulAdd(rounding), &[Float(a), Float(b), Float(c)]) => multiply_add(a, b, c, rounding),
        (FloatOp::Div(rounding), &[Float(a), Float(b)]) => quotient(a, b, rounding),
        (FloatOp::Remainder, &[Float(a), Float(b)]) => remainder(a, b),
        (FloatOp::Sqrt(rounding), &[Float(a)]) => square_root(a, rounding),
        (FloatOp::RoundToIntegral(rounding), &[Float(a)]) => match a.to_rational() {
            Some(value) => rounded(a.format, &rounding.to_integer(&value).into(), rounding, a.is_negative()),
            None => a,
        },
        _ => return Err(NoValue::Unknown),
    }))
}

fn is_nan(a: FloatValue) -> bool {
    a.rank.is_none()
}

fn is_zero(a: FloatValue) -> bool {
    a.magnitude() == Some(0)
}

fn rounded(format: Format, value: &Rational, rounding: Rounding, zero_is_negative: bool) -> FloatValue {
    if value.is_zero() {
        FloatValue::zero(format, zero_is_negative)
    } else {
        FloatValue::round(format, value, rounding)
    }
}

/// No operand is NaN, here and below.
fn multiply_add(a: FloatValue, b: FloatValue, c: FloatValue, rounding: Rounding) -> FloatValue {
    let negative = a.is_negative() != b.is_negative();
    let is_opposed = negative != c.is_negative();
    match [a, b, c].map(FloatValue::to_rational) {
        [Some(x), Some(y), Some(z)] => {
            rounded(a.format, &(x * y + z), rounding, if is_opposed { rounding == Rounding::Down } else { negative })
        }
        [Some(_), Some(_), None] => c,
        _ if is_zero(a) || is_zero(b) || c.is_infinite() && is_opposed => FloatValue::nan(a.format),
        _ => FloatValue::infinity(a.format, negative),
    }
}

fn quotient(a: FloatValue, b: FloatValue, rounding: Rounding) -> FloatValue {
    let negative = a.is_negative() != b.is_negative();
    match [a, b].map(FloatValue::to_rational) {
        [Some(x), Some(y)] if !y.is_zero() => rounded(a.format, &(x / y), rounding, negative),
        [Some(_), None] => FloatValue::zero(a.format, negative),
        _ if a.magnitude() == b.magnitude() => FloatValue::nan(a.format),
        _ => FloatValue::infinity(a.format, negative),
    }
}

fn remainder(a: FloatValue, b: FloatValue) -> FloatValue {
    match [a, b].map(FloatValue::to_rational) {
        _ if a.is_infinite() || is_zero(b) => FloatValue::nan(a.format),
        [Some(x), Some(y)] => {
            let nearest_multiple = Rounding::NearestEven.to_integer(&Rational::from(&x / &y)) * y;
            rounded(a.format, &(x - nearest_multiple), Rounding::NearestEven, a.is_negative())
        }
        _ => a,
    }
}

fn square_root(a: FloatValue, rounding: Rounding) -> FloatValue {
    if a.is_negative() && !is_zero(a) {
        return FloatValue::nan(a.format);
    }
    let Some(value) = a.to_rational().filter(Rational::is_positive) else { return a };
    // Scaled so, the root has digits to spare, and no float or tie lies strictly between two whole numbers.
    let scale = a.format.precision() + 2 + value.denom().significant_bits();
    let square = (value << (2 * scale)).into_numer_denom().0;
    let beyond = Rational::from((u8::from(!square.is_perfect_square()), 2));
    FloatValue::round(a.format, &((beyond + square.sqrt()) >> scale), rounding)
}
