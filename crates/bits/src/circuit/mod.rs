//! Arithmetic as gates.
//!
//! Every gate is a function of the inputs, so a circuit by itself excludes no input. Where a result means nothing, as
//! after a division by zero, its bits are arbitrary and may lie outside its stated range; no user may depend on them.

mod abstraction;
mod divide;
mod float;
mod float_arithmetic;
mod float_remainder;
mod gates;
mod integer;
mod multiply;
mod rounding;

pub use float::Float;
pub use gates::{Bit, Circuit, Gate};
pub use integer::Int;
