//! What a search is asked.

use isat3_term::{Range, Term, Terms};

/// Each question to one search extends the variables and assertions of the last.
pub struct Question<'a> {
    pub terms: &'a Terms,
    pub variables: &'a [Term],
    pub assertions: &'a [Term],
    pub assumptions: &'a [Term],
    /// What the assertions are known to allow for a variable; for a float, the ranks besides NaN.
    pub hint: &'a dyn Fn(Term) -> Range,
}
