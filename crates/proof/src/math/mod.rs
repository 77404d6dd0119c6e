//! Polynomials and intervals over the rationals, and enclosures of functions by MPFR.

mod curve;
mod interval;
mod polynomial;
mod rounded;
mod span;
#[cfg(test)]
mod tests;

pub use curve::Curve;
pub use interval::{End, Interval};
pub use polynomial::{Budget, Monomial, Polynomial, Var};
pub use span::Span;
