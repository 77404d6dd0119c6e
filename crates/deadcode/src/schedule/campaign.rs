//! The work on one group of roots.

mod suggest;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use isat3_c::ir::FunctionId;
use isat3_crun::{Case, Machine, Search};
use isat3_cterms::{Effort, Harness, Purpose, translate};
use isat3_solver::packed::pack;

use super::Board;
use crate::group::Group;
use crate::prove::{Grounds, Prover, Tests, Verdict};
use crate::sequences::{self, Sequence};
use crate::{find, invariants};

/// The rounds at which to translate with more effort: iterations for a proof, those for a witness, and steps.
const EFFORTS: [(u32, [u32; 2], u64); 3] = [(0, [1, 2], 20_000), (3, [2, 5], 100_000), (6, [6, 12], 500_000)];
const ROUNDS_WITH_INVARIANTS: [u32; 3] = [1, 4, 7];
const ROUNDS_WITH_SEQUENCES: [u32; 3] = [3, 6, 8];
/// In the first round, the search takes so many steps for each open block, and once more for the group.
const STEPS_PER_BLOCK: u64 = 50_000;
/// A small program has little to find, so in no round does it take more than so many for each instruction.
const STEPS_PER_INSTRUCTION: u64 = 40_000;
/// Without a time limit, budgets stop doubling when a round costs a group as much as so many blocks do in the first.
const MOST_SHARES: usize = 256;
const LEAST_DOUBLINGS: u32 = 4;
/// These bring new methods, so they are worth running even on a budget that has been tried.
const LATE_ROUNDS: [u32; 2] = [6, 7];
const OBSERVED_STATES: usize = 200;

#[derive(Clone, Copy)]
pub enum Task {
    Block(usize),
    /// To show that no write leaves its object.
    Bounds,
}

#[derive(Default)]
pub struct Standing {
    pub refuted: BTreeMap<usize, Grounds>,
    /// Why no write leaves its object.
    pub within_bounds: Option<Grounds>,
    /// How many suggestions of the solver have failed to reach each block.
    misses: BTreeMap<usize, u32>,
}

pub struct Campaign {
    pub group: Group,
    search: Mutex<Search>,
    pub prover: Option<Prover>,
    /// Made when it is first needed.
    finder: OnceLock<Option<Harness>>,
    standing: Mutex<Standing>,
    /// By the level of effort: the label of each stage of invariants, with the work that it may have taken.
    pub invariants: [Vec<(String, u64)>; EFFORTS.len()],
    /// How often its budgets may double.
    doublings: u32,
}

fn effort_level(round: u32) -> usize {
    EFFORTS.partition_point(|effort| effort.0 <= round) - 1
}

pub fn effort(level: usize, purpose: Purpose) -> Option<Effort> {
    let &(_, iterations, steps) = EFFORTS.get(level)?;
    Some(Effort { purpose, iterations: iterations[usize::from(purpose == Purpose::Witness)], steps })
}

fn effort_in(round: u32, purpose: Purpose) -> Effort {
    effort(effort_level(round), purpose).expect("every round has one")
}

impl Campaign {
    pub(super) fn new(board: &Board, group: Group, callable: &BTreeSet<FunctionId>) -> Campaign {
        group.blocks.iter().for_each(|&block| _ = board.unrefuted[block].fetch_add(1, Relaxed));
        let search = Search::new(board.world, &group.subject.roots, callable, group.has_state).into();
        Campaign {
            group,
            search,
            prover: None,
            finder: OnceLock::new(),
            standing: Mutex::default(),
            invariants: Default::default(),
            doublings: 0,
        }
    }

    /// Sets the budgets of the round, and returns whether the group takes part in it.
    pub(super) fn begin(&mut self, board: &Board, round: u32) -> bool {
        let affordable = (MOST_SHARES / self.open(board).len().max(1)).checked_ilog2().unwrap_or(0);
        self.doublings = if board.stop.deadline.is_some() { round } else { round.min(affordable.max(LEAST_DOUBLINGS)) };
        self.doublings == round || LATE_ROUNDS.contains(&round)
    }

