//! The sorts of terms.

use crate::Format;

/// `Int` is a subset of `Real`, so the two mix freely in arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Float(Format),
}
