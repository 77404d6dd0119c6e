//! Proofs that blocks are dead. docs/proof-format.md has their labels.
//!
//! A label names a question about the program, which `Questions` makes anew for the writer and for the checker. So the
//! translation is trusted like any reader, and so is the way in which answers add up to a dead block.

mod questions;
mod writing;

use std::collections::BTreeMap;
use std::io::BufRead;

use isat3_c::Program;
use isat3_c::ir::Ranges;
use isat3_proof::ProofFile;
use isat3_solver::Stop;

use questions::Questions;
pub(crate) use writing::write;

/// What an accepted file shows.
#[derive(Default)]
pub struct Examination {
    pub dead: Vec<usize>,
    pub checked: u64,
    pub trusted: BTreeMap<String, u64>,
}

pub fn check(
    program: &Program,
    ranges: &Ranges,
    proof: impl BufRead,
    stop: &Stop,
) -> Result<Examination, isat3_proof::Error> {
    let (mut file, mut examination) = (ProofFile::open(proof)?, Examination::default());
    let flow =
        isat3_c::flow::Flow::of(program, &|| stop.is_due()).ok_or_else(|| file.error("the check was stopped"))?;
    let world = isat3_crun::World::new(program, &flow, ranges);
    let mut questions = Questions::new(&world, stop);
    while let Some(label) = file.next_label()? {
        if stop.is_due() {
            return Err(file.error("the check was stopped"));
        }
        let unfinished = label.strip_prefix(writing::UNFINISHED);
        match questions.pose(unfinished.unwrap_or(&label)).map_err(|complaint| file.error(complaint))? {
            Some(_) if unfinished.is_some() => *examination.trusted.entry("unfinished".into()).or_default() += 1,
            Some(subject) => {
                let report = file.check(subject, &|| stop.is_due())?;
                examination.checked += report.checked;
                report
                    .trusted
                    .into_iter()
                    .for_each(|(kind, count)| *examination.trusted.entry(kind).or_default() += count);
            }
            None => {}
        }
    }
    if questions.dead.is_empty() {
        return Err(file.error("the file proves no block dead"));
    }
    Ok(Examination { dead: questions.dead, ..examination })
}
