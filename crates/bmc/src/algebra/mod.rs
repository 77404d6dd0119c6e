//! The mathematics behind guessed lemmas. None of it is trusted.

pub mod dense;
mod polynomial;
pub mod rounding;
mod subspace;

pub use polynomial::{Monomial, Polynomial};
pub use subspace::Subspace;
