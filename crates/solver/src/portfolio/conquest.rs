//! Cube and conquer among the jobs on one query.
//!
//! The cubes that are waiting, being searched or refuted always cover the query. A job divides its cube when another has
//! none, or when the cube has had its share of the work, so that no solution waits for ever behind a hard refutation.

use std::collections::{BTreeSet, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use isat3_tuning::Tuning;

use super::engine::Query;
use super::turns::{Finding, Portfolio};
use crate::answer::Answer;
use crate::search::Cube;
use crate::statistics::Statistics;

#[derive(Default)]
struct Board {
    waiting: VecDeque<Cube>,
    /// The cubes that are not refuted.
    open: usize,
    idle_jobs: usize,
    /// The assumptions that the refutations so far need.
    core: BTreeSet<usize>,
    is_over: bool,
}

pub struct Conquest {
    board: Mutex<Board>,
    has_changed: Condvar,
    tuning: &'static Tuning,
}

/// Whichever way a job leaves, the others must not wait for it.
struct Presence<'a>(&'a Conquest);

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        self.0.board().is_over = true;
        self.0.has_changed.notify_all();
    }
}

fn divide(portfolio: &mut Portfolio, query: &Query, ways: usize) -> Vec<Cube> {
    let parts = portfolio.main_search(query).cubes(ways, &|_| true, &|| query.halt.is_due());
    parts.into_iter().map(|part| [query.cube, &part].concat()).collect()
}

impl Conquest {
    /// Nothing if the query cannot be divided.
    pub fn new(first: &mut Portfolio, query: &Query, jobs: usize, tuning: &'static Tuning) -> Option<Self> {
        let cubes = divide(first, query, tuning.cubes_per_job * jobs);
        let board = Board { open: cubes.len(), waiting: cubes.into(), ..Board::default() };
        (board.open > 1).then(|| Conquest { board: board.into(), has_changed: Condvar::new(), tuning })
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> Option<Cube> {
        let mut board = self.board();
        board.idle_jobs += 1;
        board = self
            .has_changed
            .wait_while(board, |it| it.waiting.is_empty() && !it.is_over)
            .unwrap_or_else(PoisonError::into_inner);
        board.idle_jobs -= 1;
        if board.is_over { None } else { board.waiting.pop_front() }
    }

    /// One job's part. All end with the first, which has the answer unless cubes have turned out not to help.
    pub fn join(
        &self,
        portfolio: &mut Portfolio,
        whole: &Query,
        work: u64,
        pause: &mut dyn FnMut(&Statistics) -> bool,
    ) -> Finding {
        let (_presence, start, tuning) = (Presence(self), portfolio.statistics().work, self.tuning);
        while let Some(cube) = self.take() {
            let (query, before) = (Query { cube: &cube, ..*whole }, portfolio.statistics().work);
            let share = (tuning.turns_before_cubes * tuning.turn + (before - start) / 2)
                .min(work.saturating_sub(before - start));
            let mut goes_on = |statistics: &Statistics| {
                let (is_wanted, is_over) = {
                    let board = self.board();
                    (board.idle_jobs > board.waiting.len(), board.is_over)
                };
                let yields = is_over || is_wanted && statistics.work > before + tuning.turns_alone * tuning.turn;
                // To pause would lose a candidate.
                pause(statistics) && (!yields || query.halt.has_candidate())
            };
            let finding = portfolio.solve(&query, share, &mut goes_on);
            match finding.answer {
                Answer::Unsatisfiable => {
                    let (core, of_cube): (Vec<usize>, Vec<usize>) =
                        finding.core.iter().partition(|&&place| place < whole.assumptions().len());
                    if of_cube.is_empty() {
                        return finding;
                    }
                    let mut board = self.board();
                    board.core.extend(core);
                    board.open -= 1;
                    if board.open == 0 {
                        return Finding { core: board.core.iter().copied().collect(), ..finding };
                    }
                }
                Answer::Unknown if share > 0 && !query.halt.is_due() && !query.halt.has_candidate() => {
                    let parts = divide(portfolio, &query, tuning.cubes_per_job);
                    if parts.len() < 2 {
                        break;
                    }
                    let mut board = self.board();
                    board.open += parts.len() - 1;
                    board.waiting.extend(parts);
                    self.has_changed.notify_all();
                }
                _ => return finding,
            }
        }
        Answer::Unknown.into()
    }
}
