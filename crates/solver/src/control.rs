//! What callers choose, and how they stop a search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use isat3_bits::Multiplier;
use isat3_host::Stop;
use isat3_tuning::Tuning;

use crate::audit::Checking;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The minimum splitting width. Without one the search starts at 0.1 and tightens it as needed.
    pub msw: Option<f64>,
    /// The minimum progress of a deduced real bound. Without one, progress is judged against the interval's width.
    pub mpr: Option<f64>,
    pub method: Method,
    pub multiplier: Multiplier,
    /// The relative error of a product under `Method::Cord`; in (0, 1).
    pub cord_precision: Option<f64>,
    /// The number of threads; 0 counts as 1.
    pub jobs: usize,
    /// Irrational values of a final witness are wanted by name.
    pub names_irrationals: bool,
    pub proofs: Proofs,
    pub tuning: &'static Tuning,
    /// Audits every inference, for tests.
    pub checking: Option<Arc<Checking>>,
}

/// Whether refutations are kept for a `ProofWriter`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Proofs {
    #[default]
    Off,
    On,
    /// The same, without the engines, techniques and rewrites that would need trusted steps and can be done without.
    Checkable,
}

/// Which engines run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    All,
    Intervals,
    Sampling,
    Bits,
    Reals,
    Cord,
    Algebra,
}

/// A step was left unfinished, because its `Halt` was due.
pub struct Halted;

/// What the jobs on one query tell each other. Clones share it.
#[derive(Clone)]
pub struct Halt {
    stop: Stop,
    flags: Arc<Flags>,
}

#[derive(Default)]
struct Flags {
    is_finished: AtomicBool,
    has_candidate: AtomicBool,
}

impl Halt {
    pub fn new(stop: &Stop) -> Self {
        Halt { stop: stop.clone(), flags: Arc::default() }
    }

    pub fn is_due(&self) -> bool {
        self.flags.is_finished.load(Ordering::Relaxed) || self.stop.is_due()
    }

    pub fn finish(&self) {
        self.flags.is_finished.store(true, Ordering::Relaxed);
    }

    pub fn has_candidate(&self) -> bool {
        self.flags.has_candidate.load(Ordering::Relaxed)
    }

    pub fn note_candidate(&self) {
        self.flags.has_candidate.store(true, Ordering::Relaxed);
    }
}
