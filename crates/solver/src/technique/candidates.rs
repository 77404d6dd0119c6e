//! Boxes that were neither refuted nor certified.
//!
//! Such a box is set aside by a clause that holds only under a *guard*, which the search assumes last. A refutation
//! that needs the guard is therefore recognised as none, and retiring the guard removes all trace of the box.

use isat3_term::Valuation;

use crate::literal::Lit;
use crate::state::State;

#[derive(Default)]
pub struct Candidates {
    best: Option<Valuation>,
    guard: Option<Lit>,
    deadline: Option<u64>,
}

impl Candidates {
    pub fn reset(&mut self, state: &mut State) {
        if let Some(guard) = std::mem::take(self).guard {
            state.add_unchecked_clause(&[!guard]);
        }
    }

    pub fn guard(&self) -> Option<Lit> {
        self.guard
    }

    pub fn first(&self) -> Option<Valuation> {
        self.best.clone()
    }

    /// Whether a coarse box would be of use. It may be refuted later, so each is replaced as soon as time is up.
    pub fn is_overdue(&mut self, state: &State) -> bool {
        let work = state.statistics.work;
        work >= *self.deadline.get_or_insert(work + state.tuning.work_after_coarse_box)
    }

    pub fn give_up(&self, work: u64) -> Option<Valuation> {
        self.deadline.filter(|&deadline| work >= deadline).and_then(|_| self.first())
    }

    /// Excludes the box of the first `levels` decisions from the rest of this search.
    pub fn set_aside(&mut self, state: &mut State, levels: usize, valuation: impl FnOnce(&State) -> Valuation) {
        state.statistics.boxes_set_aside += 1;
        state.statistics.work += 2000;
        if self.best.is_none() {
            self.best = Some(valuation(state));
            self.deadline =
                Some(self.deadline.unwrap_or(u64::MAX).min(state.statistics.work + state.tuning.work_after_finest_box));
        }
        let decisions: Vec<_> = state.trail.decisions().take(levels).collect();
        state.backtrack(0);
        let guard = *self.guard.get_or_insert_with(|| state.trail.new_boolean().lit(true));
        let clause: Vec<Lit> =
            decisions.into_iter().map(|decision| !state.literal_for(decision)).chain([!guard]).collect();
        state.add_unchecked_clause(&clause);
        state.backtrack(0);
    }
}
