//! The techniques that divide the problem. Any split is valid, so they decide only how fast the search is.

mod boolean;
mod cases;
mod float_split;
mod influence;
mod integer;
mod lattice;
mod real_split;
mod set_aside;

pub use boolean::BooleanDecision;
pub use cases::SignCases;
pub use float_split::FloatSplit;
pub use influence::WeighedContraction;
pub use integer::IntegerBranch;
pub use lattice::Lattice;
pub use real_split::{RealSplit, best_split};
pub use set_aside::SetAside;
