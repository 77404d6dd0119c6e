//! Integers, and rationals with a constant denominator.

use isat3_term::{Bitwise, Division, IntOp, Op};
use rug::{Integer, Rational};

use super::{Signal, Unsupported, afford};
use crate::circuit::{Bit, Circuit, Int};

/// A term of the sort `Int` has the denominator 1.
#[derive(Clone)]
pub struct Number {
    pub numerator: Int,
    pub denominator: Integer,
}

impl From<Int> for Number {
    fn from(numerator: Int) -> Self {
        Number { numerator, denominator: 1.into() }
    }
}

impl From<&Rational> for Number {
    fn from(value: &Rational) -> Self {
        Number { numerator: Int::constant(value.numer()), denominator: value.denom().clone() }
    }
}

pub fn apply(
    circuit: &mut Circuit,
    op: Op,
    operands: &[Signal],
    negations: &[bool],
    defined: &mut Bit,
) -> Result<Signal, Unsupported> {
    let numbers = || operands.iter().map(Signal::number);
    Ok(Signal::Number(match (op, operands) {
        (Op::Indicator, [formula]) => Int::unsigned(&[formula.bit()]).into(),
        (Op::Mul, _) => {
            numbers().try_fold(Int::constant(1).into(), |so_far, factor| product(circuit, &so_far, factor))?
        }
        (Op::Pow(exponent), [base]) => {
            (0..u32::BITS - exponent.leading_zeros()).rev().try_fold(Int::constant(1).into(), |so_far, place| {
                let square = product(circuit, &so_far, &so_far)?;
                if exponent >> place & 1 == 1 { product(circuit, &square, base.number()) } else { Ok(square) }
            })?
        }
        (Op::Div, [dividend, Signal::Number(divisor)]) => {
            let constant = divisor.numerator.as_constant().ok_or(Unsupported)?;
            *defined = circuit.and(*defined, (*constant != 0).into());
            let reciprocal =
                if *constant == 0 { Rational::new() } else { Rational::from((&divisor.denominator, constant)) };
            product(circuit, dividend.number(), &(&reciprocal).into())?
        }
        (Op::Int(IntOp::Floor), [Signal::Number(a)]) => {
            divide(circuit, Division::Euclidean, &a.numerator, &Int::constant(&a.denominator))?[0].clone().into()
        }
        (Op::Int(op), _) => {
            integer(circuit, op, &numbers().map(|number| &number.numerator).collect::<Vec<_>>(), defined)?.into()
        }
        _ => return over_one_denominator(circuit, op, operands, negations),
    }))
}

fn over_one_denominator(
    circuit: &mut Circuit,
    op: Op,
    operands: &[Signal],
    negations: &[bool],
) -> Result<Signal, Unsupported> {
    let numbers = || operands[usize::from(op == Op::Ite)..].iter().map(Signal::number);
    let denominator = numbers().fold(Integer::from(1), |multiple, number| multiple.lcm(&number.denominator));
    let scaled = numbers().map(|number| {
        product(circuit, number, &Int::constant(denominator.clone() / &number.denominator).into())
            .map(|scaled| scaled.numerator)
    });
    let scaled: Vec<Int> = scaled.collect::<Result<_, _>>()?;
    afford(scaled.iter().map(|number| number.bits.len()).sum(), 1)?;
    let numerator = match (op, &scaled[..]) {
        (Op::Less, [a, b]) => return Ok(Signal::Formula(circuit.less(a, b))),
        (Op::LessEq, [a, b]) => return Ok(Signal::Formula(!circuit.less(b, a))),
        (Op::Equal | Op::NotEqual, [a, b]) => {
            return Ok(Signal::Formula(circuit.equal(a, b).negated_if(op == Op::NotEqual)));
        }
        (Op::Add, _) => circuit.sum(scaled.into_iter().zip(negations.iter().copied()).collect()),
        (Op::Neg, [a]) => circuit.negate_if(Bit::TRUE, a),
        (Op::Abs, [a]) => circuit.absolute(a),
        (Op::Min, [a, b]) => circuit.minimum(a, b),
        (Op::Max, [a, b]) => circuit.maximum(a, b),
        (Op::Ite, [yes, no]) => circuit.choose(operands[0].bit(), yes, no),
        (Op::Root(1), [a]) => a.clone(),
        _ => return Err(Unsupported),
    };
    Ok(Signal::Number(Number { numerator, denominator }))
}

fn product(circuit: &mut Circuit, a: &Number, b: &Number) -> Result<Number, Unsupported> {
    if b.numerator.as_constant().is_some_and(|constant| *constant == 1) && b.denominator == 1 {
        return Ok(a.clone());
    }
    let [(a_rows, a_width), (b_rows, b_width)] = [a, b].map(|factor| {
        let bits = &factor.numerator.bits;
        (
            bits.iter().filter(|&&bit| bit != Bit::FALSE).count().max(1),
            bits.len() + factor.denominator.significant_bits() as usize,
        )
    });
    afford(a_rows.min(b_rows), a_width.max(b_width))?;
    Ok(Number {
        numerator: circuit.multiply(&a.numerator, &b.numerator, false),
        denominator: a.denominator.clone() * &b.denominator,
    })
}

pub fn divide(circuit: &mut Circuit, division: Division, a: &Int, b: &Int) -> Result<[Int; 2], Unsupported> {
    let is_shift =
        b.as_constant().is_some_and(Integer::is_power_of_two) && (division == Division::Euclidean || a.lowest >= 0);
    afford(a.bits.len(), if is_shift { 0 } else { b.bits.len() })?;
    Ok(circuit.divide_on_demand(division, a, b))
}

fn integer(circuit: &mut Circuit, op: IntOp, operands: &[&Int], defined: &mut Bit) -> Result<Int, Unsupported> {
    Ok(match (op, operands) {
        (IntOp::Wrap(word), [a]) => a.wrapped(word),
        (IntOp::Quotient(division) | IntOp::Remainder(division), [a, b]) => {
            let is_nonzero = circuit.is_nonzero(b);
            *defined = circuit.and(*defined, is_nonzero);
            let [quotient, remainder] = divide(circuit, division, a, b)?;
            if matches!(op, IntOp::Quotient(_)) { quotient } else { remainder }
        }
        (IntOp::Bitwise(kind, width), [a, b]) => {
            let gate = match kind {
                Bitwise::And => Circuit::and,
                Bitwise::Or => Circuit::or,
                Bitwise::Xor => Circuit::xor,
            };
            Int::unsigned(
                &(0..width as usize).map(|place| gate(circuit, a.bit(place), b.bit(place))).collect::<Vec<_>>(),
            )
        }
        _ => unreachable!("terms have the right number of operands"),
    })
}
