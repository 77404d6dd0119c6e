//! Dead-code analysis of C.

mod block;
mod database;
mod excuses;
mod inputs;
mod project;
mod proofs;
mod shares;

use std::path::Path;

use isat3_c::{BlockKind, Extent, Program};
use isat3_deadcode::Request;
use isat3_host::{Limit, with_default_floats};

use crate::proof::Report;
use crate::{Diagnostic, Interrupt, Settings};
pub use block::{Block, Call, Cause, Excuse, File, Status};
use excuses::Excuses;
pub use project::Project;

/// A C program, and the status of each of its blocks.
pub struct Analysis {
    program: Program,
    statuses: Vec<isat3_deadcode::Status>,
    excuses: Excuses,
    ran_out_of_memory: bool,
    proof: Option<String>,
    certification: Option<Result<Report, Diagnostic>>,
}

impl Analysis {
    /// Runs the C compiler that `CC` names, or `cc`, as the preprocessor with `flags`. Without `entries`, every
    /// function with external linkage is one. A file whose name ends in `.i` is taken as already preprocessed.
    pub fn of_file(
        path: impl AsRef<Path>,
        flags: &[String],
        entries: &[String],
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Self, Diagnostic> {
        let mut project = Project::default();
        project.add_file(path, flags);
        entries.iter().for_each(|entry| project.add_entry(entry));
        Self::of_project(&project, settings, interrupt, |_, _| {})
    }

    /// `progress` is told how many blocks are decided, and of how many. It may be called on any thread, and with the
    /// default floating-point modes.
    pub fn of_project(
        project: &Project,
        settings: &Settings,
        interrupt: &Interrupt,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Self, Diagnostic> {
        with_default_floats(|_| {
            let stop = settings.stop_from_now(interrupt);
            let (program, ranges) = project.read(&stop)?;
            let proof_time = (settings.writes_proofs || settings.certifies).then_some(settings.time_limit);
            let request = Request {
                ranges: &ranges,
                proof_time,
                share: project.share.unwrap_or([0, 1]),
                options: &settings.options,
                stop: &stop,
                progress: &progress,
            };
            let isat3_deadcode::Findings { mut statuses, proofs } = isat3_deadcode::analyse(&program, &request);
            let ran_out_of_memory = stop.reached() == Some(Limit::Memory);
            let mut proof = (!proofs.is_empty()).then(|| crate::proof::file_of(proofs));
            proof.iter_mut().for_each(|proof| settings.spoil_for_testing(proof));
            let certification = proof.as_ref().filter(|_| settings.certifies).map(|proof| {
                proofs::certify(&program, &ranges, proof, &mut statuses, &stop.renewed(settings.time_limit))
            });
            let (excuses, proof) = (Excuses::of(&program, &statuses), proof.filter(|_| settings.writes_proofs));
            Ok(Analysis { program, statuses, excuses, ran_out_of_memory, proof, certification })
        })
    }

    /// Under [`Settings::set_written_proofs`], if a block is dead: the text of a file with a proof for each.
    pub fn proof(&self) -> Option<&str> {
        self.proof.as_deref()
    }

    /// Under [`Settings::set_certification`], if a block was found dead: what the checker made of that. After an error none is.
    pub fn certification(&self) -> Option<Result<&Report, &Diagnostic>> {
        self.certification.as_ref().map(Result::as_ref)
    }

    /// Whether the limit on memory was reached. The blocks that were still open are undecided.
    pub fn ran_out_of_memory(&self) -> bool {
        self.ran_out_of_memory
    }

    /// In the project's order.
    pub fn files(&self) -> Vec<File> {
        let file = |(unit, name): (usize, &String)| File {
            name: name.clone(),
            text: self.program.listings[unit].text.clone(),
            idle_comments: self.excuses.idle_comments[unit].clone(),
        };
        self.program.files.iter().enumerate().map(file).collect()
    }

    /// By file and first line, and on one line the smaller block first.
    pub fn blocks(&self) -> Vec<Block> {
        order_of_blocks(&self.program).into_iter().map(|index| self.block(index)).collect()
    }

    fn block(&self, index: usize) -> Block {
        let isat3_c::Block { unit, function, kind, extent, parent, origin, .. } = self.program.blocks[index].clone();
        let Extent { line, column, end_line, end_column, presumed, excerpt } = extent;
        let cause = |isat3_deadcode::Cause { file, line, text, holds }| Cause { file, line, text, holds };
        let call = |call: isat3_deadcode::Call| Call { function: call.function, inputs: call.inputs };
        let (status, causes, supplied) = match self.statuses[index].clone() {
            isat3_deadcode::Status::Dead(causes) => (Status::Dead, causes.into_iter().map(cause).collect(), Vec::new()),
            isat3_deadcode::Status::Reachable(witness) => {
                (Status::Reachable(witness.calls.into_iter().map(call).collect()), Vec::new(), witness.supplied)
            }
            isat3_deadcode::Status::Undecided(reason) => (Status::Undecided(reason), Vec::new(), Vec::new()),
        };
        let kind = match kind {
            BlockKind::Function => "function body",
            BlockKind::Branch => "branch",
            BlockKind::Choice => "arm of ?:",
            BlockKind::LoopBody => "loop body",
            BlockKind::Label => "labelled code",
            BlockKind::AfterJump => "code after a jump",
        };
        let is_dead = |block: usize| matches!(self.statuses[block], isat3_deadcode::Status::Dead(_));
        Block {
            fingerprint: stable_hash(&format!("{function}:{kind}:{excerpt}")),
            function,
            kind,
            file: self.program.files[unit].clone(),
            line,
            column,
            end_line,
            end_column,
            presumed,
            in_macro: origin.and_then(|origin| origin.in_macro).map(|(name, _)| name),
            status,
            causes,
            supplied,
            is_within_dead_code: parent.is_some_and(is_dead),
            excuse: self.excuses.of_block[index],
        }
    }

    /// The translation as a .hys formula with a Boolean for each block.
    pub fn to_hys(&self) -> Result<String, Diagnostic> {
        let text = with_default_floats(|_| isat3_deadcode::hys_text(&self.program));
        text.ok_or_else(|| Diagnostic::new("the .hys language has no long double"))
    }

    /// A C program that includes the first file by the name `include`, and replays every witness. It is to be linked
    /// with the other files.
    pub fn to_test_driver(&self, include: &str) -> Result<String, Diagnostic> {
        match self.program.is_snippet {
            true => Err(Diagnostic::new("a test driver needs functions to call, and this file is a snippet")),
            false if include.contains(['"', '\n']) => Err(Diagnostic::new("a file with this name cannot be included")),
            false => Ok(with_default_floats(|_| isat3_deadcode::test_driver(&self.program, &self.statuses, include))),
        }
    }
}

/// Those that are analysed.
fn order_of_blocks(program: &Program) -> Vec<usize> {
    let Program { blocks, is_analysed, .. } = program;
    let mut order: Vec<usize> = (0..blocks.len()).filter(|&index| is_analysed[index]).collect();
    let mut nesting = Vec::new();
    // A block comes after its parent.
    blocks.iter().for_each(|block| nesting.push(block.parent.map_or(0, |parent| nesting[parent] + 1)));
    order.sort_by_key(|&index| {
        let isat3_c::Block { unit, extent, kind, .. } = &blocks[index];
        (unit, extent.line, extent.end_line, *kind == BlockKind::Choice, std::cmp::Reverse::<usize>(nesting[index]))
    });
    order
}

/// FNV-1a. The standard library's hashes may change between releases.
fn stable_hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
