//! Polynomials and intervals over the rationals, and enclosures of functions by MPFR.

mod budget;
mod curve;
mod interval;
mod polynomial;
mod rounded;
mod span;
#[cfg(test)]
mod tests;

pub use budget::Budget;
pub use curve::Curve;
pub use interval::{End, Interval};
pub use polynomial::{Monomial, Polynomial, Var};
pub use span::Span;
