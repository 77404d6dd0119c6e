//! The search for witnesses by evaluation as a member of the portfolio. It starts afresh for each query.

use super::{Member, Query};
use crate::Statistics;
use crate::sampler::Sampler;
use crate::search::{Engine, Verdict};

pub struct Guesser {
    sampler: Option<Sampler>,
    seed: u64,
    work: u64,
}

impl Guesser {
    pub fn new(seed: u64) -> Self {
        Guesser { sampler: None, seed, work: 0 }
    }
}

impl Member for Guesser {
    fn start(&mut self, _query: &Query) {
        self.sampler = None;
    }

    fn run(&mut self, query: &Query, work: u64, main: Option<&Engine>) -> Option<Verdict> {
        let before = self.sampler.as_ref().map_or(0, |sampler| sampler.work);
        if self.sampler.is_none() {
            self.sampler = Sampler::new(&query.claim, self.seed + self.work, |variable| main?.known_integers(variable));
        }
        let Some(sampler) = &mut self.sampler else { return Some(Verdict::GaveUp) };
        let witness = sampler.run(&query.claim, before + work);
        self.work += sampler.work - before;
        witness.map(Verdict::Solved)
    }

    fn can_refute(&self) -> bool {
        false
    }

    fn statistics(&self) -> Statistics {
        Statistics { work: self.work, ..Statistics::default() }
    }
}
