//! The values of constant terms, kept beside the terms, which stay as written.
//!
//! Every term is evaluated once, after its operands. So a constant that grows through any chain of defines, products
//! and powers is refused at the step where it passes the limit, before anything tries to fold it.

use isat3_fold::{NoValue, ValueRef, length, operate};
use isat3_term::{Function, Op, Range, Sort, Term, Terms, Value};
use rug::Rational;

use crate::limits::{Excess, LONG_CONSTANT_BITS, MAX_CONSTANT_BITS, MAX_LONG_CONSTANT_BITS};

#[derive(Clone, Debug)]
enum Constancy {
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
    facts: Vec<Option<Constancy>>,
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
            Some(Constancy::Refused(excess)) => Err(excess),
            _ => Ok(()),
        }
    }

    /// The value of an admitted term, if it is a rational constant.
    pub(crate) fn value<'a>(&'a self, terms: &'a Terms, term: Term) -> Option<&'a Rational> {
        match self.facts.get(term.index())?.as_ref()? {
            Constancy::Literal => terms.as_number(term),
            Constancy::Computed(value) => Some(value),
            Constancy::Open { .. } | Constancy::Refused(_) => None,
        }
    }

    /// Each variable keeps its own copy of its range.
    pub(crate) fn count_range(&mut self, range: &Range) -> Result<(), Excess> {
        range.lower.iter().chain(&range.upper).try_for_each(|end| self.charge(cost(&end.value)?))
    }

    fn record(&mut self, terms: &Terms, term: Term) {
        self.facts[term.index()] = Some(self.examine(terms, term).unwrap_or_else(Constancy::Refused));
    }

    fn examine(&mut self, terms: &Terms, term: Term) -> Result<Constancy, Excess> {
        if let Some(value) = terms.as_number(term) {
            self.charge(cost(value)?)?;
            return Ok(Constancy::Literal);
        }
        let operands = terms.operands(term).iter().map(|&operand| self.value(terms, operand));
        if operands.clone().all(|value| value.is_some()) {
            let operands: Vec<_> = operands.flatten().collect();
            let work = operands.iter().map(|operand| cost(operand)).sum::<Result<u64, _>>()?;
            if work > MAX_LONG_CONSTANT_BITS {
                return Err(Excess::AllConstants);
            }
            let value = evaluate(terms, term, &operands)?;
            self.charge(work + value.as_ref().map_or(Ok(0), cost)?)?;
            if let Some(value) = value {
                return Ok(Constancy::Computed(Box::new(value)));
            }
        }
        self.open(terms, term)
    }

    fn open(&self, terms: &Terms, term: Term) -> Result<Constancy, Excess> {
        let factor = |&operand: &Term| match self.facts[operand.index()] {
            Some(Constancy::Open { factor_bits }) => factor_bits,
            _ => self.value(terms, operand).map_or(0, |value| u64::from(length(value) - 1)),
        };
        let factor_bits = match terms.op(term) {
            Op::Neg | Op::Abs | Op::Mul | Op::Div => terms.operands(term).iter().map(factor).sum(),
            Op::Pow(exponent) => factor(&terms.operands(term)[0]) * u64::from(exponent),
            _ => 0,
        };
        within_limit(factor_bits)?;
        Ok(Constancy::Open { factor_bits })
    }

    fn charge(&mut self, bits: u64) -> Result<(), Excess> {
        self.long_bits += bits;
        if bits > 0 && self.long_bits > MAX_LONG_CONSTANT_BITS { Err(Excess::AllConstants) } else { Ok(()) }
    }
}

fn within_limit(bits: u64) -> Result<(), Excess> {
    if bits > u64::from(MAX_CONSTANT_BITS) { Err(Excess::OneConstant) } else { Ok(()) }
}

/// What a value takes from the allowance for long constants.
fn cost(value: &Rational) -> Result<u64, Excess> {
    let bits = length(value);
    within_limit(bits.into())?;
    Ok(if bits > LONG_CONSTANT_BITS { bits.into() } else { 0 })
}

/// The operators of constant expressions. Machine arithmetic and most elementary functions are left to the solver.
fn is_evaluated(op: Op) -> bool {
    matches!(op, Op::Apply(Function::Exp2 | Function::Exp10)) || !matches!(op, Op::Apply(_) | Op::Int(_) | Op::Float(_))
}

/// `None` if the result is undefined or not known to be rational.
fn evaluate(terms: &Terms, term: Term, operands: &[&Rational]) -> Result<Option<Rational>, Excess> {
    let typed = terms.operands(term).iter().zip(operands).map(|(&operand, value)| match terms.sort(operand) {
        Sort::Bool => ValueRef::Bool(!value.is_zero()),
        _ => ValueRef::Number(value),
    });
    let op = Some(terms.op(term)).filter(|&op| is_evaluated(op));
    match op.map(|op| operate(op, &typed.collect::<Vec<_>>(), MAX_CONSTANT_BITS)) {
        Some(Ok(Value::Bool(truth))) => Ok(Some(u8::from(truth).into())),
        Some(Ok(Value::Number(number))) => Ok(Some(number)),
        Some(Err(NoValue::TooLarge)) => Err(Excess::OneConstant),
        _ => Ok(None),
    }
}
