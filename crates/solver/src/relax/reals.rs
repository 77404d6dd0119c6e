//! Floats as reals with bounded rounding errors. The simplex then sees what intervals cannot, such as that the order of
//! a sum hardly matters.
//!
//! A float becomes a flag for NaN and a real. Infinity is twice the largest number, and the zeros are one. Nothing is
//! said of operations on the largest numbers or beyond.

use isat3_term::{
    Assignment, FloatOp, FloatValue, Format, IntOp, Op, Range, Rounding, Sort, Term, TermMap, Terms, Value,
};
use rug::Rational;
use rustc_hash::FxHashSet;

use super::{Relaxation, Scheme};
use crate::search::Search;

/// A bound on the error that is smaller than 2 to this power only makes for long numbers.
const LEAST_ERROR: i32 = -150;

#[derive(Clone, Copy)]
struct Status {
    nan: Term,
    /// Not NaN, and smaller in size than the largest number.
    is_ordinary: Term,
}

#[derive(Default)]
pub struct Reals {
    floats: TermMap<Status>,
    maybe_undefined: FxHashSet<Term>,
}

fn real(value: FloatValue) -> Rational {
    let beyond = || FloatValue::largest(value.format, value.is_negative()).to_rational().unwrap_or_default() * 2;
    value.to_rational().unwrap_or_else(beyond)
}

impl Scheme for Reals {
    fn image(&mut self, target: &mut Relaxation, source: &Terms, term: Term, main: Option<&Search>) -> Option<Term> {
        let (op, inputs, operands) = (source.op(term), source.operands(term), target.operands(source, term));
        let is_partial = match op {
            Op::Div | Op::Int(IntOp::Quotient(_) | IntOp::Remainder(_)) => {
                source.as_number(inputs[1]).is_none_or(Rational::is_zero)
            }
            op => matches!(op, Op::Root(_) | Op::Apply(_) | Op::Float(FloatOp::ToReal)),
        };
        let is_doubtful = inputs.iter().any(|input| self.maybe_undefined.contains(input));
        self.maybe_undefined.extend((source.sort(term) != Sort::Bool && (is_partial || is_doubtful)).then_some(term));
        if let Sort::Float(format) = source.sort(term) {
            return Some(self.float(target, source, term, format, main.and_then(|main| main.known_float(term))));
        }
        let ([first, .., last] | [first @ last]) = inputs else { return None };
        let (a, b) = (*self.floats.get(first)?, self.floats[last]);
        let [is_number, is_also_number] = [a, b].map(|status| target.terms.not(status.nan));
        let free = |target: &mut Relaxation, sort| target.fresh(sort, Range::default());
        Some(match op {
            _ if is_doubtful && source.sort(term) == Sort::Bool => free(target, Sort::Bool),
            Op::Float(FloatOp::IsNan) => a.nan,
            Op::Float(op @ (FloatOp::Less | FloatOp::LessEq | FloatOp::Equal)) => {
                let relation = target.terms.apply(
                    if op == FloatOp::Less {
                        Op::Less
                    } else if op == FloatOp::LessEq {
                        Op::LessEq
                    } else {
                        Op::Equal
                    },
                    &operands,
                );
                target.terms.and(&[is_number, is_also_number, relation])
            }
            Op::Equal | Op::NotEqual => {
                let signs_agree = [target.with(Op::NotEqual, operands[0], 0), free(target, Sort::Bool)];
                let same_number =
                    [is_also_number, target.terms.apply(Op::Equal, &operands), target.terms.or(&signs_agree)];
                let same_number = target.terms.and(&same_number);
                let identical = target.terms.apply(Op::Ite, &[a.nan, b.nan, same_number]);
                if op == Op::Equal { identical } else { target.terms.not(identical) }
            }
            _ => {
                let (value, is_defined) = (
                    free(target, source.sort(term)),
                    if is_partial || is_doubtful { free(target, Sort::Bool) } else { target.terms.boolean(true) },
                );
                if is_partial && !is_doubtful {
                    let law = [is_defined, target.terms.apply(Op::Equal, &[value, operands[0]])];
                    target.require_if(&[a.is_ordinary], &law);
                }
                target.only_if(is_defined, value)
            }
        })
    }

    fn value(&self, target: &Relaxation, source: &Terms, variable: Term, point: &Assignment) -> Value {
        match (source.sort(variable), &point[&target.images[&variable]]) {
            (Sort::Float(format), _) if point.get(&self.floats[&variable].nan) == Some(&Value::Bool(true)) => {
                Value::Float(FloatValue::nan(format))
            }
            (Sort::Float(format), Value::Number(number)) => {
                Value::Float(FloatValue::round(format, number, Rounding::NearestEven))
            }
            (_, value) => value.clone(),
        }
    }
}

