//! Operators on rationals and on integers.

use isat3_term::{Bitwise, Division, Function, IntOp, Op, Word};
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::NoValue::{self, TooLarge, Undefined, Unknown};

/// The bits of the numerator or of the denominator, whichever has more. At least 1.
pub fn length(value: &Rational) -> u32 {
    value.numer().significant_bits().max(value.denom().significant_bits())
}

pub fn operate(op: Op, operands: &[&Rational], max_bits: u32) -> Result<Rational, NoValue> {
    let accumulate = |start: u8, step: fn(Rational, &Rational) -> Rational| {
        operands.iter().try_fold(Rational::from(start), |so_far, operand| {
            Some(step(so_far, operand)).filter(|next| length(next) <= max_bits).ok_or(TooLarge)
        })
    };
    match (op, operands) {
        (Op::Add, _) => accumulate(0, |sum, a| sum + a),
        (Op::Mul, _) => accumulate(1, |product, a| product * a),
        (Op::Neg, &[a]) => Ok(-a.clone()),
        (Op::Abs, &[a]) => Ok(a.clone().abs()),
        (Op::Min, &[a, b]) => Ok(a.min(b).clone()),
        (Op::Max, &[a, b]) => Ok(a.max(b).clone()),
        (Op::Div | Op::Int(IntOp::Quotient(_) | IntOp::Remainder(_)), [_, b]) if b.is_zero() => Err(Undefined),
        (Op::Div, &[a, b]) => Ok(Rational::from(a / b)),
        (Op::Pow(exponent), [a]) if u64::from(length(a) - 1) * u64::from(exponent) > u64::from(max_bits) => {
            Err(TooLarge)
        }
        (Op::Pow(exponent), &[a]) => Ok(Rational::from(a.pow(exponent))),
        (Op::Root(degree), [a]) => root(a, degree),
        (Op::Apply(function), [a]) => elementary(function, a),
        (Op::Int(IntOp::Floor), &[a]) => Ok(a.clone().floor()),
        (Op::Int(IntOp::Wrap(word)), [a]) => Ok(wrapped(a.numer().clone(), word)),
        (Op::Int(IntOp::Quotient(division)), [a, b]) => Ok(divide(division, a.numer(), b.numer()).0.into()),
        (Op::Int(IntOp::Remainder(division)), [a, b]) => Ok(divide(division, a.numer(), b.numer()).1.into()),
        (Op::Int(IntOp::Bitwise(bitwise, width)), [a, b]) => {
            let [a, b] = [a, b].map(|operand| operand.numer().clone().keep_bits(width));
            Ok(Rational::from(match bitwise {
                Bitwise::And => a & b,
                Bitwise::Or => a | b,
                Bitwise::Xor => a ^ b,
            }))
        }
        _ => Err(Unknown),
    }
}

pub fn wrapped(value: Integer, word: Word) -> Rational {
    let lowest = word.ends().0;
    ((value - &lowest).keep_bits(word.width) + lowest).into()
}

/// The quotient and the remainder.
fn divide(division: Division, dividend: &Integer, divisor: &Integer) -> (Integer, Integer) {
    match division {
        Division::Truncated => dividend.div_rem_ref(divisor).into(),
        Division::Euclidean => dividend.div_rem_euc_ref(divisor).into(),
    }
}

fn root(value: &Rational, degree: u32) -> Result<Rational, NoValue> {
    if value.is_negative() && degree.is_multiple_of(2) {
        return Err(Undefined);
    }
    let exact = |number: &Integer| {
        let (root, remainder) = number.clone().root_rem(Integer::new(), degree);
        remainder.is_zero().then_some(root).ok_or(Unknown)
    };
    Ok(Rational::from((exact(value.numer())?, exact(value.denom())?)))
}

/// At all other rationals, these functions are irrational.
fn elementary(function: Function, argument: &Rational) -> Result<Rational, NoValue> {
    match function {
        Function::Log | Function::Log2 | Function::Log10 if !argument.is_positive() => Err(Undefined),
        Function::Exp | Function::Cos if argument.is_zero() => Ok(1.into()),
        Function::Sin | Function::Atan if argument.is_zero() => Ok(0.into()),
        Function::Log if *argument == 1 => Ok(0.into()),
        Function::Exp2 => whole_power(2, argument),
        Function::Exp10 => whole_power(10, argument),
        Function::Log2 => whole_logarithm(2, argument),
        Function::Log10 => whole_logarithm(10, argument),
        _ => Err(Unknown),
    }
}

/// A huge exponential is not `TooLarge`: like `exp`, it stays a term that intervals can enclose.
fn whole_power(base: u8, exponent: &Rational) -> Result<Rational, NoValue> {
    let exponent = exponent.numer().to_i16().filter(|_| exponent.is_integer()).ok_or(Unknown)?;
    Ok(Rational::from(base).pow(i32::from(exponent)))
}

fn whole_logarithm(base: u8, power: &Rational) -> Result<Rational, NoValue> {
    let exponent = |part: &Integer| {
        let (rest, count) = part.clone().remove_factor(&base.into());
        (rest == 1).then_some(i64::from(count)).ok_or(Unknown)
    };
    Ok((exponent(power.numer())? - exponent(power.denom())?).into())
}
