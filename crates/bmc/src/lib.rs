//! Model checking of transition systems: a search for the shortest trace, with attempts at a proof beside it.

mod algebra;
mod bounded;
mod pacing;
mod proof;
mod recording;
mod task;
mod unrolling;
mod vacuity;

pub use bounded::{DepthEvent, Outcome, TaskReport, Trace};
pub use proof::{Argument, Proof, Prover};
pub use task::{Depths, Task};
pub use unrolling::Unrolling;
pub use vacuity::Caveat;
