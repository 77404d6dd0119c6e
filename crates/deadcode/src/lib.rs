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

use std::ops::Range;
use std::sync::Mutex;

use isat3_c::{Harness, Program};
use isat3_solver::{Options, Stop};
use isat3_term::{Terms, Value};

pub use driver::{spell, test_driver};
pub use export::hys_text;

const SMALLEST_SLICE: usize = 32;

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

/// Each witness costs an evaluation of its whole slice, so probes that share few terms are analysed apart.
fn slices(terms: &Terms, harness: &Harness, probes: Range<usize>, stop: &Stop) -> Vec<Range<usize>> {
    let middle = probes.start.midpoint(probes.end);
    let (halves, size) =
        ([probes.start..middle, middle..probes.end], |part: &Range<usize>| harness.size(terms, part.clone()));
    if halves[0].len() < SMALLEST_SLICE
        || stop.is_due()
        || 4 * halves.iter().map(size).sum::<usize>() > 5 * size(&probes)
    {
        return vec![probes];
    }
    halves.into_iter().flat_map(|half| slices(terms, harness, half, stop)).collect()
}

/// One status for each block. Slices are independent, so they share out the jobs; any left over go to their solvers.
pub fn analyse(program: &Program, stop: &Stop, options: &Options) -> Vec<Status> {
    let mut tasks = Vec::new();
    for (index, harness) in program.harnesses.iter().enumerate() {
        tasks.extend(
            slices(&program.terms, harness, 0..harness.probes.len(), stop).into_iter().map(|probes| (index, probes)),
        );
    }
    let jobs = options.jobs.clamp(1, tasks.len().max(1));
    let options = Options { jobs: options.jobs / jobs, ..options.clone() };
    let (pending, finished) = (Mutex::new(tasks.into_iter().enumerate()), Mutex::new(Vec::new()));
    let work = || {
        while let Some((index, (harness, probes))) = pending.lock().ok().and_then(|mut pending| pending.next()) {
            let statuses = analysis::analyse(program, harness, probes, &options, stop);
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
