//! Random runs, found step by step by the solver.

use std::collections::BTreeMap;

use isat3_term::{Assignment, FloatValue, Op, Rounding, Sort, Term, Terms, Valuation, Value};
use rug::Rational;

use crate::proof::shape::{Role, Shape, State};
use crate::proof::steps::{QueryBudget, Steps};

const RUNS: usize = 4;
const RUN_LENGTH: usize = 10;
const LONG_RUN: usize = 60;
const MOST_MODES: usize = 6;
/// A run goes on from a rounded state where its fractions get longer.
const MOST_BITS: u32 = 300;

#[derive(Default)]
pub struct Samples {
    /// Those of the runs, until one is rounded.
    pub states: Vec<State>,
    /// The steps of the runs.
    pub steps: Vec<[State; 2]>,
    /// Steps from any states, by the equations of the transition that hold in them.
    pub modes: BTreeMap<Vec<Term>, Vec<[State; 2]>>,
}

impl Samples {
    /// A step that changes nothing, or is known, would only make a fit look better than it is.
    fn note(&mut self, mode: Vec<Term>, step: [State; 2], data: &[usize]) {
        let are_alike = |a: &State, b: &State| data.iter().all(|&place| a.numbers[place] == b.numbers[place]);
        if step.iter().all(|state| state.is_exact) && !are_alike(&step[0], &step[1]) {
            let known = self.modes.entry(mode).or_default();
            known.extend(
                (!known.iter().any(|other| are_alike(&other[0], &step[0]) && are_alike(&other[1], &step[1])))
                    .then_some(step),
            );
        }
    }
}

pub struct Sampler<'a, 'b> {
    pub shape: &'a Shape,
    pub terms: &'a mut Terms,
    pub steps: &'a mut Steps,
    pub budget: &'a mut QueryBudget<'b>,
    pub random: fastrand::Rng,
}

impl Sampler<'_, '_> {
    /// Each mode gets so many steps, if it has them.
    pub fn sample(&mut self, system: &isat3_term::System, wanted: usize) -> Samples {
        let (shape, mut samples) = (self.shape, Samples::default());
        let mut primed = system
            .variables
            .iter()
            .zip(&self.steps.next)
            .filter_map(|(variable, &next)| Some((variable.next?, next)))
            .collect();
        let equations: Vec<Term> =
            shape.equations.iter().map(|&equation| self.terms.substitute(equation, &mut primed)).collect();
        let (data, kept) = (shape.with_role(Role::Data), shape.kept());
        (0..RUNS).for_each(|_| self.run(RUN_LENGTH, &equations, &mut samples));
        for _ in 0..RUN_LENGTH {
            self.step(&[], &kept, &equations, &mut samples);
        }
        let mut modes: Vec<Vec<Term>> = samples.modes.keys().cloned().collect();
        // An equation that holds by accident makes a mode of its own.
        modes.sort_by_key(|mode| std::cmp::Reverse(samples.modes[mode].len()));
        modes.truncate(MOST_MODES);
        for mode in &modes {
            let enough = wanted.max(samples.modes[mode].len() + wanted / 2);
            for _ in 0..3 * wanted {
                if samples.modes[mode].len() >= enough {
                    break;
                }
                if let Some(step) = self.step(mode, &data, &[], &mut Samples::default()) {
                    samples.note(mode.clone(), step, &data);
                }
            }
        }
        samples.modes.retain(|mode, steps| modes.contains(mode) && steps.len() >= wanted);
        samples
    }

    /// Long enough to show where the system settles.
    pub fn long_runs(&mut self) -> Vec<State> {
        let mut samples = Samples::default();
        (0..RUNS).for_each(|_| self.run(LONG_RUN, &[], &mut samples));
        samples.steps.into_iter().map(|[before, _]| before).collect()
    }

