//! The exact evaluator of the readers and the search. The checker has its own, and tests hold each against the other.

mod floats;
mod numbers;

use isat3_term::{Assignment, FloatValue, Op, Sort, Term, TermMap, Terms, Value};
use rug::Rational;

pub use numbers::length;

/// For a numerator or a denominator, where the caller sets no limit.
pub(crate) const MAX_RESULT_BITS: u32 = 1 << 22;

/// A `Value` that borrows its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueRef<'a> {
    Bool(bool),
    Number(&'a Rational),
    Float(FloatValue),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// An operand is outside the domain.
    Undefined,
    /// It depends on a number that is not known to be rational, or on a variable without a value.
    Unknown,
    TooLarge,
}

impl<'a> ValueRef<'a> {
    /// Nothing unless the term is a constant.
    pub fn of(terms: &'a Terms, term: Term) -> Option<Self> {
        match terms.op(term) {
            Op::Bool(truth) => Some(ValueRef::Bool(truth)),
            _ => terms.as_number(term).map(ValueRef::Number).or(terms.as_float(term).map(ValueRef::Float)),
        }
    }

    fn to_value(self) -> Value {
        match self {
            ValueRef::Bool(truth) => Value::Bool(truth),
            ValueRef::Number(number) => Value::Number(number.clone()),
            ValueRef::Float(float) => Value::Float(float),
        }
    }

    fn number(&self) -> Result<&'a Rational, NoValue> {
        if let ValueRef::Number(number) = *self { Ok(number) } else { Err(NoValue::Unknown) }
    }
}

impl<'a> From<&'a Value> for ValueRef<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Bool(truth) => ValueRef::Bool(*truth),
            Value::Number(number) => ValueRef::Number(number),
            Value::Float(float) => ValueRef::Float(*float),
        }
    }
}

/// One operator on values. Sums, products and powers are given up once they are known to pass `max_bits`.
pub fn operate(op: Op, operands: &[ValueRef], max_bits: u32) -> Result<Value, NoValue> {
    use ValueRef::{Bool, Number};
    Ok(match (op, operands) {
        (Op::Bool(truth), _) => Value::Bool(truth),
        (Op::Not, &[Bool(truth)]) => Value::Bool(!truth),
        (Op::And, _) => Value::Bool(!operands.contains(&Bool(false))),
        (Op::Or, _) => Value::Bool(operands.contains(&Bool(true))),
        (Op::Xor | Op::NotEqual, [a, b]) => Value::Bool(a != b),
        (Op::Equal, [a, b]) => Value::Bool(a == b),
        (Op::Less, [Number(a), Number(b)]) => Value::Bool(a < b),
        (Op::LessEq, [Number(a), Number(b)]) => Value::Bool(a <= b),
        (Op::Ite, &[Bool(condition), yes, no]) => (if condition { yes } else { no }).to_value(),
        (Op::Indicator, &[Bool(truth)]) => Value::Number(u8::from(truth).into()),
        (Op::Float(op), _) => floats::operate(op, operands)?,
        _ => {
            let numbers: Vec<&Rational> = operands.iter().map(ValueRef::number).collect::<Result<_, _>>()?;
            Value::Number(numbers::operate(op, &numbers, max_bits)?)
        }
    })
}

/// The values of `roots` at `point`.
pub fn evaluate(terms: &Terms, point: &Assignment, roots: &[Term]) -> Vec<Result<Value, NoValue>> {
    let mut values = TermMap::default();
    for term in terms.cone(roots) {
        let given = ValueRef::of(terms, term).or(point.get(&term).map(ValueRef::from));
        values.insert(term, given.map_or_else(|| compute(terms, term, &values), |value| Ok(value.to_value())));
    }
    roots.iter().map(|root| values[root].clone()).collect()
}

/// A term can have a value although some of its operands have none.
fn compute(terms: &Terms, term: Term, values: &TermMap<Result<Value, NoValue>>) -> Result<Value, NoValue> {
    let value = |operand| values[operand].as_ref().map(ValueRef::from).map_err(|reason| *reason);
    let (op, operands) = (terms.op(term), terms.operands(term).iter().map(value).collect::<Vec<_>>());
    match (op, &operands[..]) {
        (Op::Ite, &[condition, yes, no]) => {
            (if condition? == ValueRef::Bool(true) { yes } else { no }).map(ValueRef::to_value)
        }
        (Op::And | Op::Or, _) if operands.contains(&Ok(ValueRef::Bool(op == Op::Or))) => Ok(Value::Bool(op == Op::Or)),
        _ if !operands.contains(&Err(NoValue::Undefined)) => {
            operate(op, &operands.into_iter().collect::<Result<Vec<_>, _>>()?, MAX_RESULT_BITS)
        }
        _ if terms.sort(term) == Sort::Bool => Ok(Value::Bool(false)),
        _ => Err(NoValue::Undefined),
    }
}
