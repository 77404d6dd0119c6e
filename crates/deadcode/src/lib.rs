//! Decides which blocks of a C file can run.
//!
//! A block is dead only if its over-approximation is refuted, and reachable only if the checker's exact evaluation of
//! some calls, from the initial state, arrives there without a guess.

mod analysis;
mod driver;
mod explore;
mod export;
mod history;
mod invariants;

use std::sync::Mutex;

use isat3_c::Program;
use isat3_solver::{Options, Stop};
use isat3_term::Value;

pub use driver::{spell, test_driver};
pub use export::hys_text;

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Dead,
    /// The last of these calls reaches the block.
    Reachable(Vec<Call>),
    /// With the reason.
    Undecided(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub harness: usize,
    pub entry: usize,
    /// Places among the harness's inputs, with their values. The inputs that are left out do not matter.
    pub inputs: Vec<(usize, Value)>,
}

/// One status for each block. Harnesses are independent, so they share out the jobs; any left over go to their solvers.
pub fn analyse(program: &Program, stop: &Stop, options: &Options) -> Vec<Status> {
    let jobs = options.jobs.clamp(1, program.harnesses.len().max(1));
    let options = Options { jobs: options.jobs / jobs, ..options.clone() };
    let (pending, finished) = (Mutex::new(0..program.harnesses.len()), Mutex::new(Vec::new()));
    let work = || {
        while let Some(index) = pending.lock().ok().and_then(|mut pending| pending.next()) {
            let statuses = analysis::analyse(program, index, &options, stop);
            finished.lock().expect("no job panics while it holds the lock").push((index, statuses));
        }
    };
    std::thread::scope(|scope| {
        (1..jobs).for_each(|_| _ = scope.spawn(work));
        work();
    });
    let mut finished = finished.into_inner().expect("all jobs have ended");
    finished.sort_by_key(|result| result.0);
    let mut merged = vec![Status::Dead; program.blocks.len()];
    for (block, status) in finished.into_iter().flat_map(|result| result.1) {
        if matches!((&merged[block], &status), (Status::Dead, _) | (Status::Undecided(_), Status::Reachable(_))) {
            merged[block] = status;
        }
    }
    for (status, block) in merged.iter_mut().zip(&program.blocks) {
        if let Some(obstacle) = &block.obstacle {
            *status = Status::Undecided(obstacle.clone());
        }
    }
    merged
}
