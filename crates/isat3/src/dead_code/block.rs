//! What is reported of each block.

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

/// A condition on the way to a dead block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// An analysed file.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// The condition, in C.
    pub text: String,
    /// The truth value that leads toward the block.
    pub holds: bool,
}

/// Why a dead or undecided block needs no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Excuse {
    /// A dead block around it stands for it.
    WithinDeadCode,
    /// A macro made it, and another expansion of the same text is not known to be dead.
    OtherExpansion,
    /// Another block at the same place stands for it.
    SamePlace,
    /// An `isat3-ignore` comment.
    Comment,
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
    /// The macro whose definition has the block. The place is then that of the macro's use.
    pub in_macro: Option<String>,
    /// A hash of its function, its kind, its condition and its first line, which stays the same when other lines change.
    pub fingerprint: u64,
    /// Whether it can run.
    pub status: Status,
    /// If it is dead, conditions that exclude it together. There may be none, as after a `return`.
    pub causes: Vec<Cause>,
    /// If it is reachable, the callbacks, undefined functions and undefined constants that the witness makes up.
    pub supplied: Vec<String>,
    /// Whether the block around it is dead.
    pub is_within_dead_code: bool,
    /// A dead block without one is a finding.
    pub excuse: Option<Excuse>,
}

/// An analysed file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// As its blocks name it.
    pub name: String,
    /// As it was read, with `\n` for each line end. Empty for a stream.
    pub text: String,
    /// The line and the column of each `isat3-ignore` comment that suppresses nothing.
    pub idle_comments: Vec<(usize, usize)>,
}
