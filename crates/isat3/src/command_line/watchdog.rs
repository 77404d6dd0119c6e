//! Ends a run in UNKNOWN at a limit or on Ctrl-C, whatever the main thread is doing.
//!
//! The search is asked first, so that it can hand over its statistics. Reading and parsing cannot be asked.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::Interrupt;
use isat3_host::{Limit, Stop};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::command_line::console::Console;

const POLL_PERIOD: Duration = Duration::from_millis(10);
/// How long the main thread has to end the run by itself.
const GRACE: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Watchdog {
    /// Its interrupt is Ctrl-C.
    stop: Stop,
}

impl Watchdog {
    pub fn start(
        timeout: Option<Duration>,
        max_memory: Option<u64>,
        interrupt: Interrupt,
        console: &Arc<Console>,
    ) -> Self {
        let watchdog = Watchdog { stop: Stop::default().renewed(timeout).with_memory_limit(max_memory) };
        // A reader that has stalled blocks even the last line. From then on, Ctrl-C kills as usual.
        let overdue = Arc::new(AtomicBool::new(false));
        if let Err(error) = flag::register_conditional_default(SIGINT, Arc::clone(&overdue))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&watchdog.stop.interrupt)))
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
        self.stop.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn cause(&self) -> Option<Limit> {
        self.stop.reached()
    }

    fn wait(&self) -> Limit {
        loop {
            if let Some(cause) = self.cause() {
                return cause;
            }
            thread::sleep(POLL_PERIOD);
        }
    }
}
