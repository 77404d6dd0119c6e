//! The ways of bringing a case nearer to its goal.

use isat3_c::ir::{Key, Scalar};

use super::values::{aimed_values, number, with_number};
use super::{Case, LONGEST_SEQUENCE, Outcome, Search, Trial};
use crate::coverage::{Goal, Sample};
use crate::inputs::{Call, Read};
use crate::machine::{End, Machine};
use crate::value::{from_ordinal, to_ordinal};

const MOST_FUEL: u64 = 4_000_000;

/// The best trial so far in one attempt at a goal.
struct Climb {
    goal: Goal,
    trial: Trial,
    outcome: Outcome,
    sample: Sample,
    reads: Vec<Read>,
    /// One trial that runs out of fuel may be made again with much more.
    may_refuel: bool,
}

impl Search {
    pub(super) fn attempt(&mut self, machine: &mut Machine, place: usize) {
        let (target, attempts) = (&self.targets[place], self.targets[place].attempts);
        let (root, goal, case) = (target.root, target.goal, target.case.clone());
        if self.distances[&root].get(goal) == 0 {
            return self.wander(machine, &case);
        }
        // Another case may pass the comparison on a better path.
        let other = self.any_case().filter(|other| attempts > 2 && other.call.root == root && self.random.u8(..4) == 0);
        let reach = if self.has_state && attempts > 1 && self.random.bool() { self.random.usize(2..5) } else { 1 };
        let mut trial = Trial::of(other.as_ref().unwrap_or(&case), reach);
        if attempts > 2 && self.random.u8(..4) == 0 {
            self.evaluate(machine, &trial, None);
            self.scatter(&mut trial, &self.reads.clone(), 0);
        }
        let Some(outcome @ Outcome { sample: Some(sample), .. }) = self.evaluate(machine, &trial, Some(goal)) else {
            return;
        };
        let mut climb = Climb {
            goal,
            trial,
            outcome,
            sample,
            reads: self.reads.clone(),
            may_refuel: attempts >= 4 && attempts.is_power_of_two(),
        };
        if outcome.cost.end == End::OutOfFuel && std::mem::take(&mut climb.may_refuel) {
            let mut trial = climb.trial.clone();
            trial.call().fuel = MOST_FUEL;
            self.advance(machine, &mut climb, trial, false);
        }
        for side in 0..2 {
            self.aim(machine, &mut climb, side);
        }
        let has_origin = climb.sample.operands.iter().any(|operand| operand.origin != 0);
        if self.has_state && (!has_origin || self.random.u8(..4) == 0) {
            self.lengthen(machine, &mut climb);
        }
        for _ in 0..2 {
            match self.pick(&climb) {
                Some(read) if read.unit.access.scalar == Scalar::Pointer => {}
                Some(read) if matches!(climb.sample.scalar, Scalar::Int(_)) && self.random.u8(..4) == 0 => {
                    self.flip_bits(machine, &mut climb, &read)
                }
                Some(read) => self.descend(machine, &mut climb, &read),
                None => {}
            }
        }
        for _ in 0..if has_origin { 16 } else { 48 } {
            let mut trial = climb.trial.clone();
            let origin = climb.sample.operands[self.random.usize(..2)].origin;
            self.scatter(&mut trial, &climb.reads, origin);
            self.advance(machine, &mut climb, trial, true);
        }
        // Drifting along a plateau finds the way off it.
        if climb.sample.distance == self.distances[&root].get(goal)
            && climb.sample.distance > 0
            && climb.trial.case().length <= self.targets[place].case.length + 2
        {
            self.targets[place].case = climb.trial.case();
        }
    }

    /// Moves to the trial if it is nearer, or if it `drifts`, no worse. Returns its sample.
    fn advance(&mut self, machine: &mut Machine, climb: &mut Climb, mut trial: Trial, drifts: bool) -> Option<Sample> {
        if climb.sample.distance == 0 || self.is_spent(machine) {
            return None;
        }
        let mut outcome = self.evaluate(machine, &trial, Some(climb.goal))?;
        // The goal may lie behind a long loop.
        if outcome.cost.end == End::OutOfFuel && outcome.sample.is_none() && std::mem::take(&mut climb.may_refuel) {
            trial.call().fuel = MOST_FUEL;
            outcome = self.evaluate(machine, &trial, Some(climb.goal))?;
        }
        let sample = outcome.sample?;
        if sample.distance < climb.sample.distance
            || drifts && sample.distance == climb.sample.distance && outcome.cost.end <= climb.outcome.cost.end
        {
            (climb.trial, climb.outcome, climb.sample) = (trial, outcome, sample);
            std::mem::swap(&mut climb.reads, &mut self.reads);
        }
        Some(sample)
    }

