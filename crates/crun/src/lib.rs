//! Runs C programs on concrete inputs, and searches for inputs that reach their blocks.
//!
//! A run goes on only while every conforming compiler and library would take the same path, so each block that it
//! visits is reachable. Whatever they may differ in is an interval or an unknown value.

mod calls;
mod coverage;
mod floats;
mod handlers;
mod inputs;
mod instructions;
mod machine;
pub mod math;
mod memory;
mod operators;
mod search;
mod snapshot;
mod statics;
mod supply;
mod system;
#[cfg(test)]
mod tests;
mod value;

pub use inputs::{Call, FRESH, Holder, INSIDE, Read};
pub use machine::{End, Machine, World};
pub use memory::{Kind, LONGEST_INPUT, Object};
pub use search::{Case, Search, Steps};
pub use snapshot::Snapshot;
pub use statics::function_object;
pub use supply::{Stub, Turn};
pub use value::{DEVICE, Datum, NULL, ObjectId};
