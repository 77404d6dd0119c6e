//! Several engines on one problem. They take turns by counted work, so a run repeats exactly.
//!
//! The engine that gave the last verdict goes first, and the others join only if it does not finish in its first turn.

mod bits;

mod guesser;
mod relaxed;
mod searcher;
mod team;

use isat3_certify::Claim;
use isat3_term::{Term, Valuation};

use crate::control::Halt;
use crate::relax::{Cord, Reals};
use crate::search::{Engine, Exchange, Strategy, Verdict};
use crate::{Answer, Method, Options, Statistics};
use guesser::Guesser;
use relaxed::Relaxed;
use searcher::Searcher;
pub use team::Team;

/// The work of the leader's turn, and so the most between two looks at the clock.
const TURN: u64 = 100_000;
/// The work that the others get once an engine has given up with a candidate.
const WORK_AFTER_CANDIDATE: u64 = 30_000_000;

/// The claim's constraints are the assertions so far, followed by this call's assumptions.
pub struct Query<'a> {
    pub claim: Claim<'a>,
    pub asserted: usize,
    pub halt: &'a Halt,
}

impl Query<'_> {
    fn assertions(&self) -> &[Term] {
        &self.claim.constraints[..self.asserted]
    }

    fn assumptions(&self) -> &[Term] {
        &self.claim.constraints[self.asserted..]
    }
}

trait Member: Send {
    /// Catches up with the problem, and begins a search under the query's assumptions.
    fn start(&mut self, query: &Query);
    /// Searches on until there is a verdict or about so much work is done. `main` knows bounds on the variables.
    fn run(&mut self, query: &Query, work: u64, main: Option<&Engine>) -> Option<Verdict>;
    fn statistics(&self) -> Statistics;
    fn can_refute(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Seat {
    Main,
    Guesser,
    Linearizer,
    Reals,
    Bits,
    Cord,
}

const SEATS: [Seat; 6] = [Seat::Main, Seat::Guesser, Seat::Linearizer, Seat::Reals, Seat::Bits, Seat::Cord];

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Waiting,
    Running,
    Finished,
}

/// The answer and, for a refutation, the places of the assumptions that it needs.
pub type Finding = (Answer, Vec<usize>);

pub struct Portfolio {
    options: Options,
    /// Which of several threads this is.
    job: usize,
    /// It encodes the problem whichever engines run, because it knows the problem's kind and bounds.
    main: Searcher,
    others: [Option<Box<dyn Member>>; SEATS.len()],
    /// Work beyond a turn is a debt, paid by sitting out.
    debts: [u64; SEATS.len()],
    leader: Seat,
}

impl Portfolio {
    fn new(options: &Options, job: usize, exchange: Option<Exchange>) -> Self {
        let mut main = Searcher::new(options, Strategy::Split, job as u64);
        main.exchange = exchange;
        Portfolio {
            options: options.clone(),
            job,
            main,
            others: Default::default(),
            debts: Default::default(),
            leader: Seat::Main,
        }
    }

    fn statistics(&self) -> Statistics {
        let mut total = self.main.statistics();
        self.others.iter().flatten().for_each(|member| total.absorb(&member.statistics()));
        total
    }

    /// The work of a seat's turn; none if its engine has no use here.
    fn turn(&self, seat: Seat) -> u64 {
        let (network, is_alone) = (&self.main.engine.state.network, self.options.jobs <= 1);
        let is_nonlinear = !network.nonlinear.is_empty();
        let is_machine = !network.floats.is_empty() || network.has_words;
        let has_use = match (self.options.method, seat) {
            (Method::All | Method::Intervals, Seat::Main)
            | (Method::Sampling, Seat::Guesser)
            | (Method::Bits, Seat::Bits)
            | (Method::Cord, Seat::Cord)
            | (Method::Reals, Seat::Reals) => true,
            (Method::All | Method::Intervals, Seat::Linearizer) => is_nonlinear && (is_alone || self.job % 2 == 1),
            (Method::All, Seat::Reals) => !network.floats.is_empty() && self.job == 0,
            (Method::All, Seat::Guesser) => is_machine || is_nonlinear,
            (Method::All, Seat::Bits) => {
                (is_machine || is_nonlinear || !network.has_reals) && (is_alone || self.job == 1)
            }
            _ => false,
        };

        match seat {
            _ if !has_use => 0,
            Seat::Linearizer | Seat::Bits if !is_alone => 3 * TURN,
            _ if seat == self.leader => TURN,
            Seat::Bits if self.can_refute(seat) => TURN,
            Seat::Bits if network.has_reals => TURN / 6,
            _ => TURN / 3,
        }
    }

