//! The one search that Booleans, bounds, the simplex and the nonlinear techniques all take part in.

mod account;
mod cubes;
mod exchange;
mod root_bounds;
mod schedule;
mod search_loop;

pub use cubes::{Cube, Split};
pub use exchange::Exchange;
pub use search_loop::{Search, Verdict};
