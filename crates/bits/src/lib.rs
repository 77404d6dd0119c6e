//! Decides formulas by turning them into circuits for CaDiCaL.
//!
//! Booleans, bounded integers and floats are encoded exactly. Reals and unbounded integers get a few bits at first and
//! more on demand, which can find solutions. A refutation counts only if it does not involve them.

mod blast;
mod circuit;
mod multiplier;
mod question;
mod sat;
mod search;

pub use multiplier::Multiplier;
pub use question::Question;
pub use search::{Outcome, Search};