    fn try_value(&mut self, machine: &mut Machine, climb: &mut Climb, key: Key, bits: u64) -> Option<Sample> {
        let mut trial = climb.trial.clone();
        trial.call().values.insert(key, bits);
        self.advance(machine, climb, trial, false)
    }

    /// Mostly an input that the comparison depends on.
    fn pick(&mut self, climb: &Climb) -> Option<Read> {
        let origins = climb.sample.operands.map(|operand| usize::from(operand.origin));
        let side = self.random.usize(..2);
        let origin = if origins[side] == 0 { origins[1 - side] } else { origins[side] };
        let tracked = climb.reads.get(origin.wrapping_sub(1)).filter(|_| self.random.u8(..5) > 0);
        tracked.or_else(|| self.random.choice(&climb.reads)).filter(|_| climb.sample.distance > 0).cloned()
    }

    /// Supposes that one operand is an input, more or less unchanged.
    fn aim(&mut self, machine: &mut Machine, climb: &mut Climb, side: usize) {
        let Some(read) = climb.reads.get(usize::from(climb.sample.operands[side].origin).wrapping_sub(1)).cloned()
        else {
            return;
        };
        for bits in aimed_values(&read, &climb.sample, side, &mut self.random) {
            self.try_value(machine, climb, read.key, bits);
        }
    }

    fn flip_bits(&mut self, machine: &mut Machine, climb: &mut Climb, read: &Read) {
        let mut bits = read.bits;
        for bit in (0..8 * read.unit.access.bytes.min(8)).rev() {
            let before = climb.sample.distance;
            self.try_value(machine, climb, read.key, bits ^ 1 << bit);
            bits ^= u64::from(climb.sample.distance < before) << bit;
        }
    }

    /// Secant steps on one input, and then steps of growing and shrinking length.
    fn descend(&mut self, machine: &mut Machine, climb: &mut Climb, read: &Read) {
        let scalar = read.unit.access.scalar;
        let difference = |sample: &Sample| {
            Some(number(sample.operands[0].datum, sample.scalar)? - number(sample.operands[1].datum, sample.scalar)?)
        };
        let (mut bits, start) = (read.bits, climb.sample.distance);
        if let (Some(mut x), Some(mut y)) = (number(crate::value::Datum::Bits(bits), scalar), difference(&climb.sample))
        {
            let mut next = x
                + (x.abs() / 8.0).max(1.0)
                    * if self.random.bool() { 1.0 } else { -1.0 }
                    * [1.0, 1.0, 16.0, 256.0][self.random.usize(..4)];
            for _ in 0..5 {
                let before = climb.sample.distance;
                let Some(value) =
                    self.try_value(machine, climb, read.key, with_number(next, scalar)).as_ref().and_then(difference)
                else {
                    break;
                };
                bits = if climb.sample.distance < before { with_number(next, scalar) } else { bits };
                (x, y, next) = (next, value, next - value * (next - x) / (value - y));
                if !next.is_finite() || next == x {
                    break;
                }
            }
        }
        let width =
            if let Scalar::Int(word) = scalar { word.width } else { 8 * u32::from(read.unit.access.bytes.min(8)) };
        let is_near = climb.sample.distance < start && climb.sample.distance < 16;
        let mut step: i128 = 1
            << if is_near {
                1
            } else {
                self.random.u32(width.saturating_sub(14)..width).min(self.random.u32(..2 * width))
            };
        let mut flat = 0;
        for _ in 0..3 * width {
            let (before, mut is_flat) = (climb.sample.distance, true);
            for signed in [step, -step] {
                let moved = from_ordinal(to_ordinal(bits, scalar) + signed, scalar);
                is_flat &=
                    self.try_value(machine, climb, read.key, moved).is_some_and(|sample| sample.distance == before);
                if climb.sample.distance < before {
                    (bits, step) = (moved, signed);
                    break;
                }
            }
            flat += u32::from(is_flat);
            step = match () {
                () if climb.sample.distance < before => 2 * step,
                () if is_flat && climb.sample.distance == start => 64 * step,
                () if step.abs() > 2 => step / 3,
                () => step / 2,
            }
            .clamp(-1 << (width - 1), 1 << (width - 1));
            if step == 0 || flat > 2 || climb.sample.distance == 0 || self.is_spent(machine) {
                return;
            }
        }
    }

