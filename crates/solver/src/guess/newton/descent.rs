//! Repairs the violated constraints of a simulated plan by damped Gauss-Newton steps.

use super::simulation::Simulation;
use crate::hint::least_squares::{dot, shortest_step};
use crate::literal::Kind;
use crate::plan::{Formula, Place, Plan};
use crate::state::State;

/// How far inside its bounds an inequality is aimed, relative to their size. Later stages are for thin solutions.
const MARGINS: [f64; 4] = [1e-3, 1e-6, 1e-10, 0.0];
/// Relative violations that may be mere rounding.
const CONVERGED: f64 = 1e-13;
const CLOSE: f64 = 1e-8;

/// The values that a step may take.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub place: Place,
    pub lo: f64,
    pub hi: f64,
    strict: [bool; 2],
    /// Turns a violation into a distance among the roots.
    weight: f64,
}

impl Window {
    fn new(state: &State, plan: &Plan, place: Place) -> Window {
        let step = &plan.steps[place];
        let bound = |end: usize| step.limits[end].and(state.simplex.bounds.value(step.var.sides()[end]));
        let value =
            |end, absent: f64| bound(end).map_or(absent, |bound| bound.real.approximate().clamp(-f64::MAX, f64::MAX));
        let (lo, hi) = (value(1, f64::NEG_INFINITY), value(0, f64::INFINITY));
        let strict = [0, 1].map(|end| bound(end).is_some_and(|bound| !bound.infinitesimal.is_zero()));
        Window { place, lo, hi: hi.max(lo), strict, weight: 1.0 }
    }

    /// The ends, each moved inward by its margin.
    fn aim(&self, margins: [f64; 2]) -> (f64, f64) {
        let inset = |end: f64, margin: f64| {
            if end.is_finite() { (margin * (1.0 + end.abs())).min(self.hi / 4.0 - self.lo / 4.0) } else { 0.0 }
        };
        (self.lo + inset(self.lo, margins[1]), self.hi - inset(self.hi, margins[0]))
    }

    /// The change that brings `value` to where it is aimed.
    pub(super) fn correction(&self, value: f64, margin: f64) -> f64 {
        let (lo, hi) = self.aim([margin; 2]);
        if value.is_nan() { f64::INFINITY } else { value.max(lo).min(hi) - value }
    }

    /// A root is put on a closed end itself, where extreme solutions lie.
    pub(super) fn confine(&self, value: f64, margin: f64) -> f64 {
        let (lo, hi) = self.aim(self.strict.map(|strict| if strict { margin.max(1e-14) } else { 0.0 }));
        value.max(lo).min(hi)
    }

    fn admits(&self, value: f64, tolerance: f64) -> bool {
        let allowance = tolerance * (1.0 + value.abs()) / self.weight.min(1.0);
        let is_thin = self.lo == self.hi || tolerance > CONVERGED;
        let within =
            |gap: f64, strict: bool| if strict { gap > 0.0 } else { gap >= if is_thin { -allowance } else { 0.0 } };
        value.is_finite() && within(self.hi - value, self.strict[0]) && within(value - self.lo, self.strict[1])
    }
}

pub(super) struct Descent<'a> {
    pub state: &'a State,
    pub plan: &'a Plan,
    pub simulation: Simulation<'a>,
    pub point: Vec<f64>,
    pub roots: Vec<Window>,
    /// How readily each root moves; 0 holds it still.
    pub scales: Vec<f64>,
    pub constraints: Vec<Window>,
    damping: f64,
    /// The simulation's work before the current stage.
    pub earlier_work: u64,
}

impl<'a> Descent<'a> {
    pub fn new(state: &'a State, plan: &'a Plan, start: &[f64]) -> Self {
        let limited = (0..plan.steps.len()).filter(|&place| plan.steps[place].limits.iter().any(Option::is_some));
        let constraints = limited.filter(|&place| !matches!(plan.steps[place].formula, Formula::Root));
        let roots: Vec<Window> = plan
            .roots
            .iter()
            .filter_map(|&root| plan.place(root))
            .map(|place| Window::new(state, plan, place))
            .collect();
        let point: Vec<f64> = roots.iter().zip(start).map(|(root, &value)| root.confine(value, MARGINS[0])).collect();
        Descent {
            state,
            plan,
            simulation: Simulation::new(plan),
            scales: roots.iter().zip(&point).map(|(root, value)| (root.hi - root.lo).min(2.0 + value.abs())).collect(),
            constraints: constraints.map(|place| Window::new(state, plan, place)).collect(),
            point,
            roots,
            damping: 1e-6,
            earlier_work: 0,
        }
    }

