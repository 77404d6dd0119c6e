//! Options, and long work without the GIL.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use isat3::Interrupt;
use isat3::frontend::ENGINES;
use pyo3::prelude::*;

use crate::failure;

const POLL_PERIOD: Duration = Duration::from_millis(25);
/// That of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

#[pyclass(frozen)]
pub struct Settings {
    pub inner: isat3::Settings,
    pub timeout: Option<Duration>,
    stop: Option<Py<PyAny>>,
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (*, timeout=None, max_memory=None, start_depth=0, max_depth=None, traces_only=false, jobs=1, engine="all", msw=None, mpr=None, proof=false, certify=false, stop=None))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        timeout: Option<f64>,
        max_memory: Option<u64>,
        start_depth: usize,
        max_depth: Option<usize>,
        traces_only: bool,
        jobs: usize,
        engine: &str,
        msw: Option<f64>,
        mpr: Option<f64>,
        proof: bool,
        certify: bool,
        stop: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        if timeout.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
            return Err(failure("the timeout must be a number of seconds, and at least 0"));
        }
        let timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let engine = ENGINES
            .iter()
            .find(|it| it.0 == engine)
            .ok_or_else(|| failure(format_args!("the engine must be one of {}", ENGINES.map(|it| it.0).join(", "))))?;
        let mut inner = isat3::Settings::default();
        inner.set_time_limit(timeout);
        inner.set_memory_limit(max_memory);
        inner.set_depths(start_depth, max_depth);
        inner.set_proofs(!traces_only);
        inner.set_jobs(jobs).map_err(failure)?;
        inner.set_engine(engine.1);
        msw.map(|width| inner.set_msw(width)).transpose().map_err(failure)?;
        mpr.map(|progress| inner.set_mpr(progress)).transpose().map_err(failure)?;
        inner.set_written_proofs(proof);
        inner.set_certification(certify);
        inner.set_names_irrationals(true);
        Ok(Settings { inner, timeout, stop })
    }
}

impl Settings {
    /// Does the work on a thread of its own, since only the calling one can run Python's signal handlers.
    /// An exception interrupts the work, and is raised once that has ended.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&Interrupt) -> T + Send) -> PyResult<T> {
        let interrupt = &Interrupt::default();
        let poll = |py: Python<'_>| -> PyResult<()> {
            py.check_signals()?;
            if let Some(stop) = &self.stop
                && stop.bind(py).call0()?.is_truthy()?
            {
                interrupt.trigger();
            }
            Ok(())
        };
        py.detach(|| {
            thread::scope(|scope| {
                let (is_running, ended) = channel::<()>();
                let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                    let _is_running = is_running;
                    work(interrupt)
                })?;
                while ended.recv_timeout(POLL_PERIOD) == Err(RecvTimeoutError::Timeout) {
                    // An interpreter that is shutting down cannot be attached to.
                    let polled = Python::try_attach(poll).unwrap_or_else(|| Err(failure("Python is shutting down")));
                    polled.inspect_err(|_| interrupt.trigger())?;
                }
                Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })
        })
    }
}
