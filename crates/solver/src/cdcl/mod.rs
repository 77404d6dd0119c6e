//! Conflict-driven clause learning over Booleans and bounds.

mod analyze;
mod atoms;
mod clauses;
mod minimize;
mod order;
mod reduce;
mod restart;
mod trail;

pub use analyze::{Analysis, Explain, Learned, Marks};
pub use atoms::Threshold;
pub use clauses::Clauses;
pub use order::Order;
pub use restart::Restarts;
pub use trail::{Cause, Event, Reason, Trail};
