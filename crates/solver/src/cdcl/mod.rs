//! Conflict-driven clause learning over Booleans and bounds.

mod analyze;
mod atoms;
pub mod cell;
mod clauses;
mod literal;
mod minimize;
mod order;
mod reduce;
mod restart;
mod trail;

pub use analyze::{Analysis, Explain, Learned, Marks};
pub use atoms::Threshold;
pub use cell::{Cell, Kind};
pub use clauses::Clauses;
pub use literal::{BoolVar, Bound, Lit, NumVar, Premise, Side};
pub use order::Order;
pub use restart::Restarts;
pub use trail::{Cause, Conflict, Reason, Trail};
