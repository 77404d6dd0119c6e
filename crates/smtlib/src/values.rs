//! Values as SMT-LIB writes them.

use isat3_term::{FloatValue, Sort, Value};
use rug::{Integer, Rational};

use crate::sorts::{ROUNDINGS, Type};

pub fn zero(sort: Sort) -> Value {
    match sort {
        Sort::Bool => Value::Bool(false),
        Sort::Int | Sort::Real => Value::Number(Rational::new()),
        Sort::Float(format) => Value::Float(FloatValue::zero(format, false)),
    }
}

/// Some value of the sort.
pub fn plain_value(ty: Type) -> String {
    spell(&zero(ty.representation().0), ty)
}

pub fn spell_number(value: &Rational, suffix: &str) -> String {
    let size = value.numer().as_abs();
    let text =
        if value.is_integer() { format!("{}{suffix}", *size) } else { format!("(/ {}.0 {}.0)", *size, value.denom()) };
    if value.is_negative() { format!("(- {text})") } else { text }
}

fn bits(value: &Integer, width: u32) -> String {
    let digits = value.clone().keep_bits(width).to_string_radix(2);
    format!("#b{}{digits}", "0".repeat(width as usize - digits.len()))
}

pub fn float(value: FloatValue) -> String {
    let (pattern, exponent, fraction) =
        (Integer::from(value.to_bits()), value.format.exponent_bits(), value.format.precision() - 1);
    match value.rank {
        None => format!("(_ NaN {exponent} {})", fraction + 1),
        Some(_) => format!(
            "(fp {} {} {})",
            bits(&(pattern.clone() >> (exponent + fraction)), 1),
            bits(&(pattern.clone() >> fraction), exponent),
            bits(&pattern, fraction)
        ),
    }
}

pub fn spell(value: &Value, ty: Type) -> String {
    match (value, ty) {
        (Value::Bool(saturates), Type::OverflowMode) => (if *saturates { "saturation" } else { "wrapAround" }).into(),
        (Value::Bool(truth), _) => truth.to_string(),
        (Value::Float(value), _) => float(*value),
        (Value::Number(value), Type::BitVec(width)) => bits(value.numer(), width),
        (Value::Number(value), Type::Fixed(word, fraction)) => {
            format!("((_ {}fxp {fraction}) {})", if word.signed { 's' } else { 'u' }, bits(value.numer(), word.width))
        }
        (Value::Number(place), Type::RoundingMode) => ROUNDINGS[place.numer().to_usize_wrapping()].1[0].into(),
        (Value::Number(value), _) => spell_number(value, if ty == Type::Real { ".0" } else { "" }),
    }
}
