//! Ends a run in UNKNOWN on a timeout or Ctrl-C, whatever the main thread is doing.
//!
//! The search is asked first, so that it can hand over its statistics. Reading and parsing cannot be asked.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use isat3::Interrupt;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::console::Console;
use crate::report::Cause;

const POLL_PERIOD: Duration = Duration::from_millis(10);
/// How long the main thread has to end the run by itself.
const GRACE: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Watchdog {
    deadline: Option<Instant>,
    signalled: Arc<AtomicBool>,
}

impl Watchdog {
    pub fn start(timeout: Option<Duration>, interrupt: Interrupt, console: &Arc<Console>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let watchdog = Watchdog { deadline, signalled: Arc::default() };
        // A reader that has stalled blocks even the last line. From then on, Ctrl-C kills as usual.
        let overdue = Arc::new(AtomicBool::new(false));
        if let Err(error) = flag::register_conditional_default(SIGINT, Arc::clone(&overdue))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&watchdog.signalled)))
        {
            log::warn!("Ctrl-C will end the process without a verdict: {error}");
        }
        let watcher = watchdog.clone();
        console.in_background(move |console| {
            let cause = watcher.wait();
            interrupt.trigger();
            thread::sleep(GRACE);
            overdue.store(true, Ordering::Relaxed);
            console.finish(|report| report.give_up(cause))
        });
        watchdog
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn cause(&self) -> Option<Cause> {
        if self.signalled.load(Ordering::Relaxed) {
            return Some(Cause::Interrupt);
        }
        self.time_left().filter(Duration::is_zero).map(|_| Cause::Timeout)
    }

    fn wait(&self) -> Cause {
        loop {
            if let Some(cause) = self.cause() {
                return cause;
            }
            thread::sleep(POLL_PERIOD);
        }
    }
}
