//! The CDCL search as a member of the portfolio.

use super::{Member, Query};
use crate::control::Halted;
use crate::search::{Engine, Exchange, Strategy, Verdict};
use crate::{Options, Statistics};

/// Lemmas and cuts stay for good, so the engine is rebuilt after this many, which bounds its memory.
const MAX_LEMMAS: u64 = 30_000;

pub struct Searcher {
    pub engine: Engine,
    pub exchange: Option<Exchange>,
    /// How much of the problem the engine has been told.
    variables: usize,
    assertions: usize,
    /// The engine has been told all of the current query.
    is_ready: bool,
    recipe: (Options, Strategy, u64),
    lemma_limit: u64,
}

impl Searcher {
    pub fn new(options: &Options, strategy: Strategy, seed: u64) -> Self {
        Searcher {
            engine: Engine::new(options, strategy, seed),
            exchange: None,
            variables: 0,
            assertions: 0,
            is_ready: false,
            recipe: (options.clone(), strategy, seed),
            lemma_limit: MAX_LEMMAS,
        }
    }

    fn catch_up(&mut self, query: &Query) -> Result<(), Halted> {
        let (terms, variables) = (query.claim.terms, query.claim.variables);
        variables[self.variables..].iter().for_each(|&variable| self.engine.declare(terms, variable));
        self.variables = variables.len();
        while let Some(&formula) = query.assertions().get(self.assertions) {
            self.engine.assert(terms, formula, query.halt)?;
            self.assertions += 1;
        }
        self.engine.start(terms, query.assumptions(), query.halt)
    }

    fn rebuild_if_bloated(&mut self, query: &Query) {
        let (statistics, (options, strategy, seed)) = (&self.engine.state.statistics, &self.recipe);
        let lemmas = statistics.relaxation_lemmas + statistics.cuts;
        if lemmas > self.lemma_limit {
            let mut fresh = Searcher::new(options, *strategy, seed + lemmas);
            (fresh.engine.state.statistics, fresh.lemma_limit) = (statistics.clone(), lemmas + MAX_LEMMAS);
            fresh.exchange = self.exchange.as_ref().map(Exchange::afresh);
            *self = fresh;
            self.start(query);
        }
    }
}

impl Member for Searcher {
    fn start(&mut self, query: &Query) {
        self.is_ready = self.catch_up(query).is_ok();
    }

    fn run(&mut self, query: &Query, work: u64, _: Option<&Engine>) -> Option<Verdict> {
        self.rebuild_if_bloated(query);
        if !self.is_ready {
            return None;
        }
        if let Some(exchange) = &mut self.exchange {
            exchange.trade(&mut self.engine);
        }
        self.engine.run(&query.claim, self.engine.state.statistics.work + work)
    }

    fn statistics(&self) -> Statistics {
        self.engine.state.statistics.clone()
    }
}
