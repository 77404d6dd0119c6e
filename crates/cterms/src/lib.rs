//! Translates C programs to terms, by running all paths at once and joining them where they meet.

mod bytes;
mod calls;
mod control;
mod entry;
mod floats;
mod guards;
mod harness;
mod initial;
mod instructions;
mod integers;
mod loops;
mod math;
mod memory;
mod pointers;
#[cfg(test)]
mod tests;
mod translator;
mod value;

pub use entry::translate;
pub use guards::{GuardId, Guards};
pub use harness::{Cut, Effort, Harness, Input, Probe, Purpose, StateCell, Subject};
