//! Decides formulas by interval propagation and simplex inside CDCL.
//!
//! The modules are listed from the bottom up, and each imports only from those before it. `tests/layers.rs` holds them to that.

// Vocabulary.
mod answer;

mod exact;

mod literal;

mod polynomial;

mod inference;

mod statistics;

// The state. All of it must be sound.
mod cdcl;

mod network;

mod icp;

mod linear;

mod audit;

mod control;

mod journal;

mod state;

mod proof;

mod encode;

mod plan;

mod facts;

// The techniques. Only `refute` must be sound: a hint or a guess is checked, and any split is valid.
mod technique;

mod hint;

mod refute;

mod guess;

mod branch;

// Scheduling.
mod search;

mod relax;

mod portfolio;

mod solver;

mod naming;

mod proving;

mod stack;

pub use answer::Answer;
pub use audit::Checking;
pub use control::{Method, Options, Proofs};
pub use guess::sampler::packed;
pub use isat3_bits::Multiplier;
pub use isat3_host::{Limit, Stop};
pub use isat3_tuning::Tuning;
pub use naming::with_names;
pub use proof::{Premises, ProofText, ProofWriter};

pub use search::Split;
pub use solver::Solver;
pub use stack::Stack;
pub use statistics::Statistics;
