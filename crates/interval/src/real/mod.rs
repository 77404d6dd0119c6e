//! Sets of reals with open and closed ends, and the operators on them.

mod arithmetic;
mod binary;
mod end;
mod interval;
mod unary;

pub use interval::Interval;
