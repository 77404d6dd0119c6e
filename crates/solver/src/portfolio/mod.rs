//! Several engines on one problem. They take turns by counted work, so a run repeats exactly.
//!
//! The splitting search goes first, and the others join only if it does not finish in its first turn.

mod member;

use isat3_certify::Claim;
use isat3_term::{Term, Valuation};

use crate::sampler::Sampler;
use crate::search::{Strategy, Verdict};
use crate::{Answer, Options, Statistics, Stop};
use member::{Guesser, Member, Searcher};

/// The work of the leader's turn, and so the most between two looks at the clock.
const TURN: u64 = 100_000;
/// The turn of any other engine is shorter by this factor.
const FOLLOWER_DIVISOR: u64 = 3;
/// The work that the others get once an engine has given up with a candidate.
const WORK_AFTER_CANDIDATE: u64 = 30_000_000;

/// The claim's constraints are the assertions so far, followed by this call's assumptions.
pub struct Query<'a> {
    pub claim: Claim<'a>,
    pub asserted: usize,
}

impl Query<'_> {
    fn assertions(&self) -> &[Term] {
        &self.claim.constraints[..self.asserted]
    }

    fn assumptions(&self) -> &[Term] {
        &self.claim.constraints[self.asserted..]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Waiting,
    Running,
    Finished,
}

pub struct Portfolio {
    options: Options,
    main: Searcher,
    linearizer: Option<Searcher>,
    guesser: Guesser,
    /// The seat that gave the last verdict.
    leader: Seat,
}

#[derive(Clone, Copy, PartialEq)]
enum Seat {
    Main,
    Guesser,
    Linearizer,
}

const SEATS: [Seat; 3] = [Seat::Main, Seat::Guesser, Seat::Linearizer];

impl Portfolio {
    pub fn new(options: Options) -> Self {
        Portfolio {
            main: Searcher::new(&options, Strategy::Split),
            linearizer: None,
            guesser: Guesser::default(),
            leader: Seat::Main,
            options,
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = self.main.statistics();
        self.linearizer.iter().for_each(|member| total.absorb(&member.statistics()));
        total.work += self.guesser.work();
        total
    }

    /// Nothing if the seat's engine has no use for the problem as the main search has encoded it.
    fn member(&mut self, seat: Seat, query: &Query, is_starting: bool) -> Option<&mut dyn Member> {
        let network = &self.main.engine.state.network;
        match seat {
            Seat::Main => Some(&mut self.main),
            Seat::Guesser if network.floats.is_empty() && network.nonlinear.is_empty() && !network.has_words => None,
            Seat::Guesser => {
                if is_starting {
                    let sampler = Sampler::new(&query.claim, self.guesser.work(), |variable| {
                        self.main.engine.known_range(variable)
                    });
                    self.guesser = Guesser { sampler, earlier_work: self.guesser.work() };
                }
                self.guesser.sampler.is_some().then_some(&mut self.guesser as &mut dyn Member)
            }
            Seat::Linearizer if network.nonlinear.is_empty() => None,
            Seat::Linearizer => {
                Some(self.linearizer.get_or_insert_with(|| Searcher::new(&self.options, Strategy::Linearize)))
            }
        }
    }

    /// The answer and, for a refutation, the places of the assumptions that it needs.
    pub fn solve(
        &mut self,
        query: &Query,
        stop: &Stop,
        mut remaining: u64,
        pause: &mut dyn FnMut(&Statistics) -> bool,
    ) -> (Answer, Vec<usize>) {
        let mut status = [Status::Waiting; SEATS.len()];
        // Work beyond a turn is a debt, paid by sitting out.
        let mut credit = [0i64; SEATS.len()];
        let mut candidate: Option<Valuation> = None;
        for seat in SEATS.into_iter().cycle().skip(self.leader as usize) {
            if remaining == 0 || status.iter().all(|&status| status == Status::Finished) {
                break;
            }
            if stop.is_due() || !pause(&self.statistics()) {
                return (Answer::Unknown, Vec::new());
            }
            let (status, credit) = (&mut status[seat as usize], &mut credit[seat as usize]);
            *credit += (if seat == self.leader { TURN } else { TURN / FOLLOWER_DIVISOR }) as i64;
            let Some(member) =
                self.member(seat, query, *status == Status::Waiting).filter(|_| *status != Status::Finished)
            else {
                *status = Status::Finished;
                continue;
            };
            if *credit <= 0 {
                continue;
            }
            if std::mem::replace(status, Status::Running) == Status::Waiting {
                member.start(query);
            }
            let before = member.work();
            let verdict = member.run(query, before + remaining.min(*credit as u64));
            let spent = (member.work() - before).max(1);
            (*credit, remaining) = ((*credit - spent as i64).min(0), remaining.saturating_sub(spent));
            let outcome = match verdict {
                None => continue,
                Some(Verdict::Candidate(valuation)) => {
                    candidate.get_or_insert(valuation);
                    (*status, remaining) = (Status::Finished, remaining.min(WORK_AFTER_CANDIDATE));
                    continue;
                }
                Some(Verdict::Refuted(places)) => (Answer::Unsatisfiable, places),
                Some(Verdict::Solved(witness)) => (Answer::Satisfiable(witness), Vec::new()),
            };
            // Most queries of a series are refuted, which guessing cannot do.
            if seat != Seat::Guesser {
                self.leader = seat;
            }
            return outcome;
        }
        (candidate.map_or(Answer::Unknown, Answer::Candidate), Vec::new())
    }
}
