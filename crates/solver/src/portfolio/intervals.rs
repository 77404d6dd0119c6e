//! The CDCL search as an engine of the portfolio.

use isat3_certify::Claim;

use super::engine::{Engine, Query, Told};
use crate::control::{Halted, Options};
use crate::journal::Excuse;
use crate::search::{Exchange, Search, Verdict};
use crate::state::State;
use crate::statistics::Statistics;
use crate::technique::Strategy;

pub struct IntervalEngine {
    pub search: Search,
    pub exchange: Option<Exchange>,
    options: Options,
    seed: u64,
    told: Told,
    /// The search has been told all of the current query.
    is_ready: bool,
    /// The count of lemmas and cuts when the search was built.
    lemmas_before: u64,
}

impl IntervalEngine {
    pub fn new(options: &Options, strategy: Strategy, seed: u64) -> Self {
        let (search, options) = (Search::new(options, strategy, seed), options.clone());
        IntervalEngine {
            search,
            exchange: None,
            options,
            seed,
            told: Told::default(),
            is_ready: false,
            lemmas_before: 0,
        }
    }

    fn catch_up(&mut self, query: &Query) -> Result<(), Halted> {
        let (terms, variables) = (query.claim.terms, query.claim.variables);
        if let Some(audit) = &mut self.search.context.state.audit {
            audit.expect(&Claim { constraints: query.assertions(), ..query.claim });
        }
        variables[self.told.variables..].iter().for_each(|&variable| self.search.declare(terms, variable));
        self.told.variables = variables.len();
        while let Some(&formula) = query.assertions().get(self.told.assertions) {
            self.search.assert(terms, formula, query.halt)?;
            self.told.assertions += 1;
        }
        self.search.start(&query.claim, query.assumptions(), query.cube, query.halt)
    }

    fn rebuild_if_bloated(&mut self, query: &Query) {
        let statistics = &self.search.context.state.statistics;
        let lemmas = statistics.relaxation_lemmas + statistics.cuts;
        if lemmas > self.lemmas_before + self.options.tuning.lemmas_per_search {
            let mut fresh = IntervalEngine::new(&self.options, self.search.context.strategy, self.seed + lemmas);
            fresh.search.context.state.statistics =
                Statistics { rebuilds: statistics.rebuilds + 1, ..statistics.clone() };
            (fresh.lemmas_before, fresh.exchange) = (lemmas, self.exchange.as_ref().map(Exchange::afresh));
            *self = fresh;
            self.start(query);
        }
    }
}

impl Engine for IntervalEngine {
    fn start(&mut self, query: &Query) {
        self.is_ready = self.catch_up(query).is_ok();
    }

    fn run(&mut self, query: &Query, work: u64, _: Option<&Search>) -> Option<Verdict> {
        self.rebuild_if_bloated(query);
        if !self.is_ready {
            return None;
        }
        if let Some(exchange) = &mut self.exchange {
            exchange.trade(&mut self.search);
        }
        self.search.run(&query.claim, self.search.context.state.statistics.work + work)
    }

    fn evidence(&self) -> Result<&State, Excuse> {
        Ok(&self.search.context.state)
    }

    fn statistics(&self) -> Statistics {
        self.search.context.state.statistics.clone()
    }
}
