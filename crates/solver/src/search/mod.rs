//! The one search that Booleans, bounds, the simplex and the nonlinear techniques all take part in.

mod candidates;
mod engine;
mod exchange;
mod frontier;
mod leaf;
mod proposal;
mod share;
mod state;

pub use engine::{Engine, Strategy, Verdict};
pub use exchange::Exchange;
pub use state::State;
