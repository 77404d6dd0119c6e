//! The values after SAFE. iSAT3 leaves those of the last run that it found, and clients read them.
//!
//! Here they are those of a longest run up to the last depth, which is looked for only if someone asks.

use std::time::{Duration, Instant};

use api::{Interrupt, Model, Outcome, Settings, Solver, Verdict};

/// The search may take as long as the proof did, and this much more.
const EXTRA_TIME: Duration = Duration::from_secs(1);

pub struct LastRun {
    /// The question, until it is asked.
    query: Option<RunQuery>,
    run: Option<Outcome>,
}

struct RunQuery {
    /// The system with the target `true`.
    runs: Model,
    settings: Settings,
    depth: usize,
    time_limit: Duration,
}

impl LastRun {
    pub fn new(runs: Model, settings: Settings, depth: usize, proof_time: Duration) -> Self {
        LastRun { query: Some(RunQuery { runs, settings, depth, time_limit: proof_time + EXTRA_TIME }), run: None }
    }

    pub fn find(&mut self) -> Option<&Outcome> {
        if let Some(query) = self.query.take() {
            self.run = query.bisect();
        }
        self.run.as_ref()
    }
}

impl RunQuery {
    fn bisect(mut self) -> Option<Outcome> {
        let (started, mut open, mut longest) = (Instant::now(), 0..self.depth + 1, None);
        self.settings.set_proofs(false);
        while !open.is_empty() {
            let depth = open.start.midpoint(open.end);
            self.settings.set_depths(depth, Some(depth));
            self.settings.set_time_limit(Some(self.time_limit.saturating_sub(started.elapsed())));
            let outcome = Solver::new(self.runs.clone(), self.settings.clone()).solve(&Interrupt::default(), |_| {});
            if matches!(outcome.verdict(), Verdict::Unsafe | Verdict::UnsafeWithAll | Verdict::UnsafeWithSome) {
                (open.start, longest) = (depth + 1, Some(outcome));
            } else {
                open.end = depth;
            }
        }
        longest
    }
}