    /// Puts calls before the last one, and more of them while that helps.
    fn lengthen(&mut self, machine: &mut Machine, climb: &mut Climb) {
        let last = climb.trial.steps[climb.trial.steps.len() - 1].0.clone();
        for turn in 0..6 {
            let call = match (turn, self.any_case(), self.random.u8(..3)) {
                (0, ..) => last.clone(),
                (1, ..) if let Some(before) = &climb.trial.case().before => before.call.clone(),
                (_, Some(case), 1..) => case.call.clone(),
                _ => Call::new(self.roots[self.random.usize(..self.roots.len())], self.random.u64(..)).into(),
            };
            let mut repeats =
                if self.random.u8(..4) == 0 { 1 << self.random.u32(..(5 + self.sweeps / 4).min(13)) } else { 1 };
            let (start, mut has_overshot) = (climb.sample.distance, false);
            while repeats > 0
                && climb.sample.distance > 0
                && climb.trial.case().length + repeats <= LONGEST_SEQUENCE.min(300 << (self.sweeps.min(20) / 4))
            {
                let (before, start_case) = (climb.sample.distance, climb.trial.case().before.clone());
                let trial = Trial {
                    start: Some(Case::new(start_case, call.clone(), repeats)),
                    steps: vec![(last.clone(), 1)],
                    focus: 0,
                };
                // The repeated calls are run in the open, since they may find something themselves.
                let open = Trial {
                    start: trial.start.as_ref().and_then(|case| case.before.clone()),
                    steps: vec![(call.clone(), repeats), (last.clone(), 1)],
                    focus: 1,
                };
                self.advance(machine, climb, open, false);
                let is_nearer = climb.sample.distance < before;
                if is_nearer {
                    climb.trial = trial;
                }
                has_overshot |= !is_nearer;
                repeats = if climb.sample.distance == start || self.is_spent(machine) {
                    0
                } else if has_overshot {
                    repeats / 2
                } else {
                    2 * repeats
                };
            }
        }
    }

    /// Changes a case at random, for whatever that finds.
    fn wander(&mut self, machine: &mut Machine, case: &std::sync::Arc<Case>) {
        let mut base = Trial::of(case, 1);
        if self.has_state && self.random.bool() && case.length < LONGEST_SEQUENCE {
            let other = self.any_case().filter(|_| self.random.bool());
            base = Trial {
                start: Some(case.clone()),
                steps: vec![(other.as_ref().unwrap_or(case).call.clone(), 1)],
                focus: 0,
            };
        }
        let Some(outcome) = self.evaluate(machine, &base, None) else { return };
        let reads = self.reads.clone();
        for _ in 0..24 {
            let mut trial = base.clone();
            self.scatter(&mut trial, &reads, outcome.culprit);
            if !self.is_spent(machine) {
                self.evaluate(machine, &trial, None);
            }
        }
        if outcome.cost.end == End::OutOfFuel && self.random.u8(..8) == 0 {
            base.call().fuel = (8 * base.call().fuel).min(MOST_FUEL);
            self.evaluate(machine, &base, None);
        }
    }

    /// Looks for a clean end to each witness that has none. What follows such an end is hidden, too.
    pub(super) fn repair(&mut self, machine: &mut Machine, wanted: &dyn Fn(usize) -> bool) {
        let mut cases: Vec<std::sync::Arc<Case>> = Vec::new();
        for (_, found) in self.found.iter_mut().filter(|(block, found)| found.cost.is_unclean && wanted(**block)) {
            if self.random.u32(..=found.attempts) < 2
                && !cases.iter().any(|case| std::sync::Arc::ptr_eq(case, &found.case))
            {
                found.attempts += 1;
                cases.push(found.case.clone());
            }
        }
        for case in cases {
            let mut trial = Trial::of(&case, 1);
            if self.is_spent(machine) {
                return;
            } else if self.evaluate(machine, &trial, None).is_some_and(|outcome| outcome.cost.end == End::OutOfFuel)
                && self.random.bool()
            {
                trial.call().fuel = (trial.call().fuel << self.random.u32(2..5 + self.sweeps.min(3))).min(MOST_FUEL);
                self.evaluate(machine, &trial, None);
            }
            self.wander(machine, &case);
        }
    }
}