    fn run(&mut self, length: usize, equations: &[Term], samples: &mut Samples) {
        let (shape, kept) = (self.shape, self.shape.kept());
        let wishes = self.wishes(&kept, &shape.variables);
        let Some(mut state) = self.solve(false, &[], wishes).map(|start| State::of(&start, &shape.variables)) else {
            return;
        };
        let mut is_reached = state.is_exact;
        for _ in 0..length {
            samples.states.extend(is_reached.then(|| state.clone()));
            let pins: Vec<Term> =
                kept.iter().map(|&place| shape.pin(self.terms, place, &state.values[place])).collect();
            let Some(step) = self.step(&pins, &[], equations, samples) else { return };
            samples.steps.push(step.clone());
            [_, state] = step;
            let is_long = |number: &Rational| {
                number.denom().significant_bits().max(number.numer().significant_bits()) > MOST_BITS
            };
            if !state.is_exact || state.numbers.iter().flatten().any(is_long) {
                let rounded = |(value, sort): (&Value, &Sort)| match (value, sort) {
                    (Value::Number(number), Sort::Real) => {
                        Value::Number(Rational::from_f32(number.to_f32()).unwrap_or_default())
                    }
                    _ => value.clone(),
                };
                (state, is_reached) =
                    (State::new(state.values.iter().zip(&shape.sorts).map(rounded).collect(), true), false);
            }
        }
    }

    /// `free` are the variables of the first state that should have random values.
    fn step(
        &mut self,
        required: &[Term],
        free: &[usize],
        equations: &[Term],
        samples: &mut Samples,
    ) -> Option<[State; 2]> {
        let (shape, next) = (self.shape, self.steps.next.clone());
        let mut wishes: Vec<Term> = self.random.choice(equations).copied().into_iter().collect();
        wishes.extend(self.wishes(&[free, &shape.with_role(Role::Input)].concat(), &shape.variables));
        wishes.extend(self.wishes(&shape.with_role(Role::Control), &next));
        let solution = self.solve(true, required, wishes)?;
        let step = [&shape.variables, &next].map(|variables| State::of(&solution, variables));
        if step.iter().all(|state| state.is_exact) {
            let point: Assignment = shape
                .variables
                .iter()
                .chain(&next)
                .copied()
                .zip(step.iter().flat_map(|state| state.values.clone()))
                .collect();
            let holding = equations
                .iter()
                .zip(isat3_fold::evaluate(self.terms, &point, equations))
                .filter(|(_, value)| *value == Ok(Value::Bool(true)));
            samples.note(holding.map(|equation| *equation.0).collect(), step.clone(), &shape.with_role(Role::Data));
        }
        Some(step)
    }

    /// A random value for each variable.
    fn wishes(&mut self, places: &[usize], variables: &[Term]) -> Vec<Term> {
        let mut wishes = Vec::new();
        for &place in places {
            let (variable, range) = (variables[place], &self.shape.ranges[place]);
            let width = range
                .lower
                .as_ref()
                .zip(range.upper.as_ref())
                .map(|(lower, upper)| (lower.value.clone(), upper.value.clone() - &lower.value));
            let number = match width.filter(|(_, width)| *width <= 20) {
                Some((lowest, width)) => lowest + width * Rational::from((self.random.i32(-8..40).clamp(0, 32), 32)),
                None if self.shape.sorts[place] == Sort::Int => self.random.i32(-5..30).into(),
                None => Rational::from((self.random.i32(-64..=64), 64)) * [1, 1, 1, 8][self.random.usize(..4)],
            };
            let number = if range.contains(&number) { number } else { -number };
            let value = match self.shape.sorts[place] {
                Sort::Bool => self.terms.boolean(self.random.bool()),
                Sort::Int => self.terms.number(number.floor()),
                Sort::Real => self.terms.number(number),
                Sort::Float(format) => self.terms.float(FloatValue::round(format, &number, Rounding::NearestEven)),
            };
            wishes.push(if self.shape.sorts[place] == Sort::Bool {
                self.terms.iff(variable, value)
            } else {
                self.terms.apply(Op::Equal, &[variable, value])
            });
        }
        self.random.shuffle(&mut wishes);
        wishes
    }

    /// With as many of the wishes as can be had, the earlier first.
    fn solve(&mut self, is_step: bool, required: &[Term], mut wishes: Vec<Term>) -> Option<Valuation> {
        loop {
            let solver = if is_step { &mut self.steps.stepper } else { &mut self.steps.starter };
            if let Some(solution) = self.budget.find(solver, self.terms, &[required, &wishes].concat()).ok()? {
                return Some(solution);
            }
            wishes.remove(wishes.iter().rposition(|wish| solver.core().contains(wish))?);
        }
    }
}
