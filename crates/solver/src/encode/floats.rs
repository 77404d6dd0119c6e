//! IEEE 754 terms. A float is a literal for NaN and an integer for its rank, which means nothing while it is NaN.
//!
//! Clauses decide where NaN arises. Negation, comparisons and choices are linear in ranks; only arithmetic needs rules.

use isat3_interval::Binary;
use isat3_interval::float::{FloatKind, FloatRule};
use isat3_term::{FloatOp, FloatValue, Format, Rounding};

use super::arithmetic::Number;
use super::logic::Conjunction;
use super::{Builder, Encoded};
use crate::exact::Fraction;
use crate::literal::{Lit, NumVar};
use crate::network::{Auxiliary, LinearForm, Primitive, Relation};

#[derive(Clone)]
pub struct Float {
    pub format: Format,
    pub nan: Lit,
    pub rank: LinearForm,
    pub defined: Lit,
}

impl From<FloatValue> for Float {
    fn from(value: FloatValue) -> Self {
        let rank = LinearForm::constant(value.rank.unwrap_or(0).into());
        Float { format: value.format, nan: Lit::FALSE.negated_if(value.rank.is_none()), rank, defined: Lit::TRUE }
    }
}

impl Float {
    fn as_constant(&self) -> Option<FloatValue> {
        let rank = self.rank.clone().as_constant().filter(|_| self.nan == Lit::FALSE)?.to_i128();
        Some(FloatValue { format: self.format, rank })
    }

    fn negated(&self) -> Float {
        Float { rank: LinearForm::constant((-1).into()).minus(self.rank.clone()), ..self.clone() }
    }

    pub(super) fn has_rank_of(&self, other: &Float) -> bool {
        self.rank.clone().minus(other.rank.clone()).as_constant().is_some_and(|gap| gap.is_zero())
    }
}

