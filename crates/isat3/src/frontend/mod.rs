//! What the program and the Python package need beyond the public API. None of it is stable.

mod cubes;

use isat3_host::with_default_floats;

use crate::command_line::{findings, trace};
use crate::dead_code::Analysis;
use crate::smtlib::{self, OnError};
use crate::{Interrupt, Outcome, Settings};

pub use crate::command_line::{ENGINES, main};
pub use crate::session::Construct;
pub use cubes::{Attempt, Cube, Question};

/// As `--json` prints it.
pub fn outcome_json(outcome: &Outcome) -> String {
    trace::json::document(outcome).to_string()
}

pub fn analysis_json(analysis: &Analysis) -> String {
    findings::document(analysis).to_string()
}

/// As `--plot` draws it. The axes are places among the variables.
pub fn picture(outcome: &Outcome, axes: Option<[usize; 2]>) -> String {
    axes.map_or_else(|| trace::plot::picture(outcome), |axes| trace::phase::picture(outcome, axes))
}

/// Runs a script that may write no files. Returns why an answer is missing, and the proofs if they are wanted.
pub fn run_script(
    text: &[u8],
    output: &mut Vec<u8>,
    settings: &Settings,
    interrupt: &Interrupt,
) -> std::io::Result<(Option<String>, Option<String>)> {
    let (summary, proof) = if settings.writes_proofs {
        crate::proof::collect(text, output, OnError::Stop, settings, interrupt, false)?
    } else {
        (
            with_default_floats(|_| smtlib::run_script(text, output, OnError::Stop, settings, interrupt, false, None))?,
            None,
        )
    };
    Ok((summary.failure, proof))
}
