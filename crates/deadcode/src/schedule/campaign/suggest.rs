//! Asks the solver for calls that may reach a block, and has the search try them.

use std::sync::Arc;

use isat3_crun::{Case, Machine, Steps};
use isat3_cterms::{Probe, Purpose, translate};

use super::{Board, Campaign, ROUNDS_WITH_SEQUENCES, effort_in};
use crate::find;
use crate::query::Finding;
use crate::sequences::{self, Sequence};

impl Campaign {
    /// Returns whether the block is reached.
    fn offer(
        &self,
        board: &Board,
        machine: &mut Machine,
        block: usize,
        start: Option<Arc<Case>>,
        steps: Steps,
    ) -> bool {
        let mut search = self.search();
        search.offer(machine, start, steps, &board.stop);
        self.publish(board, &search);
        !board.is_open(block)
    }

    pub(super) fn find(&self, board: &Board, machine: &mut Machine, block: usize, round: u32) {
        let (world, subject) = (board.world, &self.group.subject);
        let misses = self.standing().misses.get(&block).copied().unwrap_or(0);
        if misses > 1 + round / 3 {
            return;
        }
        let finder = self.finder.get_or_init(|| {
            translate(
                world.program,
                world.flow,
                world.ranges,
                subject,
                effort_in(round, Purpose::Witness),
                &board.budget(self.doublings, 8.0).stop,
            )
        });
        let Some(harness) = finder else { return };
        let probes: &[Probe] = harness.probes.get(&block).map_or(&[], Vec::as_slice);
        let near: Option<Arc<Case>> = self.search().near(block).next().cloned();
        let starts = [near.as_ref().and_then(|case| case.before()), None];
        let budget = board.budget(self.doublings, 1.0);
        for start in &starts[usize::from(starts[0].is_none())..] {
            let Some(state) = find::state_after(machine, harness, *start) else { continue };
            // Each round begins with another of the ways.
            for &probe in probes
                .iter()
                .cycle()
                .skip(round as usize % probes.len().max(1))
                .take(probes.len().min(8 << self.doublings))
            {
                match find::solve(harness, probe, &state, &budget) {
                    Finding::Impossible => continue,
                    Finding::Unknown => {}
                    Finding::Possible(values) => {
                        for near in [near.as_ref().map(|case| case.last_call()), None]
                            .into_iter()
                            .skip(usize::from(near.is_none()))
                        {
                            let call = find::call_of(harness, subject, near, |variable| values.get(&variable));
                            if self.offer(board, machine, block, start.cloned(), vec![(call.into(), 1)]) {
                                return;
                            }
                        }
                        *self.standing().misses.entry(block).or_default() += 1;
                    }
                }
                break;
            }
            if ROUNDS_WITH_SEQUENCES.contains(&round)
                && probes.first().is_some_and(|&probe| find::depends_on_state(harness, probe))
                && let Sequence::Found(steps) =
                    sequences::check(harness, subject, probes, &state, false, &board.budget(self.doublings, 1.0))
                && self.offer(board, machine, block, start.cloned(), steps)
            {
                return;
            }
        }
    }
}
