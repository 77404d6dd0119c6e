//! What a query comes to.

use isat3_term::{Valuation, Witness};

#[derive(Clone, Debug)]
pub enum Answer {
    Unsatisfiable,
    Satisfiable(Witness),
    /// A box that was neither refuted nor certified.
    Candidate(Valuation),
    /// The search was stopped, or reached its work limit.
    Unknown,
}

impl Answer {
    pub fn is_definite(&self) -> bool {
        matches!(self, Answer::Unsatisfiable | Answer::Satisfiable(_))
    }
}
