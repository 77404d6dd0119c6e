//! The search on circuits as an engine.

use isat3_bits::{Outcome, Question, Search as BitSearch};
use isat3_term::{Range, Term};

use super::engine::{Engine, Query};
use crate::journal::Excuse;
use crate::search::{Search, Verdict};
use crate::state::State;
use crate::statistics::Statistics;

fn question<'a>(query: &'a Query, hint: &'a dyn Fn(Term) -> Range) -> Question<'a> {
    Question {
        terms: query.claim.terms,
        variables: query.claim.variables,
        assertions: query.assertions(),
        assumptions: query.assumptions(),
        hint,
    }
}

impl Engine for BitSearch {
    fn start(&mut self, query: &Query) {
        BitSearch::start(self, &question(query, &|_| Range::default()));
    }

    fn run(&mut self, query: &Query, work: u64, main: Option<&Search>) -> Option<Verdict> {
        let (hint, halt) =
            (|variable| main.and_then(|main| main.known_range(variable)).unwrap_or_default(), query.halt.clone());
        Some(match BitSearch::run(self, &question(query, &hint), self.work + work, move || halt.is_due())? {
            Outcome::Refuted(places) => Verdict::Refuted(places),
            Outcome::Solution(point) => {
                let witness = query.claim.holds_at(&point);
                debug_assert!(witness.is_some() || query.claim.stop.is_due(), "circuits compute what the checker does");
                witness.map_or(Verdict::GaveUp, Verdict::Solved)
            }
            Outcome::GaveUp => Verdict::GaveUp,
        })
    }

    fn statistics(&self) -> Statistics {
        Statistics { work: self.work, bit_conflicts: self.conflicts, ..Statistics::default() }
    }

    fn evidence(&self) -> Result<&State, Excuse> {
        Err("circuits")
    }

    fn can_refute(&self) -> bool {
        self.is_exact()
    }
}
