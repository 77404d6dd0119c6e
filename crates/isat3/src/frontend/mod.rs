//! What the program and the Python package need beyond the public API. None of it is stable.

mod cubes;

use crate::command_line::{findings, trace};
use crate::dead_code::Analysis;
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

/// Runs a script that may write no files, and returns its proofs.
pub fn prove_script(
    text: &[u8],
    output: &mut Vec<u8>,
    settings: &Settings,
    interrupt: &Interrupt,
) -> std::io::Result<Option<String>> {
    crate::proof::collect(text, output, crate::smtlib::OnError::Stop, settings, interrupt, false)
        .map(|(_, proof)| proof)
}
