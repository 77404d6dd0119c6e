//! Reads VMT-LIB and linear Horn clauses as transition systems.

pub mod horn;
mod open_results;
pub mod vmt;

pub use open_results::check_firmly;