    /// Whether `point` ends close enough to a solution to be worth rounding.
    pub fn converges(&mut self) -> bool {
        let is_integer = |&index: &usize| self.state.trail.kind(self.plan.roots[index]) == Kind::Integer;
        let integers: Vec<usize> = (0..self.point.len()).filter(is_integer).collect();
        if !integers.is_empty() {
            self.descend(MARGINS[0]);
            integers
                .iter()
                .for_each(|&index| (self.point[index], self.scales[index]) = (self.point[index].round(), 0.0));
        }
        for margin in MARGINS {
            let distance = self.descend(margin);
            if self.is_solved(CONVERGED) {
                break;
            }
            if distance > 30.0 * margin.max(1e-5) {
                return false;
            }
        }
        true
    }

    /// Whether the last simulation meets the constraints. Above `CONVERGED`, closed inequalities get the tolerance too.
    pub(super) fn is_solved(&self, tolerance: f64) -> bool {
        let admits = |window: &Window| window.admits(self.simulation.values[window.place], tolerance);
        self.constraints.iter().all(admits) && self.roots.iter().all(admits)
    }

    pub(super) fn is_close(&self) -> bool {
        self.is_solved(CLOSE) && self.simulation.keeps_invariants()
    }

    fn distance(&mut self, margin: f64) -> f64 {
        self.simulation.work += self.constraints.len() as u64 / 2;
        let parts = self
            .constraints
            .iter()
            .map(|window| window.weight * window.correction(self.simulation.values[window.place], margin));
        parts.map(|part| part * part).sum::<f64>().sqrt()
    }

    /// Steps until the constraints hold or progress stalls, and returns the remaining distance.
    pub(super) fn descend(&mut self, margin: f64) -> f64 {
        let (mut slow_steps, tuning) = (0, self.state.tuning);
        let most_work = if self.plan.flows.is_empty() {
            tuning.newton_work
        } else {
            tuning.shooting_work.min(10 * tuning.turn + self.state.statistics.work)
        };
        self.simulation.run(&self.point);
        for _ in 0..self.state.tuning.newton_steps {
            if self.is_solved(CONVERGED) || slow_steps >= 4 || self.simulation.work > self.earlier_work + most_work {
                break;
            }
            let Some(step) = self.newton_step(margin) else { break };
            let Some(shrinkage) = self.advance(&step, margin) else { break };
            slow_steps = if shrinkage > 0.97 { slow_steps + 1 } else { 0 };
        }
        self.distance(margin)
    }

    fn newton_step(&mut self, margin: f64) -> Option<Vec<f64>> {
        let (mut rows, mut targets) = (Vec::new(), Vec::new());
        for window in &mut self.constraints {
            let correction = window.correction(self.simulation.values[window.place], margin);
            if (correction == 0.0 && window.lo < window.hi)
                || !correction.is_finite()
                || rows.len() >= self.state.tuning.newton_rows
            {
                continue;
            }
            let mut row = vec![0.0; self.point.len()];
            self.simulation.differentiate(window.place, &mut row);
            self.simulation.work += 4 + row.len() as u64 / 8;
            row.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry *= scale);
            let weight = dot(&row, &row).sqrt().recip();
            if weight.is_normal() {
                row.iter_mut().for_each(|entry| *entry *= weight);
                window.weight = weight;
                rows.push(row);
                targets.push(correction * weight);
            }
        }
        // Roots that press against their range drop out, and the others take over their part.
        for round in 0..4 {
            let mut step = shortest_step(&rows, &targets, self.damping, &mut self.simulation.work);
            let is_blocked = |&index: &usize| {
                let (root, value) = (&self.roots[index], self.point[index]);
                step[index] != 0.0
                    && (root.confine(value + step[index].signum() * self.scales[index], margin) - value) * step[index]
                        <= 0.0
            };
            let blocked: Vec<usize> = (0..step.len()).filter(is_blocked).collect();
            if blocked.is_empty() || round == 3 {
                step.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry *= scale);
                return Some(step).filter(|step| {
                    step.iter().any(|&entry| entry != 0.0) && step.iter().all(|entry| entry.is_finite())
                });
            }
            rows.iter_mut().for_each(|row| blocked.iter().for_each(|&index| row[index] = 0.0));
        }
        None
    }

    /// Takes the longest halving of `step` that helps, and returns the share of the distance that remains.
    fn advance(&mut self, step: &[f64], margin: f64) -> Option<f64> {
        let before = self.distance(margin);
        for halvings in 0..10 {
            let length = 0.5f64.powi(halvings);
            let moved = self
                .roots
                .iter()
                .zip(&self.point)
                .zip(step)
                .map(|((root, value), step)| root.confine(value + length * step, margin));
            let moved: Vec<f64> = moved.collect();
            self.simulation.run(&moved);
            let after = self.distance(margin);
            if after < before {
                self.point = moved;
                self.damping = if halvings == 0 { self.damping / 8.0 } else { self.damping * 6f64.powi(halvings) }
                    .clamp(1e-12, 1.0);
                return Some(after / before);
            }
        }
        self.simulation.run(&self.point);
        None
    }
}
