//! The exact value of a term.

use rug::Rational;

use crate::FloatValue;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Bool(bool),
    Number(Rational),
    Float(FloatValue),
}