impl Builder<'_> {
    pub(super) fn float_operation(&mut self, op: FloatOp, operands: Vec<Encoded>) -> Encoded {
        let operands: Vec<Float> = match (op, &operands[0]) {
            (FloatOp::Convert(format, rounding), Encoded::Number(number)) => {
                return Encoded::Float(self.round_number(number.clone(), format, rounding));
            }
            (FloatOp::FromBits(format), Encoded::Number(number)) => {
                return Encoded::Float(self.reinterpret(number.clone(), format));
            }
            _ => operands.into_iter().map(Encoded::into_float).collect(),
        };
        let defined = self.and(operands.iter().map(|operand| operand.defined).collect::<Vec<_>>());
        let (x, y) = (&operands[0], &operands[operands.len().min(2) - 1]);
        let result = match op {
            FloatOp::IsNan => return Encoded::Formula(Conjunction::of(vec![defined, x.nan])),
            FloatOp::Less => {
                return Encoded::Formula(Conjunction::of(vec![defined, !x.nan, !y.nan, self.is_less(x, y)]));
            }
            FloatOp::LessEq => {
                return Encoded::Formula(Conjunction::of(vec![defined, !x.nan, !y.nan, !self.is_less(y, x)]));
            }
            FloatOp::Equal => {
                return Encoded::Formula(Conjunction::of(vec![
                    defined,
                    !x.nan,
                    !y.nan,
                    !self.is_less(x, y),
                    !self.is_less(y, x),
                ]));
            }
            FloatOp::ToWord(word, rounding) => {
                return Encoded::Number(Number::new(self.round_to_word(x, word, rounding), defined));
            }
            FloatOp::ToReal => return Encoded::Number(self.real_value(x)),
            FloatOp::Neg => x.negated(),
            FloatOp::Abs => self.absolute(x),
            FloatOp::Add(rounding) => self.add(x, y, rounding),
            FloatOp::Mul(rounding) => self.multiply(FloatKind::Mul, x, y, rounding),
            FloatOp::Div(rounding) => self.multiply(FloatKind::Div, x, y, rounding),
            FloatOp::Sqrt(rounding) => {
                let is_negative = self.rank_is(x, Relation::Below, -1);
                let nan = self.or(&[x.nan, is_negative]);
                self.rounded(FloatRule { kind: FloatKind::Sqrt, format: x.format, rounding }, [&x.rank; 2], nan)
            }
            FloatOp::RoundToIntegral(rounding) => self.rounded(
                FloatRule { kind: FloatKind::RoundToIntegral, format: x.format, rounding },
                [&x.rank; 2],
                x.nan,
            ),
            FloatOp::Convert(format, rounding) => self.convert(x, format, rounding),
            FloatOp::FusedMulAdd(_) => self.fused(op, [x, y, &operands[2]]),
            FloatOp::Remainder => self.float_remainder(x, y),
            FloatOp::FromBits(_) => unreachable!("its operand is an integer"),
        };
        Encoded::Float(Float { defined, ..result })
    }

    pub(super) fn or(&mut self, lits: &[Lit]) -> Lit {
        !self.and(lits.iter().map(|&lit| !lit).collect::<Vec<_>>())
    }

    pub(super) fn rank_is(&mut self, x: &Float, relation: Relation, rank: i128) -> Lit {
        self.compare(x.rank.clone().minus(LinearForm::constant(rank.into())), relation)
    }

    fn is_zero_float(&mut self, x: &Float) -> Lit {
        let ends = vec![self.rank_is(x, Relation::AtLeast, -1), self.rank_is(x, Relation::AtMost, 0)];
        self.and(ends)
    }

    /// Whether `x` is +infinity, and whether it is -infinity.
    fn infinities(&mut self, x: &Float) -> [Lit; 2] {
        [
            self.rank_is(x, Relation::AtLeast, x.format.infinity()),
            self.rank_is(x, Relation::AtMost, !x.format.infinity()),
        ]
    }

    pub(super) fn is_infinite(&mut self, x: &Float) -> Lit {
        let either = self.infinities(x);
        self.or(&either)
    }

    /// The order of ranks, except that -0 is not less than +0.
    pub(super) fn is_less(&mut self, x: &Float, y: &Float) -> Lit {
        let past_zeros = |constant: &Float, zero: i128, other_zero: i128| {
            constant.rank.clone().as_constant()?.to_i128().map(|rank| if rank == zero { other_zero } else { rank })
        };
        if let Some(limit) = past_zeros(y, 0, -1) {
            return self.rank_is(x, Relation::Below, limit);
        }
        if let Some(limit) = past_zeros(x, -1, 0) {
            return self.rank_is(y, Relation::Above, limit);
        }
        let by_rank = self.compare(x.rank.clone().minus(y.rank.clone()), Relation::Below);
        let straddle = vec![self.rank_is(x, Relation::AtLeast, -1), self.rank_is(y, Relation::AtMost, 0)];
        let are_zeros = self.and(straddle);
        self.and(vec![by_rank, !are_zeros])
    }

    pub(super) fn are_identical(&mut self, x: &Float, y: &Float, wanted: bool) -> Conjunction {
        let [at_most, at_least] = self.is_zero(x.rank.clone().minus(y.rank.clone()));
        let same_number = self.and(vec![!y.nan, at_most, at_least]);
        let identical = self.ite(x.nan, y.nan, same_number);
        Conjunction::of(vec![x.defined, y.defined, identical.negated_if(!wanted)])
    }

    pub(super) fn choose_float(&mut self, condition: Lit, yes: Float, no: Float) -> Float {
        let (nan, defined) = (self.ite(condition, yes.nan, no.nan), self.ite(condition, yes.defined, no.defined));
        let rank = match (self.state.trail.holds(yes.nan), self.state.trail.holds(no.nan)) {
            (true, _) => no.rank,
            (_, true) => yes.rank,
            _ => self.select(condition, [yes.rank, no.rank]),
        };
        Float { format: yes.format, nan, rank, defined }
    }

    fn absolute(&mut self, x: &Float) -> Float {
        Float { rank: self.extremum(Primitive::Binary(Binary::Max), [x.rank.clone(), x.negated().rank]), ..x.clone() }
    }

    fn add(&mut self, x: &Float, y: &Float, rounding: Rounding) -> Float {
        let ([x_high, x_low], [y_high, y_low]) = (self.infinities(x), self.infinities(y));
        let cancelling = [self.and(vec![x_high, y_low]), self.and(vec![x_low, y_high])];
        let nan = self.or(&[x.nan, y.nan, cancelling[0], cancelling[1]]);
        if x.has_rank_of(&y.negated()) {
            return Float { nan, ..FloatValue::zero(x.format, rounding == Rounding::Down).into() };
        }
        for (base, addend) in [(x, y), (y, x)] {
            if let Some(zero) = addend.as_constant().filter(|addend| addend.magnitude() == Some(0)) {
                // Opposite zeros give the one that the rounding prefers.
                let is_neutral = zero.is_negative() != (rounding == Rounding::Down);
                return if is_neutral { base.clone() } else { self.with_zero(base, zero) };
            }
        }
        let sum = self.rounded(FloatRule { kind: FloatKind::Add, format: x.format, rounding }, [&x.rank, &y.rank], nan);
        // Intervals cannot see that adding something positive never gives less.
        for (base, addend) in [(x, y), (y, x)] {
            if base.rank.clone().as_constant().is_none() {
                let is_positive = self.rank_is(addend, Relation::AtLeast, 0);
                let [falls, rises] = self.is_zero(sum.rank.clone().minus(base.rank.clone()));
                self.state.add_unchecked_clause(&[nan, !is_positive, rises]);
                self.state.add_unchecked_clause(&[nan, is_positive, falls]);
                if addend.as_constant().is_none() {
                    let zeros = [self.is_zero_float(addend), self.is_zero_float(base)];
                    [falls, rises]
                        .into_iter()
                        .for_each(|half| self.state.add_unchecked_clause(&[nan, !zeros[0], zeros[1], half]));
                }
                self.rule_out_absorption(base, addend, &sum);
            }
        }
        sum
    }

    /// `x`, with this zero in place of either.
    pub(super) fn with_zero(&mut self, x: &Float, zero: FloatValue) -> Float {
        let is_zero = self.is_zero_float(x);
        Float { rank: self.select(is_zero, [Float::from(zero).rank, x.rank.clone()]), ..x.clone() }
    }

    /// A constant moves every float whose neighbours are no further away than that constant.
    fn rule_out_absorption(&mut self, base: &Float, addend: &Float, sum: &Float) {
        let constant =
            addend.rank.clone().as_constant().map(|rank| FloatValue { format: addend.format, rank: rank.to_i128() });
        let Some(step) = constant.and_then(FloatValue::to_rational).filter(|step| !step.is_zero()) else { return };
        let exponent = step.numer().significant_bits() as i32 - step.denom().significant_bits() as i32;
        let limit = rank_of_power(base.format, exponent + base.format.precision() as i32);
        let moves =
            self.compare(sum.rank.clone().minus(base.rank.clone()), Relation::Above.mirrored_if(step.is_negative()));
        let limit = limit.min(base.format.infinity() - 1);
        let clause = [
            sum.nan,
            self.rank_is(base, Relation::AtLeast, limit),
            self.rank_is(base, Relation::AtMost, !limit),
            moves,
        ];
        self.state.add_unchecked_clause(&clause);
    }

    fn multiply(&mut self, kind: FloatKind, x: &Float, y: &Float, rounding: Rounding) -> Float {
        for (base, factor) in [(x, y), (y, x)].into_iter().take(if kind == FloatKind::Div { 1 } else { 2 }) {
            if let Some(unit) =
                factor.as_constant().and_then(FloatValue::to_rational).filter(|factor| *factor.as_abs() == 1)
            {
                return if unit < 0 { base.negated() } else { base.clone() };
            }
        }
        let (x_zero, x_infinite, y_zero, y_infinite) =
            (self.is_zero_float(x), self.is_infinite(x), self.is_zero_float(y), self.is_infinite(y));
        let partners = if kind == FloatKind::Div { [y_zero, y_infinite] } else { [y_infinite, y_zero] };
        let invalid = [self.and(vec![x_zero, partners[0]]), self.and(vec![x_infinite, partners[1]])];
        let nan = self.or(&[x.nan, y.nan, invalid[0], invalid[1]]);
        let format = x.format;
        match (kind, x.has_rank_of(y)) {
            (FloatKind::Mul, true) => {
                let nan = self.or(&[x.nan, y.nan]);
                self.rounded(FloatRule { kind: FloatKind::Square, format, rounding }, [&x.rank; 2], nan)
            }
            (_, true) => Float { nan, ..FloatValue::round(format, rug::Rational::ONE, rounding).into() },
            _ => self.rounded(FloatRule { kind, format, rounding }, [&x.rank, &y.rank], nan),
        }
    }

    pub(super) fn rounded(&mut self, rule: FloatRule, operands: [&LinearForm; 2], nan: Lit) -> Float {
        let constants = operands.map(|operand| {
            operand
                .clone()
                .as_constant()
                .and_then(|rank| rank.to_i128())
                .filter(|rank| rank.abs() < isat3_interval::LIMIT)
        });
        if let ([Some(x), Some(y)], true) = (constants, rule.is_supported()) {
            return Float { nan, ..FloatValue { format: rule.format, rank: rule.at(x, y) }.into() };
        }
        let mut operands = operands.map(|operand| self.variable_for(operand.clone()));
        if rule.kind != FloatKind::Div {
            operands.sort_unstable();
        }
        self.float_result(Primitive::Float(rule), rule.format, operands, nan)
    }

    pub(super) fn float_result(&mut self, rule: Primitive, format: Format, operands: [NumVar; 2], nan: Lit) -> Float {
        let (rank, is_new) = self.operation(rule, operands, !nan);
        if is_new {
            self.confine(rank, ranks(format));
        }
        Float { format, nan, rank: LinearForm::variable(rank), defined: Lit::TRUE }
    }

    /// Only where it is NaN, and that it is no larger than either operand.
    fn float_remainder(&mut self, x: &Float, y: &Float) -> Float {
        let causes = [x.nan, y.nan, self.is_infinite(x), self.is_zero_float(y)];
        let nan = self.or(&causes);
        let remainder = self.any_float(FloatOp::Remainder, &[x, y], nan);
        let size = self.absolute(&remainder).rank;
        for operand in [x, y] {
            let limit = self.absolute(operand).rank;
            let is_within = self.compare(size.clone().minus(limit), Relation::AtMost);
            self.state.add_unchecked_clause(&[remainder.nan, is_within]);
        }
        remainder
    }

    /// Only where it is NaN.
    fn fused(&mut self, op: FloatOp, [x, y, z]: [&Float; 3]) -> Float {
        let ([x_zero, y_zero], [x_infinite, y_infinite]) =
            ([x, y].map(|it| self.is_zero_float(it)), [x, y].map(|it| self.is_infinite(it)));
        let ([x_negative, y_negative], [z_high, z_low]) =
            ([x, y].map(|it| self.rank_is(it, Relation::Below, 0)), self.infinities(z));
        let (is_infinite, is_negative) =
            (self.or(&[x_infinite, y_infinite]), self.ite(x_negative, !y_negative, y_negative));
        let is_opposed = self.ite(is_negative, z_high, z_low);
        let invalid =
            [[x_zero, y_infinite], [x_infinite, y_zero], [is_infinite, is_opposed]].map(|both| self.and(both.to_vec()));
        let nan = self.or(&[[x.nan, y.nan, z.nan], invalid].concat());
        self.any_float(op, &[x, y, z], nan)
    }

    /// For operations that have no narrowing rule. The checker and the other engines know them exactly.
    fn any_float(&mut self, op: FloatOp, operands: &[&Float], nan: Lit) -> Float {
        let (format, own) =
            (operands[0].format, operands.iter().map(|operand| self.variable_for(operand.rank.clone())).collect());
        self.state.require_decided(nan);
        let rank = self.auxiliary_integer(Auxiliary::Float { op, format, ranks: own, nan }, ranks(format));
        Float { format, nan, rank: LinearForm::variable(rank), defined: Lit::TRUE }
    }
}

pub fn ranks(format: Format) -> [Option<Fraction>; 2] {
    [Some((!format.infinity()).into()), Some(format.infinity().into())]
}

/// The rank of the lowest float at or above `2^exponent`.
pub(super) fn rank_of_power(format: Format, exponent: i32) -> i128 {
    FloatValue::round(format, &(rug::Rational::from(1) << exponent), Rounding::Up).rank.expect("rounding gives no NaN")
}