    fn can_refute(&self, seat: Seat) -> bool {
        self.others[seat as usize].as_ref().is_none_or(|member| member.can_refute())
    }

    /// The seat's engine, and the main one if that is another.
    fn member(&mut self, seat: Seat) -> (&mut dyn Member, Option<&Engine>) {
        let (options, seed) = (&self.options, self.job as u64);
        if seat == Seat::Main {
            return (&mut self.main, None);
        }
        let member = self.others[seat as usize].get_or_insert_with(|| match seat {
            Seat::Guesser => Box::new(Guesser::new(seed)),
            Seat::Bits => Box::new(isat3_bits::Search::new(options.multiplier)),
            Seat::Cord => Box::new(Relaxed::new(Cord::new(options.cord_precision), options)),
            Seat::Reals => Box::new(Relaxed::new(Reals::default(), options)),
            Seat::Main | Seat::Linearizer => Box::new(Searcher::new(options, Strategy::Linearize, seed)),
        });
        (member.as_mut(), Some(&self.main.engine))
    }

    fn solve(&mut self, query: &Query, mut remaining: u64, pause: &mut dyn FnMut(&Statistics) -> bool) -> Finding {
        let (mut status, mut candidate) = ([Status::Waiting; SEATS.len()], None::<Valuation>);
        self.main.start(query);
        status[Seat::Main as usize] = Status::Running;
        if self.leader != Seat::Main || self.turn(Seat::Main) == 0 {
            self.main.engine.state.propagate_at_root();
        }
        for seat in SEATS.into_iter().cycle().skip(self.leader as usize) {
            let (place, turn) = (seat as usize, self.turn(seat));
            if remaining == 0 || status.iter().all(|&status| status == Status::Finished) {
                break;
            }
            if turn == 0 || status[place] == Status::Finished {
                status[place] = Status::Finished;
                continue;
            }
            let allowance = turn.saturating_sub(self.debts[place]).min(remaining);
            self.debts[place] = self.debts[place].saturating_sub(turn);
            if allowance == 0 {
                continue;
            }
            if query.halt.is_due() || !pause(&self.statistics()) {
                return (Answer::Unknown, Vec::new());
            }
            let (member, main) = self.member(seat);
            if std::mem::replace(&mut status[place], Status::Running) == Status::Waiting {
                member.start(query);
            }
            let before = member.statistics().work;
            let verdict = member.run(query, allowance, main);
            let (spent, can_refute) = ((member.statistics().work - before).max(1), member.can_refute());
            self.debts[place] = spent.saturating_sub(allowance);
            remaining = remaining.saturating_sub(spent);
            let finding = match verdict {
                Some(Verdict::Refuted(places)) => (Answer::Unsatisfiable, places),
                Some(Verdict::Solved(witness)) => (Answer::Satisfiable(witness), Vec::new()),
                unfinished => {
                    status[place] = if unfinished.is_some() { Status::Finished } else { Status::Running };
                    if let Some(Verdict::Candidate(valuation)) = unfinished {
                        candidate.get_or_insert(valuation);
                        query.halt.note_candidate();
                    }
                    // An exact circuit will come to a verdict in the end.
                    let is_complete = status[Seat::Bits as usize] != Status::Finished && self.can_refute(Seat::Bits);
                    if query.halt.has_candidate() && !is_complete {
                        remaining = remaining.min(WORK_AFTER_CANDIDATE);
                    }
                    continue;
                }
            };
            log::debug!("{seat:?} of job {} gave the verdict", self.job);
            // Most queries of a series are refuted.
            if can_refute {
                (self.leader, self.debts[place]) = (seat, 0);
            }
            return finding;
        }
        // A box that the checker had no time for is no candidate.
        (candidate.filter(|_| !query.claim.stop.is_due()).map_or(Answer::Unknown, Answer::Candidate), Vec::new())
    }
}
