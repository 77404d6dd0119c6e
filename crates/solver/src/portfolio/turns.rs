//! The engines of one job. They take turns by counted work, so a run repeats exactly.
//!
//! The engine that gave the last verdict goes first, and the others join only if it does not finish in its first turn.

use std::cell::OnceCell;

use isat3_term::Valuation;
use isat3_tuning::Tuning;

use super::engine::{Engine, Query};
use super::intervals::IntervalEngine;
use super::relaxed::RelaxationEngine;
use super::sampling::SamplingEngine;
use crate::answer::Answer;
use crate::control::{Method, Options, Proofs};
use crate::journal::Excuse;
use crate::relax::{Cord, Reals};
use crate::search::{Exchange, Search, Verdict};
use crate::state::State;
use crate::statistics::Statistics;
use crate::technique::Strategy;

#[derive(Clone, Copy, Debug, PartialEq)]
enum EngineKind {
    Splitting,
    Sampling,
    Algebra,
    Linearizing,
    Reals,
    Bits,
    Cord,
}

const KINDS: [EngineKind; 7] = [
    EngineKind::Splitting,
    EngineKind::Sampling,
    EngineKind::Algebra,
    EngineKind::Linearizing,
    EngineKind::Reals,
    EngineKind::Bits,
    EngineKind::Cord,
];

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Waiting,
    Running,
    Finished,
}

pub struct Finding {
    pub answer: Answer,
    /// For a refutation, the places of the assumptions that it needs.
    pub core: Vec<usize>,
    pub job: usize,
}

impl From<Answer> for Finding {
    fn from(answer: Answer) -> Self {
        Finding { answer, core: Vec::new(), job: 0 }
    }
}

pub struct Portfolio {
    options: Options,
    /// Which of several threads this is.
    job: usize,
    /// It encodes the problem whichever engines run, because it knows the problem's kind and bounds.
    main: IntervalEngine,
    others: [Option<Box<dyn Engine>>; KINDS.len()],
    /// Work beyond a turn is a debt, paid by sitting out.
    debts: [u64; KINDS.len()],
    leader: EngineKind,
    refuter: EngineKind,
    /// The query is one cube, which no other job has.
    has_cube: bool,
    /// Found once for each query, since that reads every operation.
    is_box_vast: OnceCell<bool>,
}

