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
mod relax;
mod sampler;
mod search;
mod solver;
mod stack;
mod statistics;

pub use control::{Method, Options};
pub use isat3_bits::Multiplier;
pub use isat3_host::{Limit, Stop};
pub use sampler::simulator;
pub use solver::{Answer, Solver};
pub use stack::Stack;
pub use statistics::Statistics;
