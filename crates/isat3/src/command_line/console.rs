//! Shares the report between threads, and ends the process.
//!
//! A thread exits while it holds the lock, so a run has one ending: a verdict or an error, never both or two.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fmt, io, process, thread};

use crate::command_line::report::{Report, Style, complain};

/// The longest that a depth line waits in the buffer.
const FLUSH_PERIOD: Duration = Duration::from_millis(50);

pub struct Console {
    report: Mutex<Report>,
}

impl Console {
    pub fn start(style: Style) -> Arc<Self> {
        let console = Arc::new(Console { report: Mutex::new(Report::new(style)) });
        if style.depths {
            console.in_background(|console| {
                loop {
                    thread::sleep(FLUSH_PERIOD);
                    console.print(Report::flush);
                }
            });
        }
        console
    }

    pub fn in_background(self: &Arc<Self>, task: impl FnOnce(&Console) + Send + 'static) {
        let console = Arc::clone(self);
        if let Err(error) = thread::Builder::new().spawn(move || task(&console)) {
            self.fail(format_args!("isat3: cannot start a thread: {error}"));
        }
    }

    pub fn print(&self, write: impl FnOnce(&mut Report) -> io::Result<()>) {
        let mut report = self.lock();
        if let Err(error) = write(&mut report) {
            exit_unheard(&error);
        }
    }

    pub fn finish(&self, write: impl FnOnce(&mut Report) -> io::Result<()>) -> ! {
        let mut report = self.lock();
        match write(&mut report).and_then(|()| report.flush()) {
            Ok(()) => process::exit(0),
            Err(error) => exit_unheard(&error),
        }
    }

    pub fn fail(&self, error: impl fmt::Display) -> ! {
        let _ending = self.lock();
        complain(error);
        process::exit(1)
    }

    fn lock(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A reader that closes its pipe, like `head`, has what it wanted. Any other failure loses output.
fn exit_unheard(error: &io::Error) -> ! {
    if error.kind() == io::ErrorKind::BrokenPipe {
        process::exit(0);
    }
    complain(format_args!("isat3: error while writing to standard output\nisat3: {error}"));
    process::exit(1)
}
