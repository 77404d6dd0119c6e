//! One portfolio for each job. They differ in seeds, phases and engines, share short clauses, and stop together.

use std::thread;

use super::engine::Query;
use super::turns::{Finding, Portfolio};
use crate::answer::Answer;
use crate::control::{Method, Options, Proofs};
use crate::journal::Excuse;
use crate::search::{Exchange, Search};
use crate::state::State;
use crate::statistics::Statistics;

pub struct Jobs {
    portfolios: Vec<Portfolio>,
    /// The work of the first job before the others start.
    work_alone: u64,
}

impl Jobs {
    pub fn new(mut options: Options) -> Self {
        options.jobs = if matches!(options.method, Method::All | Method::Intervals) { options.jobs.max(1) } else { 1 };
        // Each journal stands by itself.
        let exchange = (options.jobs > 1 && options.proofs == Proofs::Off).then(Exchange::default);
        Jobs {
            work_alone: options.tuning.turns_alone * options.tuning.turn,
            portfolios: (0..options.jobs)
                .map(|job| Portfolio::new(&options, job, exchange.as_ref().map(|exchange| exchange.for_job(job))))
                .collect(),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = Statistics::default();
        self.portfolios.iter().for_each(|portfolio| total.absorb(&portfolio.statistics()));
        total
    }

    pub fn main_search(&mut self, query: &Query) -> &mut Search {
        self.portfolios[0].main_search(query)
    }

    pub fn evidence(&self, job: usize) -> Result<&State, Excuse> {
        self.portfolios[job].evidence()
    }

    /// Only the first job, which runs on this thread, calls `pause`.
    pub fn solve(&mut self, query: &Query, work: u64, pause: &mut dyn FnMut(&Statistics) -> bool) -> Finding {
        let (first, others) = self.portfolios.split_first_mut().expect("at least one job");
        let mut pause = |statistics: &Statistics| {
            let goes_on = pause(statistics);
            if !goes_on {
                query.halt.finish();
            }
            goes_on
        };
        let alone = first.solve(query, if others.is_empty() { work } else { work.min(self.work_alone) }, &mut pause);
        if others.is_empty() || work <= self.work_alone || query.halt.is_due() || alone.answer.is_definite() {
            return alone;
        }
        let race = |portfolio: &mut Portfolio, pause: &mut dyn FnMut(&Statistics) -> bool| {
            let finding = portfolio.solve(query, work, pause);
            if finding.answer.is_definite() {
                query.halt.finish();
            }
            finding
        };
        let findings: Vec<Finding> = thread::scope(|scope| {
            // A job whose thread does not start is merely missed.
            let threads: Vec<_> = others
                .iter_mut()
                .filter_map(|portfolio| isat3_host::spawn_scoped(scope, || race(portfolio, &mut |_| true)).ok())
                .collect();
            let own = race(first, &mut pause);
            [own].into_iter().chain(threads.into_iter().map(isat3_host::join)).collect()
        });
        findings
            .into_iter()
            .min_by_key(|finding| (!finding.answer.is_definite(), matches!(finding.answer, Answer::Unknown)))
            .unwrap_or(alone)
    }
}
