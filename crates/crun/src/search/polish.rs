//! Makes witnesses short and their values simple.

use std::sync::Arc;

use isat3_c::ir::Scalar;
use isat3_host::Stop;

use super::values::{number, with_number};
use super::{Cost, Search, Trial};
use crate::inputs::{FRESH, Holder, Read};
use crate::machine::{End, Machine};
use crate::value::Datum;

/// For one witness.
const BUDGET: u64 = 400_000;
const MOST_STEPS: usize = 24;

struct Draft {
    block: usize,
    trial: Trial,
    cost: Cost,
}

impl Search {
    /// Those of the blocks that are `wanted`.
    pub fn polish(&mut self, machine: &mut Machine, wanted: &dyn Fn(usize) -> bool, stop: &Stop) {
        self.stop = stop.clone();
        for block in self.found.keys().copied().filter(|&block| wanted(block)).collect::<Vec<_>>() {
            let found = &self.found[&block];
            if found.is_polished || stop.is_due() {
                continue;
            }
            let (mut draft, fuel) =
                (Draft { block, trial: Trial::of(&found.case, MOST_STEPS), cost: found.cost }, 4 * found.steps + 1000);
            (self.limit, self.next_look, draft.trial.focus) = (machine.work + BUDGET, 0, draft.trial.steps.len() - 1);
            draft.trial.call().fuel = draft.trial.call().fuel.min(fuel);
            self.shorten(machine, &mut draft);
            for focus in (0..draft.trial.steps.len()).rev() {
                draft.trial.focus = focus;
                self.simplify(machine, &mut draft);
            }
            // It serves the other blocks on its way too, unless theirs are better.
            let Some(cost) = self.check(machine, &draft.trial, block) else { continue };
            let case = draft.trial.case();
            for other in &machine.observer.visited {
                if let Some(found) = self.found.get_mut(other).filter(|found| {
                    *other == block || !found.is_polished && (cost, case.length) <= (found.cost, found.case.length)
                }) {
                    (found.case, found.cost, found.is_polished) = (case.clone(), cost, true);
                }
            }
        }
    }

    /// The cost of a trial whose last call reaches the block.
    fn check(&mut self, machine: &mut Machine, trial: &Trial, block: usize) -> Option<Cost> {
        Self::resume(machine, &trial.start)?;
        let mut end = End::Return;
        for (place, (call, repeats)) in trial.steps.iter().enumerate() {
            for _ in 0..*repeats {
                end = (end == End::Return && self.may_call(machine, call.root)).then(|| machine.run(call))?;
            }
            if place == trial.focus {
                std::mem::swap(&mut self.reads, &mut machine.reads);
            }
        }
        machine.observer.has_visited(block).then(|| Self::cost(machine, end))
    }

    fn adopt(&mut self, machine: &mut Machine, draft: &mut Draft, trial: Trial) -> bool {
        let cost = if self.is_spent(machine) { None } else { self.check(machine, &trial, draft.block) };
        cost.filter(|&cost| cost <= draft.cost).map(|cost| (draft.trial, draft.cost) = (trial, cost)).is_some()
    }

    fn shorten(&mut self, machine: &mut Machine, draft: &mut Draft) {
        if draft.trial.start.is_some() {
            self.adopt(machine, draft, Trial { start: None, ..draft.trial.clone() });
        }
        for place in (0..draft.trial.steps.len() - 1).rev() {
            let mut fewer = draft.trial.steps[place].1;
            while fewer > 0 {
                let mut trial = draft.trial.clone();
                trial.steps[place].1 -= fewer;
                self.adopt(machine, draft, trial);
                fewer = (fewer / 2).min(draft.trial.steps[place].1);
            }
        }
        draft.trial.steps.retain(|step| step.1 > 0);
        // One call that is repeated is easier to read than several.
        for place in (0..draft.trial.steps.len() - 1).rev() {
            let mut trial = Trial { focus: 0, ..draft.trial.clone() };
            trial.steps[place + 1].1 += trial.steps[place].1;
            trial.steps.remove(place);
            self.adopt(machine, draft, trial);
        }
    }

    fn simplify(&mut self, machine: &mut Machine, draft: &mut Draft) {
        if self.is_spent(machine) || self.check(machine, &draft.trial, draft.block).is_none() {
            return;
        }
        let (mut reads, mut explicit) = (std::mem::take(&mut self.reads), draft.trial.clone());
        (explicit.call().values, explicit.call().seed) = (reads.iter().map(|read| (read.key, read.bits)).collect(), 0);
        if explicit.steps[explicit.focus].1 == 1 {
            draft.trial = explicit;
        }
        reads.retain(|read| read.bits != plainest(read));
        let (mut groups, mut stubborn) = (vec![&reads[..]], Vec::new());
        while let Some(group) = groups.pop().filter(|group| !group.is_empty() && !self.is_spent(machine)) {
            let mut trial = draft.trial.clone();
            trial.call().values.extend(group.iter().map(|read| (read.key, plainest(read))));
            match (self.adopt(machine, draft, trial), group) {
                (true, _) => {}
                (_, [read]) => stubborn.push(read),
                _ => groups.extend(<[_; 2]>::from(group.split_at(group.len() / 2))),
            }
        }
        for read in stubborn.into_iter().filter(|read| read.holder != Holder::Nobody) {
            for bits in simpler_values(read) {
                let mut trial = draft.trial.clone();
                Arc::make_mut(&mut trial.steps[trial.focus].0).values.insert(read.key, bits);
                if bits == read.bits || self.adopt(machine, draft, trial) {
                    break;
                }
            }
        }
    }
}

fn plainest(read: &Read) -> u64 {
    if read.unit.access.scalar == Scalar::Pointer { FRESH } else { 0 }
}

/// Simplest first.
fn simpler_values(read: &Read) -> Vec<u64> {
    let scalar = read.unit.access.scalar;
    let Some(old) = number(Datum::Bits(read.bits), scalar).filter(|_| scalar != Scalar::Pointer) else {
        return Vec::new();
    };
    let sign = if old < 0.0 { -1.0 } else { 1.0 };
    let mut values = vec![sign];
    if !old.is_finite() {
        values.extend([1e3 * sign, 1e30 * sign, 1e300 * sign, if old.is_nan() { f64::NAN } else { old }]);
    } else if matches!(scalar, Scalar::Float(_)) || old.abs() > 1000.0 {
        values.extend(
            [2.0, 0.5, 10.0, 100.0, 1e3, 1e-3, 1e6]
                .into_iter()
                .filter(|size: &f64| size.ln().abs() < old.abs().ln().abs())
                .map(|size| sign * size),
        );
        let decade = old.abs().log10().floor() as i32;
        for digits in [0, 1, 2, 4, 7] {
            let leading = (old.abs() / 10f64.powi(decade / 2) / 10f64.powi(decade - decade / 2 - digits)).floor();
            values.extend(
                [leading, leading + 1.0]
                    .iter()
                    .filter_map(|leading| format!("{leading}e{}", decade.saturating_sub(digits)).parse::<f64>().ok())
                    .map(|size| sign * size),
            );
        }
    }
    let mut values: Vec<u64> = values.into_iter().map(|value| with_number(value, scalar)).collect();
    values.dedup();
    values
}
