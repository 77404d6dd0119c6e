//! What the model checker is asked, and within which limits.

use isat3_solver::{Options, Stop};
use isat3_term::System;

#[derive(Clone, Copy, Debug, Default)]
pub struct Depths {
    pub start: usize,
    /// Inclusive.
    pub max: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub system: &'a System,
    pub depths: Depths,
    pub seeks_proofs: bool,
    pub options: &'a Options,
    pub stop: &'a Stop,
    /// For the search for traces; proofs get their share on top.
    pub work_limit: Option<u64>,
}