impl Reals {
    /// `known` says whether the float can be NaN, and what its other ranks can be.
    fn float(
        &mut self,
        target: &mut Relaxation,
        source: &Terms,
        term: Term,
        format: Format,
        known: Option<(bool, [i128; 2])>,
    ) -> Term {
        let (op, operands, top) = (source.op(term), target.operands(source, term), format.infinity());
        let constant = source.as_float(term).map(|value| (value.rank.is_none(), [value.rank.unwrap_or(0); 2]));
        let (may_be_nan, ranks) =
            constant.or(known.filter(|_| !self.maybe_undefined.contains(&term))).unwrap_or((true, [!top, top]));
        let [lowest, highest] = ranks.map(|rank| real(FloatValue { format, rank: Some(rank.clamp(!top, top)) }));
        let statuses: Vec<Status> =
            source.operands(term).iter().filter_map(|operand| self.floats.get(operand).copied()).collect();
        let (value, nan) = match op {
            Op::FloatConstant(_) => (target.terms.number(&lowest), target.terms.boolean(may_be_nan)),
            Op::Float(FloatOp::Neg) => (target.terms.apply(Op::Neg, &operands), statuses[0].nan),
            Op::Float(FloatOp::Abs) => (target.terms.apply(Op::Abs, &operands), statuses[0].nan),
            Op::Ite => (
                target.terms.apply(op, &operands),
                target.terms.apply(op, &[operands[0], statuses[0].nan, statuses[1].nan]),
            ),
            _ => (
                target.fresh(Sort::Real, Range::closed((&lowest).min(&highest), &highest)),
                if may_be_nan { target.fresh(Sort::Bool, Range::default()) } else { target.terms.boolean(false) },
            ),
        };
        let (largest, size) = (real(FloatValue::largest(format, false)), lowest.abs().max(highest.abs()));
        let (negated, is_number) = (target.terms.apply(Op::Neg, &[value]), target.terms.not(nan));
        let is_within = [value, negated].map(|side| {
            if size < largest { target.terms.boolean(true) } else { target.with(Op::Less, side, &largest) }
        });
        let is_ordinary = target.terms.and(&[is_number, is_within[0], is_within[1]]);
        self.floats.insert(term, Status { nan, is_ordinary });

        let Some((exact, rounding, domain)) =
            exact_result(target, op, &operands).filter(|_| !self.maybe_undefined.contains(&term))
        else {
            return value;
        };
        let mut premises: Vec<Term> = statuses.iter().map(|status| status.is_ordinary).chain(domain).collect();
        statuses.iter().for_each(|status| target.require_if(&[status.nan], &[nan]));
        target.require_if(&premises, &[is_number]);
        let is_widening = matches!((op, source.sort(source.operands(term)[0])), (Op::Float(FloatOp::Convert(..)), Sort::Float(old)) if old.precision() <= format.precision() && old.exponent_bits() <= format.exponent_bits());
        let error = match op {
            _ if is_widening => target.terms.number(0),
            Op::Float(FloatOp::RoundToIntegral(_)) => target.terms.number(1),
            _ => rounding_error(target, value, size, format, rounding),
        };
        let opposite = target.terms.apply(Op::Neg, &[exact]);
        for (unrounded, is_within) in [exact, opposite].into_iter().zip(is_within) {
            let (overflows, is_small) =
                (target.terms.not(is_within), target.with(Op::Less, unrounded, largest.clone() / 2 - 1));
            let is_large = target.terms.not(is_small);
            target.require_if(&[&premises[..], &[overflows]].concat(), &[is_large]);
        }
        premises.push(is_ordinary);
        let is_close = [[value, exact], [exact, value]].map(|[low, high]| {
            let reach = target.terms.apply(Op::Add, &[high, error]);
            target.terms.apply(Op::LessEq, &[low, reach])
        });
        target.require_if(&premises, &is_close);
        value
    }
}

/// The result before rounding, the mode, and the condition that there is such a result.
fn exact_result(target: &mut Relaxation, op: Op, operands: &[Term]) -> Option<(Term, Rounding, Option<Term>)> {
    let Op::Float(op) = op else { return None };
    Some(match op {
        FloatOp::Add(rounding) => (target.terms.apply(Op::Add, operands), rounding, None),
        FloatOp::Mul(rounding) => (target.terms.apply(Op::Mul, operands), rounding, None),
        FloatOp::Div(rounding) => {
            (target.terms.apply(Op::Div, operands), rounding, Some(target.with(Op::NotEqual, operands[1], 0)))
        }
        FloatOp::Sqrt(rounding) => {
            let is_negative = target.with(Op::Less, operands[0], 0);
            (target.terms.apply(Op::Root(2), operands), rounding, Some(target.terms.not(is_negative)))
        }
        FloatOp::FusedMulAdd(rounding) => {
            let product = target.terms.apply(Op::Mul, &operands[..2]);
            (target.terms.apply(Op::Add, &[product, operands[2]]), rounding, None)
        }
        FloatOp::Convert(_, rounding) | FloatOp::RoundToIntegral(rounding) => (operands[0], rounding, None),
        _ => return None,
    })
}

/// A bound for a result of at most this `size`: the gap to the next float, or half of it.
fn rounding_error(target: &mut Relaxation, result: Term, size: Rational, format: Format, rounding: Rounding) -> Term {
    let halvings = i32::from(matches!(rounding, Rounding::NearestEven | Rounding::NearestAway));
    let (share, least) = (
        Rational::from(2) >> (format.precision() as i32 + halvings),
        Rational::from(1) << (format.least_exponent() - halvings).max(LEAST_ERROR),
    );
    if size <= 1u64 << target.tuning.modest_bits {
        let binade =
            Rational::from(1) << (size.numer().significant_bits() as i32 - size.denom().significant_bits() as i32);
        return target.terms.number((binade * share).max(least));
    }
    let magnitude = target.terms.apply(Op::Abs, &[result]);
    let relative = target.with(Op::Mul, magnitude, share);
    target.with(Op::Add, relative, least)
}
