//! Calls of `cl_` functions. Floats round to nearest, and casts to integers toward zero.

use isat3_term::{Division, FloatOp, FloatValue, Format, IntOp, Op, Rounding, Sort, Term, Word};
use rug::{Integer, Rational};

use super::operand::Operand;
use super::{Parsed, Parser};
use crate::diagnostic::Fault;
use crate::limits::MAX_WIDTH;
use crate::machine::{Action, MachineFunction, type_name};

const NEAREST: Rounding = Rounding::NearestEven;

impl Parser<'_> {
    pub(super) fn machine_call(
        &mut self,
        function: MachineFunction,
        start: usize,
        arguments: &[Operand],
    ) -> Parsed<Term> {
        let MachineFunction { action, sort } = function;
        let (last, leading) = arguments.split_last().expect("every function has a parameter");
        let (values, amount) = match action {
            Action::Constant => return self.exact_constant(*last, sort.unwrap_or(Sort::Int)),
            Action::Ite => (&arguments[1..], 0),
            Action::ShiftLeft | Action::ShiftRight => (leading, self.amount(*last, "distance of a shift", 0)?),
            Action::ToWord { .. } | Action::Not { .. } | Action::Bitwise { .. } => {
                (leading, self.amount(*last, "bit width", 1)?)
            }
            _ => (arguments, 0),
        };
        let mut operands = self.promoted(values, sort)?;
        if action == Action::Ite {
            operands.insert(0, self.formula(arguments[0])?);
        }
        if matches!(action, Action::Greater | Action::GreaterEqual) {
            operands.reverse();
        }
        let is_float = self.terms.sort(operands[operands.len() - 1]) != Sort::Int;
        let term = if is_float {
            self.float_call(action, &operands, amount)
        } else {
            self.integer_call(action, &operands, amount)
        };
        self.admit(term, start)
    }

    fn amount(&self, operand: Operand, what: &str, least: u32) -> Parsed<u32> {
        let value = self.constant(operand).filter(|value| value.is_integer()).and_then(|value| value.numer().to_u32());
        value.filter(|value| (least..=MAX_WIDTH).contains(value)).ok_or_else(|| {
            Fault::new(operand.start, format!("the {what} must be a constant integer from {least} to {MAX_WIDTH}"))
                .suggest("write it as in cl_genint_constant(8)")
        })
    }

    fn exact_constant(&mut self, operand: Operand, sort: Sort) -> Parsed<Term> {
        let fault = |message: String| Fault::new(operand.start, message);
        let value = self.constant(operand).cloned().ok_or_else(|| {
            fault("expected a constant number".into())
                .suggest("to convert a term, use a cast such as cl_cast_to_double")
        })?;
        let term = match sort {
            Sort::Float(format) => {
                let nearest = FloatValue::round(format, &value, NEAREST);
                if nearest.to_rational().as_ref() != Some(&value) {
                    let advice =
                        nearest.to_rational().map_or("it is beyond the largest finite value".into(), |nearest| {
                            format!("the nearest one is {}", hexadecimal(&nearest))
                        });
                    return Err(fault(format!("this number is not exactly a {}", type_name(sort))).suggest(advice));
                }
                self.terms.float(nearest)
            }
            _ if value.is_integer() => self.terms.number(value),
            _ => {
                return Err(fault("this number is not an integer".into())
                    .suggest("use cl_float_constant or cl_double_constant"));
            }
        };
        self.admit(term, operand.start)
    }

    /// The operands, checked against the function's type or, for a generic one, converted to the widest of theirs.
    fn promoted(&mut self, operands: &[Operand], wanted: Option<Sort>) -> Parsed<Vec<Term>> {
        for operand in operands {
            let sort = self.terms.sort(operand.term);
            if wanted.map_or(matches!(sort, Sort::Bool | Sort::Real), |wanted| wanted != sort) {
                let wanted = wanted.map_or("cl_double, cl_float or cl_genint".into(), type_name);
                return Err(Fault::new(
                    operand.start,
                    format!("expected a {wanted}, but this is a {}", type_name(sort)),
                )
                .suggest("add a cast, or write a constant as in cl_double_constant(0.5)"));
            }
        }
        let has =
            |format: &Format| operands.iter().any(|operand| self.terms.sort(operand.term) == Sort::Float(*format));
        let widest = [Format::DOUBLE, Format::SINGLE].into_iter().find(has);
        Ok(operands
            .iter()
            .map(|operand| widest.map_or(operand.term, |format| self.convert(operand.term, format)))
            .collect())
    }

    fn convert(&mut self, term: Term, format: Format) -> Term {
        if self.terms.sort(term) == Sort::Float(format) {
            term
        } else {
            self.terms.apply(Op::Float(FloatOp::Convert(format, NEAREST)), &[term])
        }
    }

    fn float_call(&mut self, action: Action, operands: &[Term], width: u32) -> Term {
        let op = match action {
            Action::ToFloat(format) => return self.convert(operands[0], format),
            Action::Ite => return self.terms.apply(Op::Ite, operands),
            Action::TotalEqual => return self.terms.apply(Op::Equal, operands),
            Action::NotEqual => {
                let equal = self.float_call(Action::Equal, operands, width);
                return self.terms.not(equal);
            }
            Action::Sub => {
                let negated = self.float_call(Action::Minus, &operands[1..], width);
                return self.float_call(Action::Add, &[operands[0], negated], width);
            }
            Action::Abs => FloatOp::Abs,
            Action::Minus => FloatOp::Neg,
            Action::Add => FloatOp::Add(NEAREST),
            Action::Mult => FloatOp::Mul(NEAREST),
            Action::Div => FloatOp::Div(NEAREST),
            Action::IsNan => FloatOp::IsNan,
            Action::Less | Action::Greater => FloatOp::Less,
            Action::LessEqual | Action::GreaterEqual => FloatOp::LessEq,
            Action::Equal => FloatOp::Equal,
            Action::ToWord { signed } => FloatOp::ToWord(Word { width, signed }, Rounding::TowardZero),
            _ => unreachable!("{action:?} takes integers"),
        };
        self.terms.apply(Op::Float(op), operands)
    }

    fn integer_call(&mut self, action: Action, operands: &[Term], amount: u32) -> Term {
        let wrap = |signed| Op::Int(IntOp::Wrap(Word { width: amount, signed }));
        let (x, terms) = (operands[0], &mut *self.terms);
        let (op, operands) = match action {
            Action::ToFloat(format) => return self.convert(x, format),
            Action::IsNan => return terms.boolean(false),
            Action::Sub => (Op::Add, vec![x, terms.apply(Op::Neg, &operands[1..])]),
            Action::ShiftLeft => (Op::Mul, vec![x, terms.number(Integer::from(1) << amount)]),
            Action::ShiftRight => {
                (Op::Int(IntOp::Quotient(Division::Euclidean)), vec![x, terms.number(Integer::from(1) << amount)])
            }
            Action::Not { signed } => {
                let parts = [terms.number(-1), terms.apply(Op::Neg, &[x])];
                (wrap(signed), vec![terms.apply(Op::Add, &parts)])
            }
            Action::Bitwise { kind, signed } => {
                (wrap(signed), vec![terms.apply(Op::Int(IntOp::Bitwise(kind, amount)), operands)])
            }
            Action::ToWord { signed } => (wrap(signed), vec![x]),
            _ => (plain_operator(action), operands.to_vec()),
        };
        terms.apply(op, &operands)
    }
}

