//! What the portfolio asks of an engine.

use isat3_certify::Claim;
use isat3_term::Term;

use crate::control::Halt;
use crate::journal::Excuse;
use crate::search::{Search, Split, Verdict};
use crate::state::State;
use crate::statistics::Statistics;

/// The claim's constraints are the assertions so far, followed by this call's assumptions.
pub struct Query<'a> {
    pub claim: Claim<'a>,
    pub asserted: usize,
    pub halt: &'a Halt,
    /// An engine may keep to this part of the problem. In a core, its places follow those of the assumptions.
    pub cube: &'a [(Split, bool)],
}

impl Query<'_> {
    pub fn assertions(&self) -> &[Term] {
        &self.claim.constraints[..self.asserted]
    }

    pub fn assumptions(&self) -> &[Term] {
        &self.claim.constraints[self.asserted..]
    }
}

pub trait Engine: Send {
    /// Catches up with the problem, and begins a search under the query's assumptions.
    fn start(&mut self, query: &Query);
    /// Searches on until there is a verdict or about so much work is done. `main` knows bounds on the variables.
    fn run(&mut self, query: &Query, work: u64, main: Option<&Search>) -> Option<Verdict>;
    fn statistics(&self) -> Statistics;
    /// The state behind its last refutation or, if it keeps no journal, the kind of trusted step that stands for it.
    fn evidence(&self) -> Result<&State, Excuse> {
        Err("relaxations")
    }

    fn can_refute(&self) -> bool {
        true
    }
}

/// How much of a growing problem an engine has been told.
#[derive(Clone, Copy, Default)]
pub struct Told {
    pub variables: usize,
    pub assertions: usize,
}