impl Portfolio {
    pub fn new(options: &Options, job: usize, exchange: Option<Exchange>) -> Self {
        let mut main = IntervalEngine::new(options, Strategy::Split, job as u64);
        main.exchange = exchange;
        Portfolio {
            options: options.clone(),
            job,
            main,
            others: Default::default(),
            debts: Default::default(),
            leader: EngineKind::Splitting,
            refuter: EngineKind::Splitting,
            has_cube: false,
            is_box_vast: OnceCell::new(),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = self.main.statistics();
        self.others.iter().flatten().for_each(|engine| total.absorb(&engine.statistics()));
        total
    }

    /// The search that knows the problem's kind and bounds, once it has been told all of the query.
    pub fn main_search(&mut self, query: &Query) -> &mut Search {
        self.main.start(query);
        &mut self.main.search
    }

    /// After a refutation, that of the engine which found it.
    pub fn evidence(&self) -> Result<&State, Excuse> {
        self.others[self.refuter as usize].as_deref().unwrap_or(&self.main).evidence()
    }

    /// The work of a kind's turn; none if its engine has no use here.
    fn turn(&self, kind: EngineKind) -> u64 {
        let (network, is_alone) = (&self.main.search.context.state.network, self.options.jobs <= 1);
        // Only splitting follows flows. The algebra may refute without them.
        let is_nonlinear = !network.nonlinear.is_empty() && network.trajectories.is_empty();
        let is_machine = !network.floats.is_empty() || network.has_words;
        let has_use = match (self.options.method, kind) {
            (Method::All | Method::Intervals, EngineKind::Splitting)
            | (Method::Sampling, EngineKind::Sampling)
            | (Method::Bits, EngineKind::Bits)
            | (Method::Cord, EngineKind::Cord)
            | (Method::Algebra, EngineKind::Algebra)
            | (Method::Reals, EngineKind::Reals) => true,
            (Method::All | Method::Intervals, EngineKind::Linearizing) => {
                is_nonlinear && (is_alone || self.has_cube || self.job % 2 == 1)
            }
            (Method::All, EngineKind::Reals) => !network.floats.is_empty() && self.job == 0,
            (Method::All, EngineKind::Algebra) => {
                !network.nonlinear.is_empty() && network.floats.is_empty() && self.job == 0
            }
            (Method::All, EngineKind::Sampling) => is_machine || is_nonlinear,
            (Method::All, EngineKind::Bits) => {
                (is_machine || is_nonlinear || !network.has_reals) && (is_alone || self.job == 1)
            }
            _ => false,
        };
        let Tuning { turn, follower_divisor, algebra_operations, favourite_ratio, .. } = *self.options.tuning;
        let has_circuit = || self.others[EngineKind::Bits as usize].as_ref().is_some_and(|bits| bits.can_refute());
        match kind {
            _ if !has_use => 0,
            EngineKind::Bits | EngineKind::Reals | EngineKind::Cord if self.options.proofs == Proofs::Checkable => 0,
            EngineKind::Linearizing if !is_alone && !self.has_cube => 3 * turn,
            EngineKind::Bits if !is_alone => 3 * turn,
            EngineKind::Splitting if self.is_box_vast() => turn / follower_divisor,
            _ if kind == self.favourite() => turn,
            EngineKind::Splitting if self.lead_of_linearizing() > 4.0 * favourite_ratio => turn / follower_divisor / 4,
            EngineKind::Bits if self.can_refute(kind) => turn,
            EngineKind::Algebra
                if network.is_beyond_algebra || network.nonlinear.len() > algebra_operations || has_circuit() =>
            {
                turn / follower_divisor / 4
            }
            EngineKind::Bits if network.has_reals && !self.is_box_vast() => turn / follower_divisor / 2,
            _ => turn / follower_divisor,
        }
    }

    /// Splitting refutes nothing then, and only its guesses can succeed.
    fn is_box_vast(&self) -> bool {
        let State { network, trail, tuning, statistics, .. } = &self.main.search.context.state;
        let mut unbounded = network.nonlinear.iter().filter(|it| !trail.root_interval(it.slots[0]).width().is_finite());
        statistics.work > tuning.unbounded_head_start
            && *self.is_box_vast.get_or_init(|| unbounded.nth(tuning.unbounded_operations).is_some())
    }

    /// The algebra cannot pause while it multiplies out a branch, which would hold up an answer that is close.
    fn is_early_for_algebra(&self) -> bool {
        let operations = self.main.search.context.state.network.nonlinear.len() as u64;
        self.statistics().work < operations * self.options.tuning.algebra_delay
    }

    /// How many times faster linearising learns than splitting, while that leads only by default.
    fn lead_of_linearizing(&self) -> f64 {
        let rival =
            self.others[EngineKind::Linearizing as usize].as_ref().filter(|_| self.leader == EngineKind::Splitting);
        let rate = |it: &Statistics, head_start: u64| (it.conflicts + head_start) as f64 / (it.work + 1) as f64;
        let own = rate(&self.main.search.context.state.statistics, self.options.tuning.favourite_head_start);
        rival.map_or(0.0, |rival| rate(&rival.statistics(), 0) / own)
    }

    /// The leader, unless that is splitting and gets nowhere: it learns much less than linearising does, or has met polynomial
    /// boxes that it cannot settle.
    fn favourite(&self) -> EngineKind {
        let context = &self.main.search.context;
        let is_stuck = context.candidates.guard().is_some() && !context.state.network.is_beyond_algebra;
        match self.leader {
            _ if self.lead_of_linearizing() > self.options.tuning.favourite_ratio => EngineKind::Linearizing,
            EngineKind::Splitting if is_stuck && self.others[EngineKind::Algebra as usize].is_some() => {
                EngineKind::Algebra
            }
            leader => leader,
        }
    }

    fn can_refute(&self, kind: EngineKind) -> bool {
        self.others[kind as usize].as_ref().is_none_or(|engine| engine.can_refute())
    }

    /// Whether an engine still runs that will come to a verdict in the end. A splitting width asks for candidates.
    fn is_complete(&self, status: &[Status]) -> bool {
        let runs = |kind: EngineKind| status[kind as usize] != Status::Finished;
        let is_polynomial = !self.main.search.context.state.network.is_beyond_algebra;
        runs(EngineKind::Bits) && self.can_refute(EngineKind::Bits)
            || runs(EngineKind::Algebra) && is_polynomial && self.options.msw.is_none()
    }

    /// The kind's engine, and the main one if that is another.
    fn engine(&mut self, kind: EngineKind) -> (&mut dyn Engine, Option<&Search>) {
        let (options, seed) = (&self.options, self.job as u64);
        if kind == EngineKind::Splitting {
            return (&mut self.main, None);
        }
        let engine = self.others[kind as usize].get_or_insert_with(|| match kind {
            EngineKind::Sampling => Box::new(SamplingEngine::new(options.tuning, seed)),
            EngineKind::Bits => Box::new(isat3_bits::Search::new(options.multiplier, options.tuning)),
            EngineKind::Cord => Box::new(RelaxationEngine::new(Cord::new(options.cord_precision), options)),
            EngineKind::Reals => Box::new(RelaxationEngine::new(Reals::default(), options)),
            EngineKind::Algebra => Box::new(IntervalEngine::new(options, Strategy::Algebra, seed)),
            EngineKind::Splitting | EngineKind::Linearizing => {
                Box::new(IntervalEngine::new(options, Strategy::Linearize, seed))
            }
        });
        (engine.as_mut(), Some(&self.main.search))
    }

    pub fn solve(&mut self, query: &Query, mut remaining: u64, pause: &mut dyn FnMut(&Statistics) -> bool) -> Finding {
        let (mut status, mut candidate) = ([Status::Waiting; KINDS.len()], None::<Valuation>);
        (self.has_cube, self.is_box_vast) = (!query.cube.is_empty(), OnceCell::new());
        self.main.start(query);
        status[EngineKind::Splitting as usize] = Status::Running;
        if self.leader != EngineKind::Splitting || self.turn(EngineKind::Splitting) == 0 {
            self.main.search.context.state.propagate_at_root();
        }
        for kind in KINDS.into_iter().cycle().skip(self.leader as usize) {
            let (place, turn) = (kind as usize, self.turn(kind));
            if remaining == 0 || status.iter().all(|&status| status == Status::Finished) {
                break;
            }
            if turn == 0 || status[place] == Status::Finished {
                status[place] = Status::Finished;
                continue;
            }
            let is_splitting = status[EngineKind::Splitting as usize] == Status::Running;
            if kind == EngineKind::Algebra && is_splitting && self.is_early_for_algebra() {
                continue;
            }
            let allowance = turn.saturating_sub(self.debts[place]).min(remaining);
            self.debts[place] = self.debts[place].saturating_sub(turn);
            if allowance == 0 {
                continue;
            }
            if query.halt.is_due() || !pause(&self.statistics()) {
                return Answer::Unknown.into();
            }
            let job = self.job;
            let (engine, main) = self.engine(kind);
            if std::mem::replace(&mut status[place], Status::Running) == Status::Waiting {
                engine.start(query);
            }
            let before = engine.statistics().work;
            let verdict = engine.run(query, allowance, main);
            log::trace!("{kind:?} of job {job}: {:?}", engine.statistics());
            let (spent, can_refute) = ((engine.statistics().work - before).max(1), engine.can_refute());
            self.debts[place] = spent.saturating_sub(allowance);
            remaining = remaining.saturating_sub(spent);
            let finding = match verdict {
                Some(Verdict::Refuted(core)) => {
                    self.refuter = kind;
                    Finding { answer: Answer::Unsatisfiable, core, job }
                }
                Some(Verdict::Solved(witness)) => Answer::Satisfiable(witness).into(),
                unfinished => {
                    status[place] = if unfinished.is_some() { Status::Finished } else { Status::Running };
                    // The algebra does not split, so its boxes say little.
                    if let Some(Verdict::Candidate(valuation)) = unfinished.filter(|_| kind != EngineKind::Algebra) {
                        candidate.get_or_insert(valuation);
                        query.halt.note_candidate();
                    }
                    if query.halt.has_candidate() && !self.is_complete(&status) {
                        remaining = remaining.min(self.options.tuning.work_after_candidate);
                    }
                    continue;
                }
            };
            log::debug!("{kind:?} of job {} gave the verdict", self.job);
            // Most queries of a series are refuted.
            if can_refute {
                (self.leader, self.debts[place]) = (kind, 0);
            }
            return finding;
        }
        // A box that the checker had no time for is no candidate.
        candidate.filter(|_| !query.claim.stop.is_due()).map_or(Answer::Unknown, Answer::Candidate).into()
    }
}
