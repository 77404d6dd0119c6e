//! The values of constant terms, kept beside the terms, which stay as written.
//!
//! Every term is evaluated once, after its operands. So a constant that grows through any chain of defines, products
//! and powers is refused at the step where it passes the limit, before anything tries to fold it.

use isat3_term::{Function, Op, Range, Term, Terms};
use rug::{Integer, Rational, ops::Pow};

use crate::limits::{Excess, LONG_CONSTANT_BITS, MAX_CONSTANT_BITS, MAX_LONG_CONSTANT_BITS};

#[derive(Clone, Debug)]
enum Fact {
    /// The arena holds the value.
    Literal,
    /// A formula's value is 0 or 1.
    Computed(Box<Rational>),
    /// Variable, undefined or not known to be rational. Its constant factor has about this many bits.
    Open {
        factor_bits: u64,
    },
    Refused(Excess),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    /// By term index.
    facts: Vec<Option<Fact>>,
    long_bits: u64,
}

impl Constants {
    /// Evaluates `term`, and whatever is new below it, and says whether it is within the limits.
    pub(crate) fn admit(&mut self, terms: &Terms, term: Term) -> Result<(), Excess> {
        let unseen = |constants: &Self, term: Term| matches!(constants.facts.get(term.index()), None | Some(None));
        if unseen(self, term) {
            self.facts.resize(terms.len(), None);
            if terms.operands(term).iter().any(|&operand| unseen(self, operand)) {
                for below in terms.cone_until(&[term], |below| !unseen(self, below)) {
                    self.record(terms, below);
                }
            } else {
                self.record(terms, term);
            }
        }
        match self.facts[term.index()] {
            Some(Fact::Refused(excess)) => Err(excess),
            _ => Ok(()),
        }
    }

    /// The value of an admitted term, if it is a rational constant.
    pub(crate) fn value<'a>(&'a self, terms: &'a Terms, term: Term) -> Option<&'a Rational> {
        match self.facts.get(term.index())?.as_ref()? {
            Fact::Literal => terms.as_number(term),
            Fact::Computed(value) => Some(value),
            Fact::Open { .. } | Fact::Refused(_) => None,
        }
    }

    /// Each variable keeps its own copy of its range.
    pub(crate) fn count_range(&mut self, range: &Range) -> Result<(), Excess> {
        range.lower.iter().chain(&range.upper).try_for_each(|end| self.charge(cost(&end.value)?))
    }

    fn record(&mut self, terms: &Terms, term: Term) {
        self.facts[term.index()] = Some(self.examine(terms, term).unwrap_or_else(Fact::Refused));
    }

    fn examine(&mut self, terms: &Terms, term: Term) -> Result<Fact, Excess> {
        if let Some(value) = terms.as_number(term) {
            self.charge(cost(value)?)?;
            return Ok(Fact::Literal);
        }
        let operands = terms.operands(term).iter().map(|&operand| self.value(terms, operand));
        if operands.clone().all(|value| value.is_some()) {
            let operands: Vec<_> = operands.flatten().collect();
            let work = operands.iter().map(|operand| cost(operand)).sum::<Result<u64, _>>()?;
            if work > MAX_LONG_CONSTANT_BITS {
                return Err(Excess::AllConstants);
            }
            let value = evaluate(terms.op(term), &operands)?;
            self.charge(work + value.as_ref().map_or(Ok(0), cost)?)?;
            if let Some(value) = value {
                return Ok(Fact::Computed(Box::new(value)));
            }
        }
        self.open(terms, term)
    }

    fn open(&self, terms: &Terms, term: Term) -> Result<Fact, Excess> {
        let factor = |&operand: &Term| match self.facts[operand.index()] {
            Some(Fact::Open { factor_bits }) => factor_bits,
            _ => self.value(terms, operand).map_or(0, |value| u64::from(bits(value) - 1)),
        };
        let factor_bits = match terms.op(term) {
            Op::Neg | Op::Abs | Op::Mul | Op::Div => terms.operands(term).iter().map(factor).sum(),
            Op::Pow(exponent) => factor(&terms.operands(term)[0]) * u64::from(exponent),
            _ => 0,
        };
        within_limit(factor_bits)?;
        Ok(Fact::Open { factor_bits })
    }

