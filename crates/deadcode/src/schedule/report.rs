//! From what the groups have found to a status for each block.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use isat3_c::Program;
use isat3_crun::Case;
use isat3_solver::Stop;
use rustc_hash::FxHashMap;

use super::Board;
use super::campaign::Campaign;
use super::reasons::{excuse, stray_write};
use crate::prove::Tests;
use crate::{Cause, Status, limit_reached, witness};

const MOST_CAUSES: usize = 6;
/// Witnesses are written down for so long after the time has run out.
const GRACE: Duration = Duration::from_millis(300);

/// Witnesses are made simple until `polishing` is due.
pub(super) fn statuses(board: &Board, campaigns: &[Campaign], polishing: &Stop) -> Vec<Status> {
    let (program, was_stopped) = (board.world.program, board.stop.is_due());
    let mut best = FxHashMap::default();
    for (place, campaign) in campaigns.iter().enumerate() {
        for (block, _, rank) in campaign.search().witnesses() {
            best.entry(block).and_modify(|known| *known = (rank, place).min(*known)).or_insert((rank, place));
        }
    }
    let owners: FxHashMap<usize, usize> = best.into_iter().map(|(block, (_, place))| (block, place)).collect();
    let cases = Mutex::new(Vec::<(usize, Arc<Case>)>::new());
    board.share(campaigns.iter().enumerate(), |machine, (place, campaign)| {
        let (mut search, is_own) = (campaign.search(), |block: usize| owners.get(&block) == Some(&place));
        search.polish(machine, &is_own, polishing);
        cases
            .lock()
            .expect("no job has panicked")
            .extend(search.witnesses().filter(|found| is_own(found.0)).map(|(block, case, _)| (block, case.clone())));
    });
    let mut cases = cases.into_inner().expect("no job has panicked");
    cases.sort_by_key(|(block, case)| (case.length(), *block));

    let mut members = vec![Vec::new(); program.blocks.len()];
    campaigns.iter().for_each(|campaign| campaign.group.blocks.iter().for_each(|&block| members[block].push(campaign)));
    let limit = limit_reached(board.request.stop);
    let status = |(block, campaigns): (usize, &Vec<&Campaign>)| match owners.contains_key(&block) {
        true => Status::Undecided(limit.into()),
        false => unreached(program, block, campaigns, was_stopped.then_some(limit)),
    };
    let mut statuses: Vec<Status> = members.iter().enumerate().map(status).collect();
    let (mut machine, mut written) = (isat3_crun::Machine::new(board.world), FxHashMap::default());
    let last_moment =
        Stop { deadline: board.request.stop.deadline.map(|deadline| deadline + GRACE), ..Stop::default() };
    for (block, case) in cases.iter().take_while(|_| !last_moment.is_due()) {
        statuses[*block] = Status::Reachable(
            written.entry(Arc::as_ptr(case)).or_insert_with(|| witness::describe(&mut machine, case)).clone(),
        );
    }
    statuses
}

fn unreached(program: &Program, block: usize, campaigns: &[&Campaign], limit: Option<&str>) -> Status {
    let mut tests = Tests::new();
    for campaign in campaigns {
        match campaign.standing().refuted.get(&block) {
            Some(own) => tests.extend(&own.tests),
            None => return Status::Undecided(excuse(program, campaign, block, limit)),
        }
    }
    // After a stray write any code may run.
    if let Some(campaign) = campaigns.iter().find(|campaign| campaign.standing().within_bounds.is_none()) {
        return Status::Undecided(stray_write(campaign, limit));
    }
    if tests.is_empty() && !campaigns.is_empty() {
        tests.extend(program.gates[block]);
    }
    let mut causes: Vec<Cause> = Vec::new();
    for (condition, holds) in
        tests.into_iter().map(|(id, holds)| (&program.conditions[id as usize], holds)).filter(|test| test.0.line > 0)
    {
        let cause = Cause {
            file: program.files[condition.unit].clone(),
            line: condition.line,
            text: condition.text.clone(),
            holds,
        };
        causes.extend((!causes.contains(&cause)).then_some(cause));
    }
    causes.drain(..causes.len().saturating_sub(MOST_CAUSES));
    Status::Dead(causes)
}
