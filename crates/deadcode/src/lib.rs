//! Decides which blocks of a C program can run.
//!
//! A block is dead only if its over-approximation is refuted, and reachable only if our interpreter gets there from the
//! initial state without a guess.

mod bound;
mod driver;
mod export;
mod find;
mod group;
mod invariants;
pub mod proofs;
mod prove;
mod query;
mod schedule;
mod sequences;
mod spelling;
mod witness;

use std::sync::Arc;

use isat3_c::Program;
pub use isat3_c::ir::InputRange;
use isat3_solver::{Options, Stop};

pub use driver::test_driver;
pub use export::hys_text;

pub struct Request<'a> {
    pub ranges: &'a isat3_c::ir::Ranges,
    /// If proofs are wanted, the time limit for writing them.
    pub proof_time: Option<Option<std::time::Duration>>,
    /// Only the groups of entries whose place leaves the first remainder by the second. A block is dead if it is so in every share.
    pub share: [usize; 2],
    pub options: &'a Options,
    pub stop: &'a Stop,
    /// It is told how many blocks are decided, and how many there are.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// With conditions that exclude it together.
    Dead(Vec<Cause>),
    Reachable(Witness),
    /// With the reason.
    Undecided(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cause {
    pub file: String,
    pub line: usize,
    pub text: String,
    /// The outcome that leads toward the block.
    pub holds: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Witness {
    /// The last of them reaches the block.
    pub calls: Vec<Call>,
    /// The callbacks, undefined functions and undefined constants that it makes up.
    pub supplied: Vec<String>,
    script: Arc<witness::Script>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub function: String,
    /// Lvalues and constants in C. Those that are left out do not matter.
    pub inputs: Vec<(String, String)>,
}

pub struct Findings {
    /// One for each block.
    pub statuses: Vec<Status>,
    /// The labels and texts of a proof file, if one is asked for and a block is dead.
    pub proofs: Vec<(String, String)>,
}

/// How many groups of entries cannot affect each other. Nothing if the time runs out.
pub fn count_groups(program: &Program, stop: &Stop) -> Option<usize> {
    Some(group::groups(program, &isat3_c::flow::Flow::of(program, &|| stop.is_due())?).len())
}

pub fn analyse(program: &Program, request: &Request) -> Findings {
    let Some(flow) = isat3_c::flow::Flow::of(program, &|| request.stop.is_due()) else {
        let reasons =
            program.blocks.iter().map(|block| block.obstacle.as_deref().unwrap_or(limit_reached(request.stop)));
        return Findings {
            statuses: reasons.map(|reason| Status::Undecided(reason.into())).collect(),
            proofs: Vec::new(),
        };
    };
    schedule::run(&isat3_crun::World::new(program, &flow, request.ranges), request)
}

fn limit_reached(stop: &Stop) -> &'static str {
    if stop.reached() == Some(isat3_host::Limit::Memory) { "the memory limit was reached" } else { "the time ran out" }
}
