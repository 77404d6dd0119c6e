//! Translates C functions to terms that say when each block runs.
//!
//! The translation over-approximates: whatever it cannot follow becomes a *guess*, a variable that may take any
//! value. It also tracks which paths rest on no guess, since only those make witnesses.

mod execute;
mod harness;
mod layout;
mod pragmas;
mod source;
mod survey;
mod target;
mod trust;
mod types;

use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use isat3_csyntax::{IsDue, STACK_BYTES};
use isat3_term::{TermMap, Terms};

pub use harness::{Cut, Entry, Harness, Input, Parameter, Probe, StateCell};
pub use source::{Error, Extent};
use source::{Preprocessor, Source};
use survey::Survey;
pub use survey::{Block, BlockKind};
pub use target::Target;

pub const TIME_RAN_OUT: &str = "the time ran out";

/// Without a syntax tree there is nothing to report, so reading may pass the limit by this much.
const READING_GRACE: Duration = Duration::from_millis(500);

pub struct Program {
    pub terms: Terms,
    pub target: Target,
    /// As the preprocessor names it.
    pub file: String,
    pub blocks: Vec<Block>,
    /// One for each set of entries that share static state. A block that none of them probes never runs, unless it
    /// has an obstacle.
    pub harnesses: Vec<Harness>,
    /// What each guess stands for.
    pub guesses: TermMap<String>,
    /// For each block, whether its function is among those analysed.
    pub is_analysed: Vec<bool>,
    /// The file holds bare statements.
    pub is_snippet: bool,
    /// Variables and functions that the user's code declares and uses but does not define.
    pub undefined_variables: Vec<String>,
    pub undefined_functions: Vec<String>,
}

/// Without `entries`, every function with external linkage is one.
pub fn read(path: &Path, preprocessor_flags: &[String], entries: &[String], is_due: IsDue) -> Result<Program, Error> {
    let first_due = OnceLock::new();
    let is_overdue = || is_due() && first_due.get_or_init(Instant::now).elapsed() > READING_GRACE;
    let translate = || {
        let preprocessor = Preprocessor::new(preprocessor_flags, &is_overdue);
        let (source, unit) = Source::parse(path, &preprocessor)?;
        let target = Target::new(&preprocessor.macros()?, &preprocessor.flags);
        let survey = Survey::of(&source, &unit, &is_overdue)?;
        execute::translate(&source, &unit, survey, &target, entries, is_due)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, translate);
        let thread = thread.map_err(|error| Error(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