    pub fn search(&self) -> MutexGuard<'_, Search> {
        self.search.lock().expect("no job has panicked")
    }

    pub fn standing(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().expect("no job has panicked")
    }

    pub(super) fn open(&self, board: &Board) -> Vec<usize> {
        let standing = self.standing();
        self.group
            .blocks
            .iter()
            .copied()
            .filter(|&block| board.is_open(block) && !standing.refuted.contains_key(&block))
            .collect()
    }

    /// Returns whether any block is new.
    fn publish(&self, board: &Board, search: &Search) -> bool {
        let mut has_news = false;
        for (block, ..) in search.witnesses() {
            board.is_clean[block].fetch_or(search.has_clean(block), Relaxed);
            if !board.is_reached[block].swap(true, Relaxed) {
                board.count_decided();
                has_news = true;
            }
        }
        has_news
    }

    /// It goes on while it finds new blocks. A fork of the search has one turn, and then hands in what it has found.
    pub(super) fn explore(&self, board: &Board, machine: &mut Machine, mut fork: Option<Search>) {
        let refuted: BTreeSet<usize> = self.standing().refuted.keys().copied().collect();
        let wanted = |block: usize| {
            !board.is_clean[block].load(Relaxed)
                && !refuted.contains(&block)
                && board.world.program.blocks[block].obstacle.is_none()
        };
        let steps = || {
            let is_sought = |&&block: &&usize| wanted(block) && board.is_open(block) && board.is_next(block);
            let open = self.group.blocks.iter().filter(is_sought).count() as u64;
            let first = STEPS_PER_BLOCK * (1 + open.min(100) + self.group.size / 200);
            (first << if open == 0 { self.doublings.min(3) } else { self.doublings })
                .min(STEPS_PER_INSTRUCTION * self.group.size)
        };
        if let Some(fork) = &mut fork {
            fork.explore(machine, &wanted, steps(), &board.stop);
        }
        let mut search = self.search();
        loop {
            match &fork {
                Some(fork) => search.adopt_fork(machine, fork, &board.stop),
                None => search.explore(machine, &wanted, steps(), &board.stop),
            }
            if !self.publish(board, &search) {
                return;
            }
        }
    }

    /// Blocks that only the bounds keep from being dead.
    fn needs_bounds(&self, board: &Board) -> bool {
        self.standing().within_bounds.is_none()
            && self.group.blocks.iter().any(|&block| board.is_open(block) && board.unrefuted[block].load(Relaxed) == 0)
    }

    pub(super) fn tasks(&self, board: &Board) -> Vec<Task> {
        let blocks = self.open(board).into_iter().map(Task::Block);
        blocks.chain(self.standing().within_bounds.is_none().then_some(Task::Bounds)).collect()
    }

    pub(super) fn prepare(&mut self, board: &Board, machine: &mut Machine, round: u32) {
        let (open, world) = (self.open(board), board.world);
        if open.is_empty()
            && !self.needs_bounds(board)
            && !(self.prover.is_none() && self.group.blocks.iter().any(|&block| board.is_open(block)))
        {
            return;
        }
        let has_more_effort = EFFORTS.iter().any(|effort| effort.0 == round);
        if has_more_effort
            && self.finder.get().is_some_and(|finder| finder.as_ref().is_none_or(|harness| harness.is_cut_short))
        {
            self.finder.take();
        }
        if self.prover.as_ref().is_none_or(|prover| has_more_effort && prover.harness.is_cut_short) {
            let harness = translate(
                world.program,
                world.flow,
                world.ranges,
                &self.group.subject,
                effort_in(round, Purpose::Proof),
                &board.budget(self.doublings, 8.0).stop,
            );
            self.prover = harness.map(|harness| Prover::new(harness, effort_level(round))).or(self.prover.take());
        }
        let cases: Vec<Arc<Case>> =
            if ROUNDS_WITH_INVARIANTS.contains(&round) { self.search().cases().cloned().collect() } else { Vec::new() };
        let Some(prover) = &mut self.prover else { return };
        if prover.harness.corruptions.is_empty() {
            self.standing.get_mut().expect("no job has panicked").within_bounds =
                Some(prover.grounds(Tests::new(), None));
        }
        if ROUNDS_WITH_INVARIANTS.contains(&round) && prover.harness.cuts.iter().any(|cut| !cut.copies[0].1.is_empty())
        {
            let mut observed = vec![Vec::new(); prover.harness.state.len()];
            for case in cases
                .iter()
                .step_by(1 + cases.len() / OBSERVED_STATES)
                .filter(|_| !prover.harness.state.is_empty() && !board.stop.is_due())
            {
                if let Some(snapshot) = case.after(machine) {
                    let values = prover.harness.state.iter().map(|cell| find::cell_value(world, snapshot, cell));
                    observed.iter_mut().zip(values).for_each(|(seen, value)| seen.extend(value.as_ref().map(pack)));
                }
            }
            let probes = open.iter().flat_map(|&block| prover.probes(block)).chain(&prover.harness.corruptions);
            let goals: Vec<_> =
                probes.flat_map(|probe| [prover.harness.guards.formula(probe.guard), probe.extra]).collect();
            let budget = crate::query::Budget {
                work: board.budget(self.doublings.min(4), 1.0).work,
                ..board.budget(self.doublings, 4.0)
            };
            let stages = invariants::establish(&mut prover.harness, &observed, &goals, &budget);
            let labels = &mut self.invariants[prover.effort];
            for stage in stages {
                let words: Vec<String> = stage.iter().map(|bound| bound.spell(&prover.harness)).collect();
                labels.push((format!("invariants {}", words.join(" ")), budget.work * stage.len() as u64));
            }
            prover.stages = labels.len();
            prover.reopen();
        }
    }

    pub(super) fn examine(&self, board: &Board, machine: &mut Machine, task: Task, round: u32) {
        match (task, &self.prover) {
            _ if board.stop.is_due() => {}
            (Task::Bounds, Some(prover)) if self.needs_bounds(board) => {
                if let Verdict::Refuted(grounds) = prover.refute(None, Some(&board.budget(self.doublings, 2.0))) {
                    self.standing().within_bounds = Some(grounds);
                }
            }
            (Task::Block(block), prover) if board.is_open(block) => {
                // A block within an open one mostly shares its fate.
                let is_next = board.is_next(block);
                let budget =
                    (is_next || round >= 2).then(|| board.budget(self.doublings, if is_next { 1.0 } else { 0.2 }));
                match prover.as_ref().map(|prover| (prover, prover.refute(Some(block), budget.as_ref()))) {
                    Some((_, Verdict::Refuted(grounds))) => return self.refute(board, block, grounds),
                    Some((prover, Verdict::Possible(probe)))
                        if ROUNDS_WITH_SEQUENCES.contains(&round) && find::depends_on_state(&prover.harness, probe) =>
                    {
                        let state = find::state_after(machine, &prover.harness, None).unwrap_or_default();
                        let budget = board.budget(self.doublings, 2.0);
                        if let Sequence::None = sequences::check(
                            &prover.harness,
                            &self.group.subject,
                            prover.probes(block),
                            &state,
                            true,
                            &budget,
                        ) {
                            return self.refute(
                                board,
                                block,
                                prover.grounds(Tests::new(), Some((format!("calls {block}"), budget.work))),
                            );
                        }
                    }
                    _ => {}
                }
                if is_next {
                    self.find(board, machine, block, round);
                }
            }
            _ => {}
        }
    }

    fn refute(&self, board: &Board, block: usize, grounds: Grounds) {
        self.standing().refuted.insert(block, grounds);
        if board.unrefuted[block].fetch_sub(1, Relaxed) == 1 {
            board.count_decided();
        }
    }
}
