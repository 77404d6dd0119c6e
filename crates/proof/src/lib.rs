//! The checker of proofs. docs/proof-format.md specifies what it accepts.
//!
//! It sees terms and text, and nothing of the search. Every variable of a proof is a total function of the problem's
//! variables, so a definition excludes no solution, and every clause holds in all solutions of the hypotheses.

mod claim;
mod context;
mod file;
mod math;
mod rules;
pub mod text;

pub use claim::{Claim, Subject, formula_of};
pub use file::{Error, ProofFile, Report};

/// The error says what is wrong with the current line.
type Checked<T> = Result<T, String>;

fn require(holds: bool, complaint: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(complaint.into()) }
}
