//! Dead-code analysis of C.

use std::path::Path;

use isat3_c::{BlockKind, Extent, Program};

use crate::{Diagnostic, Interrupt, Settings};

/// What is known of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Proved never to run.
    Dead,
    /// The last of these calls runs it, if the first starts from the initial state.
    Reachable(Vec<Call>),
    /// With the reason.
    Undecided(String),
}

/// One call of an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The entry's name.
    pub function: String,
    /// Arguments and external variables, as C lvalues and constants. Those that are left out do not matter.
    pub inputs: Vec<(String, String)>,
}

/// A function's body, a branch arm, a case, a loop body, or the code after a jump.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// The function around it.
    pub function: String,
    /// What kind of block it is, in words.
    pub kind: &'static str,
    /// The analysed file.
    pub file: String,
    /// The first line, from 1. `#line` does not change it.
    pub line: usize,
    /// The column of its start, from 1.
    pub column: usize,
    /// The last line, inclusive.
    pub end_line: usize,
    /// The column just after its end.
    pub end_column: usize,
    /// The file and the line that `#line` or a line marker gives its start, if they differ from `file` and `line`.
    pub presumed: Option<(String, usize)>,
    /// A hash of its function, its kind and its first line of code, which stays the same when other lines change.
    pub fingerprint: u64,
    /// Whether it can run.
    pub status: Status,
    /// Whether the block around it is dead, so that this one needs no warning of its own.
    pub is_within_dead_code: bool,
}

/// A C file, and the status of each of its blocks.
pub struct Analysis {
    program: Program,
    statuses: Vec<isat3_deadcode::Status>,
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
        let stop = settings.stop_from_now(interrupt);
        let program = isat3_c::read(
            &[isat3_c::Unit { path: path.as_ref().into(), flags: flags.into(), ..Default::default() }],
            entries,
            &|| stop.is_due(),
        )
        .map_err(Diagnostic::new)?;
        let request =
            isat3_deadcode::Request { ranges: &[], options: &settings.options, stop: &stop, progress: &|_, _| {} };
        Ok(Analysis { statuses: isat3_deadcode::analyse(&program, &request).map_err(Diagnostic::new)?, program })
    }

    /// By first line, and on one line the smaller block first.
    pub fn blocks(&self) -> Vec<Block> {
        let Program { blocks, is_analysed, .. } = &self.program;
        let mut order: Vec<usize> = (0..blocks.len()).filter(|&index| is_analysed[index]).collect();
        let mut nesting = Vec::new();
        // A block comes after its parent.
        blocks.iter().for_each(|block| nesting.push(block.parent.map_or(0, |parent| nesting[parent] + 1)));
        order.sort_by_key(|&index| {
            let isat3_c::Block { extent, kind, .. } = &blocks[index];
            (extent.line, extent.end_line, *kind == BlockKind::Choice, std::cmp::Reverse::<usize>(nesting[index]))
        });
        order.into_iter().map(|index| self.block(index)).collect()
    }

    fn block(&self, index: usize) -> Block {
        let isat3_c::Block { function, kind, extent, parent, .. } = self.program.blocks[index].clone();
        let Extent { line, column, end_line, end_column, presumed, excerpt } = extent;
        let call = |call: &isat3_deadcode::Call| Call { function: call.function.clone(), inputs: call.inputs.clone() };
        let status = match &self.statuses[index] {
            isat3_deadcode::Status::Dead(_) => Status::Dead,
            isat3_deadcode::Status::Reachable(witness) => Status::Reachable(witness.calls.iter().map(call).collect()),
            isat3_deadcode::Status::Undecided(reason) => Status::Undecided(reason.clone()),
        };
        let kind = match kind {
            BlockKind::Function => "function body",
            BlockKind::Branch => "branch",
            BlockKind::Choice => "arm of ?:",
            BlockKind::LoopBody => "loop body",
            BlockKind::Label => "labelled code",
            BlockKind::AfterJump => "code after a jump",
        };
        let is_within_dead_code =
            parent.is_some_and(|parent| matches!(self.statuses[parent], isat3_deadcode::Status::Dead(_)));
        let (file, fingerprint) = (self.program.files[0].clone(), stable_hash(&format!("{function}:{kind}:{excerpt}")));
        Block {
            function,
            kind,
            file,
            line,
            column,
            end_line,
            end_column,
            presumed,
            fingerprint,
            status,
            is_within_dead_code,
        }
    }

    /// The translation as a .hys formula with a Boolean for each block.
    pub fn to_hys(&self) -> Result<String, Diagnostic> {
        isat3_deadcode::hys_text(&self.program).ok_or_else(|| Diagnostic::new("the .hys language has no long double"))
    }

    /// A C program that includes the analysed file by the name `include`, and replays every witness.
    pub fn to_test_driver(&self, include: &str) -> Result<String, Diagnostic> {
        match self.program.is_snippet {
            true => Err(Diagnostic::new("a test driver needs functions to call, and this file is a snippet")),
            false if include.contains(['"', '\n']) => Err(Diagnostic::new("a file with this name cannot be included")),
            false => Ok(isat3_deadcode::test_driver(&self.program, &self.statuses, include)),
        }
    }
}

/// FNV-1a. The standard library's hashes may change between releases.
fn stable_hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