    fn charge(&mut self, bits: u64) -> Result<(), Excess> {
        self.long_bits += bits;
        if bits > 0 && self.long_bits > MAX_LONG_CONSTANT_BITS { Err(Excess::AllConstants) } else { Ok(()) }
    }
}

/// At least 1.
fn bits(value: &Rational) -> u32 {
    value.numer().significant_bits().max(value.denom().significant_bits())
}

fn within_limit(bits: u64) -> Result<(), Excess> {
    if bits > u64::from(MAX_CONSTANT_BITS) { Err(Excess::OneConstant) } else { Ok(()) }
}

/// What a value takes from the allowance for long constants.
fn cost(value: &Rational) -> Result<u64, Excess> {
    let bits = bits(value);
    within_limit(bits.into())?;
    Ok(if bits > LONG_CONSTANT_BITS { bits.into() } else { 0 })
}

/// `None` if the result is undefined or not known to be rational.
fn evaluate(op: Op, operands: &[&Rational]) -> Result<Option<Rational>, Excess> {
    let truth = |holds: bool| Rational::from(u8::from(holds));
    let fold = |start: u8, step: fn(Rational, &Rational) -> Rational| {
        operands.iter().try_fold(Rational::from(start), |so_far, operand| {
            let next = step(so_far, operand);
            within_limit(bits(&next).into()).map(|()| next)
        })
    };
    Ok(Some(match (op, operands) {
        (Op::Bool(value), _) => truth(value),
        (Op::Not, [a]) => truth(a.is_zero()),
        (Op::And, _) => truth(operands.iter().all(|a| !a.is_zero())),
        (Op::Or, _) => truth(operands.iter().any(|a| !a.is_zero())),
        (Op::Xor | Op::NotEqual, [a, b]) => truth(a != b),
        (Op::Equal, [a, b]) => truth(a == b),
        (Op::Less, [a, b]) => truth(a < b),
        (Op::LessEq, [a, b]) => truth(a <= b),
        (Op::Ite, &[condition, a, b]) => (if condition.is_zero() { b } else { a }).clone(),
        (Op::Indicator, &[a]) => a.clone(),
        (Op::Add, _) => fold(0, |sum, a| sum + a)?,
        (Op::Mul, _) => fold(1, |product, a| product * a)?,
        (Op::Neg, &[a]) => -a.clone(),
        (Op::Abs, &[a]) => a.clone().abs(),
        (Op::Min, &[a, b]) => a.min(b).clone(),
        (Op::Max, &[a, b]) => a.max(b).clone(),
        (Op::Div, &[a, b]) if !b.is_zero() => Rational::from(a / b),
        (Op::Pow(exponent), &[a]) => {
            within_limit(u64::from(bits(a) - 1) * u64::from(exponent))?;
            Rational::from(a.pow(exponent))
        }
        (Op::Root(degree), [a]) => return Ok(root(a, degree)),
        (Op::Apply(Function::Exp2), [a]) => return Ok(whole_power(2, a)),
        (Op::Apply(Function::Exp10), [a]) => return Ok(whole_power(10, a)),
        _ => return Ok(None),
    }))
}

fn root(value: &Rational, degree: u32) -> Option<Rational> {
    if value.is_negative() && degree.is_multiple_of(2) {
        return None;
    }
    let exact = |number: &Integer| {
        let (root, remainder) = number.clone().root_rem(Integer::new(), degree);
        remainder.is_zero().then_some(root)
    };
    Some(Rational::from((exact(value.numer())?, exact(value.denom())?)))
}

/// A huge exponential is no error: like `exp`, it stays a term that intervals can enclose.
fn whole_power(base: u8, exponent: &Rational) -> Option<Rational> {
    let exponent = exponent.numer().to_i16().filter(|_| exponent.is_integer())?;
    Some(Rational::from(base).pow(i32::from(exponent)))
}
