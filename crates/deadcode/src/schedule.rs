//! Rounds of search and of solving. Every open block gets the same budget in a round, and twice that in the next.

mod campaign;
mod reasons;
mod report;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use isat3_crun::{Machine, World};
use isat3_solver::{Options, Stop};

use crate::group::groups;
use crate::query::Budget;
use crate::{Findings, Request, Status};
use campaign::Campaign;

pub use campaign::effort;

const ROUNDS: u32 = 10;
const FIRST_WORK: u64 = 60_000;
/// With a time limit, no question of the first round takes longer, whatever its work.
const FIRST_SLICE: Duration = Duration::from_millis(40);
/// This part of the time is kept for making witnesses simple and writing them down.
const RESERVE: f64 = 0.08;

/// What all groups share.
struct Board<'a> {
    world: &'a World<'a>,
    request: &'a Request<'a>,
    /// For one question.
    options: Options,
    /// For the search.
    stop: Stop,
    is_reached: Vec<AtomicBool>,
    /// Its witness ends cleanly.
    is_clean: Vec<AtomicBool>,
    /// For each block, how many groups may still reach it.
    unrefuted: Vec<AtomicUsize>,
    decided: AtomicUsize,
}

impl Board<'_> {
    fn is_open(&self, block: usize) -> bool {
        !self.is_reached[block].load(Relaxed) && self.world.program.blocks[block].obstacle.is_none()
    }

    /// The block around it has been reached.
    fn is_next(&self, block: usize) -> bool {
        self.world.program.blocks[block].parent.is_none_or(|parent| self.is_reached[parent].load(Relaxed))
    }

    fn count_decided(&self) {
        let total = self.is_reached.len();
        (self.request.progress)((self.decided.fetch_add(1, Relaxed) + 1).min(total), total);
    }

    /// The time starts now.
    fn budget(&self, round: u32, factor: f64) -> Budget<'_> {
        let slice = self
            .stop
            .deadline
            .map(|deadline| deadline.min(Instant::now() + FIRST_SLICE.mul_f64(factor.max(0.5)) * (1 << round)));
        Budget {
            options: &self.options,
            work: ((FIRST_WORK << round) as f64 * factor) as u64,
            stop: Stop { deadline: slice, ..self.stop.clone() },
        }
    }

    /// Jobs that no group needs help those that still have blocks to find.
    fn explore(&self, campaigns: &[&mut Campaign], round: u32) {
        let busy: Vec<&&mut Campaign> = campaigns.iter().filter(|it| round > 0 && !it.open(self).is_empty()).collect();
        let helped = busy.iter().cycle().take(self.request.options.jobs.saturating_sub(busy.len()));
        let forks: Vec<_> = helped.map(|&campaign| (campaign, Some(campaign.search().fork()))).collect();
        let own = campaigns.iter().map(|campaign| (campaign, None));
        self.share(forks.into_iter().chain(own), |machine, (campaign, fork)| campaign.explore(self, machine, fork));
    }

    /// In order, on as many threads as there are jobs.
    fn share<T: Send>(&self, tasks: impl IntoIterator<Item = T>, work: impl Fn(&mut Machine, T) + Sync) {
        let tasks: Vec<T> = tasks.into_iter().collect();
        let (jobs, pending) = (self.request.options.jobs.min(tasks.len()), Mutex::new(tasks.into_iter()));
        let worker = || {
            let mut machine = Machine::new(self.world);
            while let Some(task) = pending.lock().ok().and_then(|mut pending| pending.next()) {
                work(&mut machine, task);
            }
        };
        std::thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let threads: Vec<_> = (1..jobs).filter_map(|_| isat3_host::spawn_scoped(scope, worker).ok()).collect();
            worker();
            threads.into_iter().for_each(isat3_host::join);
        });
    }
}

pub fn run(world: &World, request: &Request) -> Findings {
    let (program, callable, now) = (world.program, world.callable(), Instant::now());
    let early = |share: f64| Stop {
        deadline: request.stop.deadline.map(|end| end - end.saturating_duration_since(now).mul_f64(share)),
        ..request.stop.clone()
    };
    let flags = || program.blocks.iter().map(|_| AtomicBool::new(false)).collect();
    let board = Board {
        world,
        request,
        options: Options { jobs: 1, ..request.options.clone() },
        stop: early(RESERVE),
        is_reached: flags(),
        is_clean: flags(),
        unrefuted: program.blocks.iter().map(|_| AtomicUsize::new(0)).collect(),
        decided: AtomicUsize::new(0),
    };
    let mut campaigns: Vec<Campaign> = groups(program, world.flow)
        .into_iter()
        .skip(request.share[0])
        .step_by(request.share[1])
        .map(|group| Campaign::new(&board, group, &callable))
        .collect();
    board.unrefuted.iter().filter(|groups| groups.load(Relaxed) == 0).for_each(|_| board.count_decided());
    for round in (0..ROUNDS).take_while(|_| !board.stop.is_due()) {
        let mut active: Vec<&mut Campaign> =
            campaigns.iter_mut().filter_map(|campaign| campaign.begin(&board, round).then_some(campaign)).collect();
        board.explore(&active, round);
        log::debug!("round {round}: search decides {} after {:?}", board.decided.load(Relaxed), now.elapsed());
        board.share(&mut active, |machine, campaign| campaign.prepare(&board, machine, round));
        log::debug!("round {round}: prepared after {:?}", now.elapsed());
        // Groups take turns, so that one with many blocks starves no other.
        let mut tasks: Vec<_> = active
            .iter()
            .flat_map(|campaign| {
                campaign.tasks(&board).into_iter().enumerate().map(move |(turn, task)| (turn, campaign, task))
            })
            .collect();
        tasks.sort_by_key(|task| task.0);
        board.share(tasks, |machine, (_, campaign, task)| campaign.examine(&board, machine, task, round));
        log::debug!("round {round}: solving decides {} after {:?}", board.decided.load(Relaxed), now.elapsed());
    }
    let mut statuses = report::statuses(&board, &campaigns, &early(RESERVE / 3.0));
    for (status, block) in statuses.iter_mut().zip(&program.blocks) {
        block.obstacle.iter().for_each(|obstacle| *status = Status::Undecided(obstacle.clone()));
    }
    let proofs = request.proof_time.map(|time| prove(&board, &campaigns, &statuses, &request.stop.renewed(time)));
    Findings { statuses, proofs: proofs.unwrap_or_default() }
}

fn prove(board: &Board, campaigns: &[Campaign], statuses: &[Status], stop: &Stop) -> Vec<(String, String)> {
    let is_dead =
        |block: &usize| matches!(statuses[*block], Status::Dead(_)) && board.world.program.is_analysed[*block];
    let evidence = campaigns.iter().map(|campaign| {
        let standing = campaign.standing();
        let mut grounds: Vec<_> = standing.refuted.iter().filter(|it| is_dead(it.0)).map(|it| it.1.clone()).collect();
        grounds.extend(standing.within_bounds.clone().filter(|_| !grounds.is_empty()));
        (grounds, &campaign.invariants[..])
    });
    let dead: Vec<usize> = (0..statuses.len()).filter(is_dead).collect();
    crate::proofs::write(board.world, &evidence.collect::<Vec<_>>(), &dead, &board.options, stop)
}
