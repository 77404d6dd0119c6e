//! The search for witnesses by evaluation as an engine of the portfolio. It starts afresh for each query.

use isat3_tuning::Tuning;

use super::engine::{Engine, Query};
use crate::guess::sampler::Sampler;
use crate::search::{Search, Verdict};
use crate::statistics::Statistics;

pub struct SamplingEngine {
    sampler: Option<Sampler>,
    tuning: &'static Tuning,
    seed: u64,
    work: u64,
}

impl SamplingEngine {
    pub fn new(tuning: &'static Tuning, seed: u64) -> Self {
        SamplingEngine { sampler: None, tuning, seed, work: 0 }
    }
}

impl Engine for SamplingEngine {
    fn start(&mut self, _query: &Query) {
        self.sampler = None;
    }

    fn run(&mut self, query: &Query, work: u64, main: Option<&Search>) -> Option<Verdict> {
        let before = self.sampler.as_ref().map_or(0, |sampler| sampler.work);
        if self.sampler.is_none() {
            self.sampler = Sampler::new(&query.claim, self.seed + self.work, self.tuning, |variable| {
                main?.known_integers(variable)
            });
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
