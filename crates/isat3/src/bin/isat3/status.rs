//! The progress line that long runs show on a terminal.

use std::io::{self, IsTerminal, Write};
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

    pub fn update(&mut self, depth: Option<usize>, conflicts: u64) {
        if self.due.is_some_and(|due| self.started.elapsed() >= due) {
            let (elapsed, depth) =
                (self.started.elapsed(), depth.map(|depth| format!("depth {depth}, ")).unwrap_or_default());
            _ = write!(io::stderr(), "{ERASE}{depth}{conflicts} conflicts, {:.1} s", elapsed.as_secs_f64());
            (self.due, self.is_shown) = (Some(elapsed + PERIOD), true);
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            _ = write!(io::stderr(), "{ERASE}");
        }
    }
}
