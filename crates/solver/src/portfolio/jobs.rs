//! One portfolio for each job. They share short clauses, and stop together.
//!
//! The first starts alone. Then all race, with different seeds, phases and engines, and at last they divide the query.

use std::thread;

use isat3_tuning::Tuning;

use super::conquest::Conquest;
use super::engine::Query;
use super::turns::{Finding, Portfolio};
use crate::answer::Answer;
use crate::control::{Method, Options, Proofs};
use crate::journal::Excuse;
use crate::search::{Exchange, Search};
use crate::state::State;
use crate::statistics::Statistics;

type Pause<'a> = &'a mut dyn FnMut(&Statistics) -> bool;

pub struct Jobs {
    portfolios: Vec<Portfolio>,
    tuning: &'static Tuning,
    /// A proof has no cubes.
    may_divide: bool,
}

impl Jobs {
    pub fn new(mut options: Options) -> Self {
        options.jobs = if matches!(options.method, Method::All | Method::Intervals) { options.jobs.max(1) } else { 1 };
        // Each journal stands by itself.
        let exchange = (options.jobs > 1 && options.proofs == Proofs::Off).then(Exchange::default);
        Jobs {
            tuning: options.tuning,
            may_divide: exchange.is_some(),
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
    pub fn solve(&mut self, query: &Query, mut work: u64, pause: Pause) -> Finding {
        let mut pause = |statistics: &Statistics| {
            let goes_on = pause(statistics);
            if !goes_on {
                query.halt.finish();
            }
            goes_on
        };
        let (tuning, jobs) = (self.tuning, self.portfolios.len());
        if jobs == 1 {
            return self.portfolios[0].solve(query, work, &mut pause);
        }
        let [alone, racing] = [tuning.turns_alone, tuning.turns_before_cubes].map(|turns| turns * tuning.turn);
        let is_done = |finding: &Finding| finding.answer.is_definite() || query.halt.is_due();
        let mut best = self.portfolios[0].solve(query, work.min(alone), &mut pause);
        if is_done(&best) || work <= alone {
            return best;
        }
        if self.may_divide && work / 4 > racing {
            best = self.in_parallel(query, best, &mut pause, &|portfolio, pause| portfolio.solve(query, racing, pause));
            let is_open = !is_done(&best) && !query.halt.has_candidate();
            if let Some(conquest) =
                is_open.then(|| Conquest::new(&mut self.portfolios[0], query, jobs, tuning)).flatten()
            {
                let before = self.portfolios[0].statistics().work;
                best = self.in_parallel(query, best, &mut pause, &|portfolio, pause| {
                    conquest.join(portfolio, query, work, pause)
                });
                work = work.saturating_sub(self.portfolios[0].statistics().work - before);
            }
        }
        if is_done(&best) || work == 0 {
            return best;
        }
        self.in_parallel(query, best, &mut pause, &|portfolio, pause| portfolio.solve(query, work, pause))
    }

    /// The most telling of their findings and the earlier one.
    fn in_parallel(
        &mut self,
        query: &Query,
        earlier: Finding,
        pause: Pause,
        job: &(dyn Fn(&mut Portfolio, Pause) -> Finding + Sync),
    ) -> Finding {
        let (first, others) = self.portfolios.split_first_mut().expect("at least one job");
        let run = |portfolio: &mut Portfolio, pause: Pause| {
            let finding = job(portfolio, pause);
            if finding.answer.is_definite() {
                query.halt.finish();
            }
            finding
        };
        let findings: Vec<Finding> = thread::scope(|scope| {
            // A job whose thread does not start is merely missed.
            let threads: Vec<_> = others
                .iter_mut()
                .filter_map(|portfolio| isat3_host::spawn_scoped(scope, || run(portfolio, &mut |_| true)).ok())
                .collect();
            let own = run(first, pause);
            [own].into_iter().chain(threads.into_iter().map(isat3_host::join)).collect()
        });
        let rank = |finding: &Finding| (!finding.answer.is_definite(), matches!(finding.answer, Answer::Unknown));
        findings.into_iter().rfold(earlier, |best, finding| std::cmp::min_by_key(finding, best, rank))
    }
}
