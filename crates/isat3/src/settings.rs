//! What callers choose, and how they stop a search. A `Settings` is always valid.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use isat3_bmc::Depths;
use isat3_host::with_default_floats;
use isat3_solver::{Method, Options, Proofs, Stop};

use crate::Diagnostic;

/// Precision and limits. The default has no limits, and lets the search choose its precision.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(crate) options: Options,
    pub(crate) depths: Depths,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) skips_proofs: bool,
    pub(crate) shortens_invariants: bool,
    pub(crate) work_limit: Option<u64>,
    pub(crate) writes_proofs: bool,
    pub(crate) certifies: bool,
    pub(crate) spoils_proofs: bool,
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

    /// Whether a refutation comes with [a proof](crate::Outcome::proof). By default it does not. A [`Session`](crate::Session) ignores this.
    pub fn set_written_proofs(&mut self, enabled: bool) {
        self.writes_proofs = enabled;
    }

    /// Whether the proof of each refutation is checked at once, and the verdict is `Unknown` if that fails. By default it is not.
    /// A [`Session`](crate::Session) ignores this.
    pub fn set_certification(&mut self, enabled: bool) {
        self.certifies = enabled;
    }

    /// Whether some more work goes into dropping the lemmas that a proof does not need. By default none does.
    pub fn set_short_invariants(&mut self, enabled: bool) {
        self.shortens_invariants = enabled;
    }

    /// Whether a little more work goes into naming the irrational values of a solution. By default none does.
    pub fn set_names_irrationals(&mut self, enabled: bool) {
        self.options.names_irrationals = enabled;
    }

    /// Which engines search.
    pub fn set_engine(&mut self, engine: Engine) {
        self.options.method = match engine {
            Engine::All => Method::All,
            Engine::Intervals => Method::Intervals,
            Engine::Sampling => Method::Sampling,
            Engine::Bits => Method::Bits,
            Engine::Reals => Method::Reals,
            Engine::Cord => Method::Cord,
        };
    }

    /// How the bit-level engine multiplies.
    pub fn set_multiplier(&mut self, multiplier: Multiplier) {
        use isat3_solver::Multiplier as Circuit;
        self.options.multiplier = match multiplier {
            Multiplier::ShiftAdd => Circuit::ShiftAdd,
            Multiplier::Recoded => Circuit::Recoded,
            Multiplier::OnDemand => Circuit::OnDemand,
            Multiplier::ToomCook => Circuit::ToomCook,
            Multiplier::Mixed => Circuit::Mixed,
        };
    }

    /// The relative error that [`Engine::Cord`] allows a product. It must be at least 1e-30 and below 1.
    pub fn set_cord_precision(&mut self, error: f64) -> Result<(), Diagnostic> {
        if !with_default_floats(|_| (1e-30..1.0).contains(&error)) {
            return Err(Diagnostic::new(format_args!(
                "the precision of CORD must be at least 1e-30 and below 1, not {error}"
            )));
        }
        self.options.cord_precision = Some(error);
        Ok(())
    }

    /// The number of threads, from 1 to 256. With more than one, runs no longer repeat exactly.
    pub fn set_jobs(&mut self, jobs: usize) -> Result<(), Diagnostic> {
        if !(1..=256).contains(&jobs) {
            return Err(Diagnostic::new(format_args!("the number of jobs must be from 1 to 256, not {jobs}")));
        }
        self.options.jobs = jobs;
        Ok(())
    }

    /// The wall-clock time for each call of [`Solver::solve`](crate::Solver::solve).
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// A search gives up once the whole process has more than this many bytes of resident memory.
    pub fn set_memory_limit(&mut self, bytes: Option<u64>) {
        self.memory_limit = bytes;
    }

    /// For the searches that can write proofs.
    pub(crate) fn proving_options(&self) -> Options {
        Options {
            proofs: if self.writes_proofs || self.certifies { Proofs::On } else { Proofs::Off },
            ..self.options.clone()
        }
    }

    pub(crate) fn stop_from_now(&self, interrupt: &Interrupt) -> Stop {
        let stop = Stop { interrupt: Arc::clone(&interrupt.flag), ..Stop::default() };
        stop.renewed(self.time_limit).with_memory_limit(self.memory_limit)
    }
}

/// A way of searching. Whichever runs, its solutions are checked and its refutations hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// All but `Cord` take turns, as far as they suit the problem.
    #[default]
    All,
    /// Interval propagation and the simplex inside CDCL.
    Intervals,
    /// Evaluation at guessed integers and floats. It never refutes.
    Sampling,
    /// Circuits and a SAT solver. Its refutations cannot rest on reals or unbounded integers.
    Bits,
    /// Floats as reals with bounded rounding errors.
    Reals,
    /// Products and quotients as CORDIC steps on the simplex.
    Cord,
}

/// How the bit-level engine turns products into gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Multiplier {
    /// One adder for each bit of a factor, even a constant one.
    ShiftAdd,
    /// The same, but constants use differences and repeated patterns.
    Recoded,
    /// The same, but a product or quotient is built only once a solution gets it wrong.
    OnDemand,
    /// The same, but one Toom-Cook evaluation point at a time.
    ToomCook,
    /// `OnDemand` for integers, and `Recoded` for floats.
    #[default]
    Mixed,
}

fn tolerance(name: &str, value: f64) -> Result<f64, Diagnostic> {
    if with_default_floats(|_| value.is_finite() && value >= 0.0) {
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
