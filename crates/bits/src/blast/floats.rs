//! The float operators.

use isat3_term::{Division, FloatOp, Format, Sort};
use rug::Integer;

use super::numbers::{self, Number};
use super::{Signal, Unsupported, afford};
use crate::circuit::{Bit, Circuit, Float, Int};

pub fn apply(
    circuit: &mut Circuit,
    op: FloatOp,
    operand_sort: Sort,
    operands: &[Signal],
    defined: &mut Bit,
) -> Result<Signal, Unsupported> {
    let format = match (op, operand_sort) {
        (_, Sort::Float(format)) => format,
        (FloatOp::FromBits(format), _) => {
            return Ok(Signal::Float(circuit.unpack(format, &operands[0].number().numerator)));
        }
        (FloatOp::Convert(format, rounding), _) => {
            return from_number(circuit, operands[0].number(), format)
                .map(|exact| Signal::Float(circuit.round(&exact, format, rounding)));
        }
        _ => unreachable!("terms are well sorted"),
    };
    let (a, b) = (operands[0].float(), operands.get(1).unwrap_or(&operands[0]).float());
    let (precision, span) = (format.precision() as usize, (format.max_exponent() - format.least_exponent()) as usize);
    let (exact, rounding) = match op {
        FloatOp::Add(rounding) => (circuit.float_sum(a, b, rounding), rounding),
        FloatOp::Mul(rounding) => (circuit.float_product(a, b), rounding),
        FloatOp::Div(rounding) => (circuit.float_quotient(a, b), rounding),
        FloatOp::Sqrt(rounding) => (circuit.float_root(a), rounding),
        FloatOp::FusedMulAdd(rounding) => {
            let product = circuit.float_product(a, b);
            (circuit.float_sum(&product, operands[2].float(), rounding), rounding)
        }
        FloatOp::RoundToIntegral(rounding) => {
            let whole = circuit.round_digits(a, precision, 0, rounding);
            return Ok(Signal::Float(circuit.limit(whole, format, rounding)));
        }
        FloatOp::Convert(target, rounding) => return Ok(Signal::Float(circuit.round(a, target, rounding))),
        FloatOp::Remainder => return Ok(Signal::Float(circuit.float_remainder(a, b, format))),
        FloatOp::Neg => return Ok(Signal::Float(a.with_sign(!a.negative))),
        FloatOp::Abs => return Ok(Signal::Float(a.with_sign(Bit::FALSE))),
        FloatOp::ToWord(word, rounding) => {
            afford(span.min(word.width as usize), 8)?;
            let whole = circuit.round_digits(a, precision, 0, rounding);
            return Ok(Signal::Number(circuit.in_units(&whole, 0, word.width as usize).wrapped(word).into()));
        }
        FloatOp::ToReal => {
            afford(span, 8)?;
            *defined = circuit.all([*defined, !a.nan, !a.infinite]);
            let unit =
                (a.exponent.lowest.to_i32_wrapping() + 1 - precision as i32).clamp(format.least_exponent().min(0), 0);
            return Ok(Signal::Number(Number {
                numerator: circuit.in_units(a, unit, usize::MAX),
                denominator: Integer::from(1) << -unit,
            }));
        }
        FloatOp::Less => return Ok(Signal::Formula(circuit.float_less(a, b))),
        FloatOp::LessEq => return Ok(Signal::Formula(circuit.float_at_most(a, b))),
        FloatOp::Equal => return Ok(Signal::Formula(circuit.float_equal(a, b))),
        FloatOp::IsNan => return Ok(Signal::Formula(a.nan)),
        FloatOp::FromBits(_) => unreachable!("terms are well sorted"),
    };
    Ok(Signal::Float(circuit.round(&exact, format, rounding)))
}

/// With enough digits for rounding to the format.
fn from_number(
    circuit: &mut Circuit,
    Number { numerator, denominator }: &Number,
    format: Format,
) -> Result<Float, Unsupported> {
    afford(numerator.bits.len(), 8)?;
    let (size, places) = (circuit.absolute(numerator), denominator.significant_bits() as i32 - 1);
    if denominator.is_power_of_two() {
        return Ok(circuit.normalize(numerator.sign(), size.bits, &Int::constant(-places)));
    }
    let extra = places + format.precision() as i32 + 2;
    let [quotient, remainder] =
        numbers::divide(circuit, Division::Euclidean, &size.shifted_up(extra as usize), &Int::constant(denominator))?;
    let digits = [vec![circuit.is_nonzero(&remainder)], quotient.bits].concat();
    Ok(circuit.normalize(numerator.sign(), digits, &Int::constant(-extra - 1)))
}
