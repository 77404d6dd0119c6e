//! Model checking of transition systems.

mod bounded;
mod unrolling;

pub use bounded::{Depths, Outcome, Report, Step, Trace, check};
