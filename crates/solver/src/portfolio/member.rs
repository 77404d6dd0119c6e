//! The engines, behind one interface.

use super::Query;
use crate::sampler::Sampler;
use crate::search::{Engine, Strategy, Verdict};
use crate::{Options, Statistics};

pub trait Member {
    /// Catches up with the problem, and begins a search under the query's assumptions.
    fn start(&mut self, query: &Query);
    /// Searches on until there is a verdict or work reaches `pause`.
    fn run(&mut self, query: &Query, pause: u64) -> Option<Verdict>;
    fn work(&self) -> u64;
}

/// A CDCL search, and how much of the problem it has been told.
pub struct Searcher {
    pub engine: Engine,
    variables: usize,
    assertions: usize,
}

impl Searcher {
    pub fn new(options: &Options, strategy: Strategy) -> Self {
        Searcher { engine: Engine::new(options, strategy), variables: 0, assertions: 0 }
    }

    pub fn statistics(&self) -> Statistics {
        self.engine.state.statistics.clone()
    }
}

impl Member for Searcher {
    fn start(&mut self, query: &Query) {
        let (terms, variables) = (query.claim.terms, query.claim.variables);
        variables[self.variables..].iter().for_each(|&variable| self.engine.declare(terms, variable));
        query.assertions()[self.assertions..].iter().for_each(|&formula| self.engine.assert(terms, formula));
        (self.variables, self.assertions) = (variables.len(), query.asserted);
        self.engine.start(terms, query.assumptions());
    }

    fn run(&mut self, query: &Query, pause: u64) -> Option<Verdict> {
        self.engine.run(&query.claim, pause)
    }

    fn work(&self) -> u64 {
        self.engine.state.statistics.work
    }
}

/// The search for witnesses by evaluation. It starts afresh for each query.
#[derive(Default)]
pub struct Guesser {
    pub sampler: Option<Sampler>,
    pub earlier_work: u64,
}

impl Member for Guesser {
    fn start(&mut self, _query: &Query) {}

    fn run(&mut self, query: &Query, pause: u64) -> Option<Verdict> {
        self.sampler.as_mut()?.run(&query.claim, pause - self.earlier_work).map(Verdict::Solved)
    }

    fn work(&self) -> u64 {
        self.earlier_work + self.sampler.as_ref().map_or(0, |sampler| sampler.work)
    }
}