fn plain_operator(action: Action) -> Op {
    match action {
        Action::Abs => Op::Abs,
        Action::Minus => Op::Neg,
        Action::Ite => Op::Ite,
        Action::Add => Op::Add,
        Action::Mult => Op::Mul,
        Action::Div => Op::Int(IntOp::Quotient(Division::Truncated)),
        Action::Less | Action::Greater => Op::Less,
        Action::LessEqual | Action::GreaterEqual => Op::LessEq,
        Action::Equal | Action::TotalEqual => Op::Equal,
        Action::NotEqual => Op::NotEqual,
        _ => unreachable!("{action:?} is more than one operator"),
    }
}

/// A binary fraction as a literal of the language, such as `0x1.8p-3`.
pub(crate) fn hexadecimal(value: &Rational) -> String {
    let Some(zeros) = value.numer().find_one(0) else { return "0".into() };
    let odd = value.numer().clone().abs() >> zeros;
    let fraction_bits = odd.significant_bits() - 1;
    let exponent = i64::from(value.numer().significant_bits()) - i64::from(value.denom().significant_bits());
    let digits = (odd << (fraction_bits.next_multiple_of(4) - fraction_bits)).to_string_radix(16);
    format!(
        "{}0x1{}{}p{exponent}",
        if value.is_negative() { "-" } else { "" },
        if fraction_bits > 0 { "." } else { "" },
        &digits[1..]
    )
}
