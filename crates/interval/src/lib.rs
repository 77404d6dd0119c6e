//! Outward rounding, and narrowing rules for every operator.
//!
//! Every result encloses the exact one. Nothing here allocates or changes the rounding mode.

pub mod float;
mod integer;
mod operator;
mod real;
pub mod round;

pub use integer::{IntRange, LIMIT};
pub use operator::{Binary, Unary};
pub use real::Interval;
