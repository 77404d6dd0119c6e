//! Ranges of integers, and exact narrowing on them.

mod binary;
mod range;
mod unary;

pub use range::{IntRange, LIMIT};
