//! Real numbers that are known exactly for as long as that is affordable, and by an enclosure after that.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use isat3_term::{Function, Op};
use rug::ops::Pow;
use rug::{Complete, Rational};

use crate::span::Span;

/// A product stays exact while one factor is at most this long, so sizes grow only linearly.
const SHORT_BITS: u32 = 2048;
const WIDEST_WORD_BITS: u32 = 1 << 18;
const LONGEST_POWER_BITS: u64 = 1 << 22;

#[derive(Clone)]
pub enum Number<S> {
    Exact(Rational),
    Within(S),
}

/// Why a term has no value.
#[derive(Clone, Copy, PartialEq)]
pub enum Missing {
    /// At every point of the box.
    Undefined,
    Unknown,
}

use Number::{Exact, Within};

fn bits(value: &Rational) -> u32 {
    value.numer().significant_bits().max(value.denom().significant_bits())
}

impl<S: Span> Number<S> {
    pub fn span(&self, precision: u32) -> S {
        match self {
            Exact(value) => S::around(value, precision),
            Within(span) => span.clone(),
        }
    }

    /// An enclosure that is a point is exact, as for `cos(0)`.
    fn enclosed(span: S) -> Self {
        match span.ends() {
            Some((lo, hi)) if lo == hi => Exact(lo),
            _ => Within(span),
        }
    }

    pub fn signs(&self) -> (Ordering, Ordering) {
        match self {
            Exact(value) => (value.cmp0(), value.cmp0()),
            Within(span) => span.signs(),
        }
    }

    pub fn approximate(&self) -> f64 {
        match self {
            Exact(value) => value.to_f64(),
            Within(span) => span.approximate(),
        }
    }

    pub fn add(&self, other: &Self, precision: u32) -> Self {
        match (self, other) {
            (Exact(a), Exact(b)) => Exact((a + b).complete()),
            _ => Within(self.span(precision).add(&other.span(precision))),
        }
    }

    pub fn neg(&self) -> Self {
        match self {
            Exact(value) => Exact(-value.clone()),
            Within(span) => Within(span.neg()),
        }
    }

    pub fn sub(&self, other: &Self, precision: u32) -> Self {
        self.add(&other.neg(), precision)
    }

    pub fn mul(&self, other: &Self, precision: u32) -> Self {
        match (self, other) {
            (Exact(a), Exact(b)) if bits(a).min(bits(b)) <= SHORT_BITS => Exact((a * b).complete()),
            // Machine integers wrap only if they are exact.
            (Exact(a), Exact(b)) if a.is_integer() && b.is_integer() && bits(a).max(bits(b)) <= WIDEST_WORD_BITS => {
                Exact((a * b).complete())
            }
            (Exact(zero), _) | (_, Exact(zero)) if zero.is_zero() => Exact(Rational::new()),
            _ => Within(self.span(precision).mul(&other.span(precision))),
        }
    }

    pub fn reciprocal(&self) -> Result<Self, Missing> {
        match (self, self.signs()) {
            (_, (Equal, Equal)) => Err(Missing::Undefined),
            (Exact(value), _) => Ok(Exact(value.clone().recip())),
            (Within(span), (Greater, _) | (_, Less)) => Ok(Within(span.reciprocal())),
            _ => Err(Missing::Unknown),
        }
    }

    pub fn max(&self, other: &Self, precision: u32) -> Self {
        match self.sub(other, precision).signs() {
            (Equal | Greater, _) => self.clone(),
            (_, Equal | Less) => other.clone(),
            _ => Within(self.span(precision).max(&other.span(precision))),
        }
    }

    pub fn pow(&self, exponent: u32, precision: u32) -> Self {
        match self {
            _ if exponent == 0 => Exact(1.into()),
            Exact(base)
                if bits(base) <= SHORT_BITS
                    && u64::from(bits(base).max(1) - 1) * u64::from(exponent) <= LONGEST_POWER_BITS =>
            {
                Exact(base.clone().pow(exponent))
            }
            _ => Within(self.span(precision).pow(exponent)),
        }
    }

    fn root(&self, degree: u32, precision: u32) -> Result<Self, Missing> {
        match self.signs() {
            (_, Less) if degree.is_multiple_of(2) => return Err(Missing::Undefined),
            (Less, _) if degree.is_multiple_of(2) => return Err(Missing::Unknown),
            _ => {}
        }
        if let Exact(value) = self {
            let [top, bottom] = [value.numer(), value.denom()].map(|part| part.root_rem_ref(degree).complete());
            if top.1.is_zero() && bottom.1.is_zero() {
                return Ok(Exact((top.0, bottom.0).into()));
            }
        }
        Ok(Within(self.span(precision).root(degree)))
    }

    pub fn apply(&self, function: Function, precision: u32) -> Result<Self, Missing> {
        let is_logarithm = matches!(function, Function::Log | Function::Log2 | Function::Log10);
        match (self, self.signs()) {
            (_, (_, Less | Equal)) if is_logarithm => Err(Missing::Undefined),
            (_, (Less | Equal, _)) if is_logarithm => Err(Missing::Unknown),
            (Exact(value), _) => {
                let result = Number::enclosed(self.span(precision).apply(function));
                Ok(decimal_case(function, value, result.approximate()).map_or(result, Exact))
            }
            (Within(span), _) => Ok(Within(span.apply(function))),
        }
    }

    /// The operators that are defined by their operands' values alone.
    pub fn operate(op: Op, operands: &[&Self], precision: u32) -> Result<Self, Missing> {
        let (first, rest) = (operands[0], &operands[1..]);
        Ok(match op {
            Op::Add => rest.iter().fold(first.clone(), |sum, operand| sum.add(operand, precision)),
            Op::Mul => rest.iter().fold(first.clone(), |product, operand| product.mul(operand, precision)),
            Op::Neg => first.neg(),
            Op::Div => first.mul(&rest[0].reciprocal()?, precision),
            Op::Pow(exponent) => first.pow(exponent, precision),
            Op::Root(degree) => first.root(degree, precision)?,
            Op::Abs => match first {
                Exact(value) => Exact(value.clone().abs()),
                Within(span) => Within(span.abs()),
            },
            Op::Max => first.max(rest[0], precision),
            Op::Min => first.neg().max(&rest[0].neg(), precision).neg(),
            Op::Apply(function) => first.apply(function, precision)?,
            _ => unreachable!("not an arithmetic operator"),
        })
    }
}

/// Powers of ten are rational but not binary, so no enclosure ever shrinks to one.
fn decimal_case(function: Function, argument: &Rational, rough_result: f64) -> Option<Rational> {
    let ten_to = |exponent: i32| (exponent.unsigned_abs() <= SHORT_BITS).then(|| Rational::from(10).pow(exponent));
    match function {
        Function::Exp10 if argument.is_integer() => ten_to(argument.numer().to_i32()?),
        Function::Log10 => Some(rough_result.round() as i32)
            .filter(|&exponent| ten_to(exponent).as_ref() == Some(argument))
            .map(Rational::from),
        _ => None,
    }
}
