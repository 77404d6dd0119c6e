//! What callers choose, and how they stop a search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The minimum splitting width. Without one the search starts at 0.1 and tightens it as needed.
    pub msw: Option<f64>,
    /// The minimum progress of a deduced real bound. Without one, progress is judged against the interval's width.
    pub mpr: Option<f64>,
}

/// Outside reasons to give up. Clones share the interrupt flag.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    pub deadline: Option<Instant>,
    pub interrupt: Arc<AtomicBool>,
}

impl Stop {
    pub fn is_due(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
