//! Linear Horn clauses. They have a model if and only if their transition system is safe.

mod clause;
mod definitions;
mod encoding;
mod layout;
mod model;

pub use clause::Clause;
pub use encoding::Encoding;
