//! What callers choose, and how they stop a search. A `Settings` is always valid.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use isat3_bmc::Depths;
use isat3_solver::{Options, Stop};

use crate::Diagnostic;

/// Precision and limits. The default has no limits, and lets the search choose its precision.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(crate) options: Options,
    pub(crate) depths: Depths,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) skips_proofs: bool,
}

impl Settings {
    /// Real intervals narrower than `width` are not split. It must be finite and at least 0.
    pub fn set_msw(&mut self, width: f64) -> Result<(), Diagnostic> {
        self.options.msw = Some(tolerance("the minimum splitting width (msw)", width)?);
        Ok(())
    }

    /// A deduced real bound that gains less than `progress` is ignored. It must be finite and at least 0.
    pub fn set_mpr(&mut self, progress: f64) -> Result<(), Diagnostic> {
        self.options.mpr = Some(tolerance("the minimum progress (mpr)", progress)?);
        Ok(())
    }

    /// A system is searched for traces from depth `start` to `max`, inclusive.
    pub fn set_depths(&mut self, start: usize, max: Option<usize>) {
        self.depths.start = start;
        self.depths.max = max;
    }

    /// Whether k-induction and IC3 run beside the search for traces, as they do by default.
    pub fn set_proofs(&mut self, enabled: bool) {
        self.skips_proofs = !enabled;
    }

    /// The wall-clock time for each call of [`Solver::solve`](crate::Solver::solve).
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    pub(crate) fn stop_from_now(&self, interrupt: &Interrupt) -> Stop {
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Stop { deadline, interrupt: Arc::clone(&interrupt.flag) }
    }
}

fn tolerance(name: &str, value: f64) -> Result<f64, Diagnostic> {
    if value.is_finite() && value >= 0.0 {
        Ok(value)
    } else {
        Err(Diagnostic::new(format_args!("{name} must be finite and at least 0, not {value}")))
    }
}

/// Stops a search from another thread. Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    flag: Arc<AtomicBool>,
}

impl Interrupt {
    /// Asks every search that is given this handle, now or later, to give up.
    pub fn trigger(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }
}
