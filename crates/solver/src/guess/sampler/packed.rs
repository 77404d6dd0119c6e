//! Values in one word.

use isat3_term::{FloatValue, Sort, Value};

/// The rank that stands for NaN.
pub const NAN: i128 = i128::MIN;

/// A Boolean, an integer, or a float's rank, in one word.
pub type Packed = i128;

pub fn value_of(sort: Sort, packed: Packed) -> Value {
    match sort {
        Sort::Bool => Value::Bool(packed != 0),
        Sort::Float(format) => Value::Float(FloatValue { format, rank: (packed != NAN).then_some(packed) }),
        _ => Value::Number(packed.into()),
    }
}

pub fn pack(value: &Value) -> Packed {
    match value {
        Value::Bool(truth) => (*truth).into(),
        Value::Float(float) => float.rank.unwrap_or(NAN),
        Value::Number(number) => number.numer().to_i128_wrapping(),
    }
}
