//! The progress line that long runs show on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

const FIRST_AFTER: Duration = Duration::from_secs(1);
const PERIOD: Duration = Duration::from_millis(200);
const ERASE: &str = "\r\x1b[K";

pub struct StatusLine {
    started: Instant,
    /// Nothing unless standard error is a terminal.
    due: Option<Duration>,
    is_shown: bool,
}

impl StatusLine {
    pub fn new() -> Self {
        StatusLine { started: Instant::now(), due: io::stderr().is_terminal().then_some(FIRST_AFTER), is_shown: false }
    }

    /// Keeps the line up to date while `work` runs, which prints nothing.
    pub fn during<T>(describe: impl Fn() -> String + Sync, work: impl FnOnce() -> T) -> T {
        let (mut line, (running, has_ended), describe) = (StatusLine::new(), channel::<()>(), &describe);
        thread::scope(|scope| {
            let _running = running;
            if line.due.is_some() {
                _ = thread::Builder::new().spawn_scoped(scope, move || {
                    while has_ended.recv_timeout(PERIOD / 2) == Err(RecvTimeoutError::Timeout) {
                        line.show(describe);
                    }
                    line.clear();
                });
            }
            work()
        })
    }

    pub fn update(&mut self, depth: Option<usize>, conflicts: u64) {
        self.show(|| {
            format!("{}{conflicts} conflicts", depth.map(|depth| format!("depth {depth}, ")).unwrap_or_default())
        });
    }

    fn show(&mut self, describe: impl FnOnce() -> String) {
        if self.due.is_some_and(|due| self.started.elapsed() >= due) {
            let elapsed = self.started.elapsed();
            _ = write!(io::stderr(), "{ERASE}{}, {:.1} s", describe(), elapsed.as_secs_f64());
            (self.due, self.is_shown) = (Some(elapsed + PERIOD), true);
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            _ = write!(io::stderr(), "{ERASE}");
        }
    }
}
