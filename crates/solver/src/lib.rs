//! Decides formulas by interval propagation and simplex inside CDCL.

mod cdcl;
mod control;
mod encode;
mod exact;
mod icp;
mod linear;
mod network;
mod nonlinear;
mod portfolio;
mod sampler;
mod search;
mod solver;
mod statistics;

pub use control::{Options, Stop};
pub use sampler::simulator;
pub use solver::{Answer, Solver};
pub use statistics::Statistics;
