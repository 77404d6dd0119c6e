//! Exact numbers that live in machine words until they overflow into GMP.

mod delta;
mod fraction;
mod whole;

pub use delta::Delta;
pub use fraction::Fraction;
pub use whole::Whole;
