//! Model checking of transition systems: a search for the shortest trace, with attempts at a proof beside it.

mod bounded;
mod proof;
mod unrolling;
mod vacuity;

pub use bounded::{Depths, Event, Outcome, Report, Task, Trace};
pub use proof::{Argument, Proof, Prover};
pub use unrolling::Unrolling;
pub use vacuity::Caveat;
