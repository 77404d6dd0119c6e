//! Checks the proofs of dead blocks.

use std::io::BufRead;

use isat3_c::Program;
use isat3_c::ir::Ranges;
use isat3_deadcode::Status;
use isat3_host::{Stop, with_default_floats};

use super::Project;
use crate::proof::{Report, failed_certification, rejection};
use crate::{Diagnostic, Interrupt, Settings};

impl Project {
    /// Checks a proof about these files, which diagnostics call `name`. Of the settings, only the limits matter.
    pub fn check_proof(
        &self,
        name: &str,
        proof: impl BufRead,
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Report, Diagnostic> {
        with_default_floats(|_| {
            let stop = settings.stop_from_now(interrupt);
            let (program, ranges) = self.read(&stop)?;
            check(&program, &ranges, proof, &stop).map_err(|error| rejection(name, &error))
        })
    }
}

fn check(program: &Program, ranges: &Ranges, proof: impl BufRead, stop: &Stop) -> Result<Report, isat3_proof::Error> {
    let isat3_deadcode::proofs::Examination { mut dead, checked, trusted } =
        isat3_deadcode::proofs::check(program, ranges, proof, stop)?;
    let place = |&block: &usize| {
        let isat3_c::Block { unit, extent, .. } = &program.blocks[block];
        (*unit, extent.line, extent.column)
    };
    dead.sort_by_key(place);
    let claims = dead.iter().map(place).map(|(unit, line, column)| {
        format!("the block at {}:{line}:{column} is dead", program.files[unit].replace(char::is_control, "?"))
    });
    Ok(Report { claims: claims.collect(), checked, trusted })
}

/// If the check fails, no block stays dead.
pub(super) fn certify(
    program: &Program,
    ranges: &Ranges,
    proof: &str,
    statuses: &mut [Status],
    stop: &Stop,
) -> Result<Report, Diagnostic> {
    check(program, ranges, proof.as_bytes(), stop).map_err(|error| {
        let dead = statuses.iter_mut().filter(|status| matches!(status, Status::Dead(_)));
        dead.for_each(|status| *status = Status::Undecided("the checker rejects the proof".into()));
        Diagnostic::new(failed_certification(&error))
    })
}
