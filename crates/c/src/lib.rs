//! Translates C functions to terms that say when each block runs.
//!
//! The translation over-approximates: whatever it cannot follow becomes a *guess*, a variable that may take any
//! value. It also tracks which paths rest on no guess, since only those make witnesses.

mod execute;
mod harness;
mod source;
mod survey;
mod types;

use std::path::Path;

use isat3_term::Terms;

pub use harness::{Cut, Entry, Harness, Input, Parameter, Probe, StateCell};
pub use source::Error;
use source::Source;
pub use survey::{Block, BlockKind};

/// The parser and the executor recurse. This is enough for the nesting that `source` admits.
const STACK_BYTES: usize = 1 << 30;

pub struct Program {
    pub terms: Terms,
    pub blocks: Vec<Block>,
    /// One for each set of entries that share static state. A block that none of them probes never runs.
    pub harnesses: Vec<Harness>,
    /// For each block, whether its function is among those analysed.
    pub is_analysed: Vec<bool>,
    /// The file holds bare statements.
    pub is_snippet: bool,
    /// Variables and functions that the user's code declares and uses but does not define.
    pub undefined_variables: Vec<String>,
    pub undefined_functions: Vec<String>,
}

/// Without `entries`, every function with external linkage is one.
pub fn read(path: &Path, preprocessor_flags: &[String], entries: &[String]) -> Result<Program, Error> {
    let translate = || {
        let (source, unit) = Source::parse(path, preprocessor_flags)?;
        execute::translate(&source, &unit, entries)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, translate);
        let thread = thread.map_err(|error| Error(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
