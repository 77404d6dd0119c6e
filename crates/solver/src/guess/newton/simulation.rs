//! Runs the plan forward in plain doubles, and differentiates it backward.

use std::collections::BinaryHeap;

use isat3_interval::Binary;

use super::shooting::Shooter;
use crate::network::Primitive;
use crate::plan::{Formula, Place, Plan};

pub struct Simulation<'a> {
    plan: &'a Plan,
    pub values: Vec<f64>,
    /// For the step of a root, its index among the roots.
    root_index: Vec<usize>,
    shooters: Vec<Shooter>,
    adjoints: Vec<f64>,
    pending: BinaryHeap<Place>,
    pub work: u64,
}

impl<'a> Simulation<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut root_index = vec![0; plan.steps.len()];
        plan.roots
            .iter()
            .filter_map(|&root| plan.place(root))
            .enumerate()
            .for_each(|(index, place)| root_index[place] = index);
        let zeros = vec![0.0; plan.steps.len()];
        let shooters = plan.flows.iter().map(|_| Shooter::default()).collect();
        Simulation {
            plan,
            shooters,
            values: zeros.clone(),
            root_index,
            adjoints: zeros,
            pending: BinaryHeap::new(),
            work: 0,
        }
    }

    pub fn run(&mut self, roots: &[f64]) {
        self.work += 5 + self.values.len() as u64;
        for (place, step) in self.plan.steps.iter().enumerate() {
            self.values[place] = match &step.formula {
                Formula::Root => roots[self.root_index[place]],
                &Formula::FlowEnd { flow, state } => {
                    if state == 0 {
                        self.shooters[flow].aim(&self.plan.flows[flow], &self.values, &mut self.work);
                    }
                    self.shooters[flow].end(state)
                }
                Formula::Linear { constant, summands, .. } => {
                    summands.iter().fold(*constant, |sum, &(operand, factor)| sum + factor * self.values[operand])
                }
                Formula::Operation(operation, [left, right]) => match operation.primitive {
                    Primitive::Unary(rule) => rule.at(self.values[*left]),
                    Primitive::Binary(rule) => rule.at(self.values[*left], self.values[*right]),
                    _ => unreachable!("choices and floats are not computed"),
                },
            };
        }
    }

    /// Adds to `gradient` the derivatives of the step at `output` by the roots, at the last run's values.
    pub fn differentiate(&mut self, output: Place, gradient: &mut [f64]) {
        self.pass_on(output, 1.0);
        while let Some(place) = self.pending.pop() {
            self.work += 2;
            self.step_back(place, gradient, Self::pass_on);
        }
    }

    /// The same for a weighted sum of many steps, in one sweep.
    pub fn differentiate_sum(&mut self, outputs: &[(Place, f64)], gradient: &mut [f64]) {
        self.work += self.values.len() as u64 / 2;
        outputs.iter().for_each(|&(place, weight)| self.adjoints[place] += weight);
        for place in (0..self.values.len()).rev() {
            if self.adjoints[place] != 0.0 {
                self.step_back(place, gradient, |it, operand, amount| it.adjoints[operand] += amount);
            }
        }
    }

    #[inline]
    fn step_back(&mut self, place: Place, gradient: &mut [f64], pass_on: impl Fn(&mut Self, Place, f64)) {
        let own = std::mem::take(&mut self.adjoints[place]);
        match &self.plan.steps[place].formula {
            Formula::Root => gradient[self.root_index[place]] += own,
            &Formula::FlowEnd { flow, state } => {
                let step = &self.plan.flows[flow];
                let slopes = self.shooters[flow].slopes(step, state, &mut self.work);
                step.operands.iter().zip(slopes).for_each(|(&operand, slope)| pass_on(self, operand, own * slope));
            }
            Formula::Linear { summands, .. } => {
                summands.iter().for_each(|&(operand, factor)| pass_on(self, operand, own * factor))
            }
            Formula::Operation(operation, [left, right]) => {
                let (x, y) = (self.values[*left], self.values[*right]);
                let (by_left, by_right) = match operation.primitive {
                    Primitive::Unary(rule) => (rule.slope_at(x), 0.0),
                    Primitive::Binary(Binary::Div) => (1.0 / y, -x / (y * y)),
                    Primitive::Binary(Binary::Mul) => (y, x),
                    _ => {
                        if self.values[place] == x {
                            (1.0, 0.0)
                        } else {
                            (0.0, 1.0)
                        }
                    }
                };
                pass_on(self, *left, own * by_left);
                pass_on(self, *right, own * by_right);
            }
        }
    }

    pub fn keeps_invariants(&self) -> bool {
        self.shooters.iter().all(Shooter::keeps_invariant)
    }

    fn pass_on(&mut self, place: Place, amount: f64) {
        if amount != 0.0 && amount.is_finite() {
            if self.adjoints[place] == 0.0 {
                self.pending.push(place);
            }
            self.adjoints[place] += amount;
        }
    }
}
