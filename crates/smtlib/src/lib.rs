//! Runs SMT-LIB 2 scripts, and writes terms as such.
//!
//! Bit-vectors and fixed-point numbers become bounded integers, and every operator becomes total, as the standard asks.

mod commands;
mod context;
mod elaborate;
mod model;
mod reader;
mod sorts;
mod theories;
mod unspecified;
mod writer;

use std::io::{self, BufRead, Write};
use std::time::Duration;

use isat3_solver::{Options, Statistics, Stop};

pub use writer::write_script;

/// Reading and elaboration recurse, up to `reader::MAX_NESTING`. Only the pages in use take memory.
const STACK_BYTES: usize = 1 << 30;

pub struct Script {
    pub options: Options,
    pub stop: Stop,
    /// For each check.
    pub time_limit: Option<Duration>,
    /// Go on after an error, as a client at the other end of a pipe expects.
    pub is_dialogue: bool,
}

pub struct Summary {
    pub errors: usize,
    pub statistics: Statistics,
}

impl Script {
    pub fn run(&self, input: &mut (dyn BufRead + Send), output: &mut (dyn Write + Send)) -> io::Result<Summary> {
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, || commands::run(self, input, output))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
