//! Runs sequences of calls, and keeps whatever is new in them.

use std::sync::Arc;

use isat3_c::ir::FunctionId;

use super::{Case, Cost, Found, Search, Steps, Target};
use crate::coverage::{Goal, Sample};
use crate::inputs::Call;
use crate::machine::{End, Machine};
use crate::snapshot::Snapshot;
use crate::value::Origin;

/// A sequence that is being changed.
#[derive(Clone)]
pub(super) struct Trial {
    pub start: Option<Arc<Case>>,
    pub steps: Steps,
    /// The step whose inputs are tracked.
    pub focus: usize,
}

/// How a trial went.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// Of the watched goal, in the last call.
    pub sample: Option<Sample>,
    pub cost: Cost,
    pub culprit: Origin,
}

impl Search {
    /// Puts the machine into the state after a case.
    pub(super) fn resume(machine: &mut Machine, start: &Option<Arc<Case>>) -> Option<()> {
        let fresh = Snapshot::default();
        let snapshot = start.as_ref().map_or(Some(&fresh), |case| case.after(machine))?;
        machine.restore(snapshot);
        Some(())
    }

    pub(super) fn may_call(&self, machine: &Machine, root: FunctionId) -> bool {
        self.first_roots.contains(&root) || machine.history.handed.contains(&root)
    }

    pub(super) fn cost(machine: &Machine, end: End) -> Cost {
        Cost {
            is_unclean: end > End::Halt,
            has_obstacle: machine.history.obstacle.is_some(),
            end,
            blemishes: machine.history.blemishes,
        }
    }

    /// Runs a trial, and keeps whatever is new in it. Nothing if it does not get to its last call.
    pub(super) fn evaluate(&mut self, machine: &mut Machine, trial: &Trial, watched: Option<Goal>) -> Option<Outcome> {
        Self::resume(machine, &trial.start)?;
        (machine.salt, machine.observer.watched) = (self.random.u64(..), watched);
        let (mut before, mut end) = (trial.start.clone(), End::Return);
        for (place, (call, repeats)) in trial.steps.iter().enumerate() {
            machine.tracks_origins = place == trial.focus;
            for done in 0..*repeats {
                if end != End::Return || !self.may_call(machine, call.root) || done > 0 && self.is_spent(machine) {
                    return None;
                }
                machine.observer.distances = Some(std::mem::take(self.distances.entry(call.root).or_default()));
                end = machine.run(call);
                self.distances.insert(call.root, machine.observer.distances.take().unwrap_or_default());
                let case = || {
                    Case::new(
                        if done == 0 { before.clone() } else { Some(Case::new(before.clone(), call.clone(), done)) },
                        call.clone(),
                        1,
                    )
                };
                self.absorb(machine, end, before.as_ref().map_or(0, |case| case.length) + done + 1, case);
            }
            if place == trial.focus {
                std::mem::swap(&mut self.reads, &mut machine.reads);
            }
            if place + 1 < trial.steps.len() {
                before = Some(Case::new(before, call.clone(), *repeats));
            }
        }
        Some(Outcome { sample: machine.observer.sample, cost: Self::cost(machine, end), culprit: machine.culprit })
    }

    fn absorb(&mut self, machine: &Machine, end: End, length: u32, make_case: impl Fn() -> Arc<Case>) {
        let (cost, root, mut case) = (Self::cost(machine, end), machine.call.root, None);
        for &goal in &machine.observer.news {
            let target = Target { root, goal, case: case.get_or_insert_with(&make_case).clone(), attempts: 0 };
            match *self.places.entry((root, goal)).or_insert(self.targets.len()) {
                place if place == self.targets.len() => self.targets.push(target),
                // Creeping nearer must not keep a hopeless goal young.
                place => {
                    self.targets[place] = Target {
                        attempts: self.targets[place]
                            .attempts
                            .saturating_sub(1)
                            .max(self.targets[place].attempts.min(4)),
                        ..target
                    }
                }
            }
        }
        for &block in &machine.observer.visited {
            let is_better = |old: &Found| {
                (cost, length) < (old.cost, old.case.length)
                    || (cost, length) == (old.cost, old.case.length)
                        && 4 * machine.steps < old.steps
                        && !old.is_polished
            };
            if self.found.get(&block).is_none_or(is_better) {
                let attempts = self.found.get(&block).map_or(0, |old| old.attempts);
                self.found.insert(
                    block,
                    Found {
                        case: case.get_or_insert_with(&make_case).clone(),
                        cost,
                        steps: machine.steps,
                        stopped_at: machine.stopped_at,
                        is_polished: false,
                        attempts,
                    },
                );
            }
        }
    }
}

impl Trial {
    pub(super) fn of(case: &Case, steps: usize) -> Trial {
        let (start, steps) = case.split(steps);
        Trial { start, steps, focus: 0 }
    }

    pub(super) fn call(&mut self) -> &mut Call {
        Arc::make_mut(&mut self.steps[self.focus].0)
    }

    pub(super) fn case(&self) -> Arc<Case> {
        let (last, earlier) = self.steps.split_last().expect("a trial has a call");
        let repeated = [(last.0.clone(), last.1 - 1)];
        let calls = earlier.iter().chain(&repeated).filter(|step| step.1 > 0);
        Case::new(
            calls.fold(self.start.clone(), |before, (call, repeats)| Some(Case::new(before, call.clone(), *repeats))),
            last.0.clone(),
            1,
        )
    }
}
