//! Decides the polynomial part of a branch over the reals, by a cylindrical algebraic covering.
//!
//! An attempt cannot be paused, so it saves up the work of several turns. Each failure raises what the next may cost.

use isat3_algebraic::{Budget, Constraint, Outcome, Real, decide};
use rustc_hash::FxHashMap;

use super::order::order;
use super::solution::{Solution, integral};
use crate::exact::Fraction;
use crate::facts::{Sign, TERM_COST};
use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Kind, NumVar, Premise};
use crate::polynomial::{Polynomial, Symbol};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Technique};

/// Polynomials nest as deeply as they have variables, and each level takes some of the stack.
const MOST_VARIABLES: usize = 400;

#[derive(Default)]
pub struct Covering {
    /// Work that has been counted, but not yet done.
    savings: u64,
    /// Recent attempts that ran out of work.
    failures: u32,
    attempts: u64,
}

impl Technique for Covering {
    /// Its refutations have no rule that the checker knows.
    fn applies(&self, context: &Context) -> bool {
        !context.state.stays_checkable
    }

    fn run(&mut self, context: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        let (given, state) = (context.facts()?, &mut context.state);
        let variables = order(state, &given.facts, self.attempts);
        if variables.len() > MOST_VARIABLES {
            return Ok(Effect::Nothing);
        }
        self.failures = self.failures.saturating_sub(std::mem::take(&mut context.has_new_cases).into());
        let allowance =
            (state.tuning.covering_work as f64 * state.tuning.covering_growth.powi(self.failures as i32)) as u64;
        if self.savings < allowance && self.failures > 0 {
            context.owed = allowance - self.savings;
            self.savings = allowance;
            return Ok(Effect::Again);
        }
        let numbers: FxHashMap<NumVar, usize> = variables.iter().copied().zip(0..).collect();
        let box_ends = if self.attempts % 3 == 2 { box_ends(state, &variables) } else { Vec::new() };
        let all = given.facts.iter().map(|it| (&it.polynomial, it.sign));
        let constraints = all.chain(box_ends.iter().map(|it| (&it.0, Sign::NonNegative))).map(|(polynomial, sign)| {
            state.statistics.work += 3 * TERM_COST * polynomial.0.len() as u64;
            Constraint { polynomial: integral(polynomial, |var| numbers[&var]), sign }
        });
        let mut budget = Budget::new(allowance, goal.claim.stop);
        let outcome = decide(&constraints.collect::<Vec<_>>(), variables.len(), &mut budget);
        let effect = match outcome {
            Ok(Outcome::Refuted(core)) => Ok(Err(core)),
            Ok(Outcome::Solution(point)) => conclude(context, goal, &variables, point, &mut budget).map(Ok),
            Err(exhausted) => Err(exhausted),
        };
        let state = &mut context.state;
        state.statistics.work += budget.spent.saturating_sub(self.savings);
        self.savings = self.savings.saturating_sub(budget.spent);
        match effect {
            Ok(Ok(effect)) => Ok(effect),
            Ok(Err(core)) => {
                (self.failures, state.statistics.covering_conflicts) =
                    (self.failures.saturating_sub(1), state.statistics.covering_conflicts + 1);
                let facts: Vec<_> = core.iter().filter_map(|&place| Some(given.facts.get(place)?.step)).collect();
                let mut conflict = given.steps.conflict(state, &facts, |steps, facts| Rule::Covering { steps, facts });
                let ends = core.range(given.facts.len()..).map(|place| box_ends[place - given.facts.len()].1);
                conflict.premises.extend(ends.map(Premise::Bound));
                Err(conflict)
            }
            Err(_) => {
                (self.failures, self.attempts, context.setbacks) =
                    (self.failures + 1, self.attempts + 1, context.setbacks + 1);
                Ok(Effect::Again)
            }
        }
    }
}

/// What narrowing knows of the reals beyond their exact bounds, in short numbers.
fn box_ends(state: &State, variables: &[NumVar]) -> Vec<(Polynomial, Bound)> {
    let sides = variables.iter().filter(|&&var| state.trail.kind(var) == Kind::Real).flat_map(|var| var.sides());
    let ends = sides.filter_map(|side| {
        let value = state.trail.limit(side).value;
        let grid = (value.abs().max(1.0).log2().floor() - 3.0).exp2();
        let (limit, direction) =
            (Fraction::from_double((value / grid).ceil() * grid)?, if side.is_upper() { 1 } else { -1 });
        let exact = state.simplex.bounds.value(side).map(|exact| &exact.real * &direction.into());
        let mut polynomial = Polynomial::constant(limit.clone());
        polynomial.add_term(vec![Symbol::Variable(side.var())], (-direction).into());
        (exact.is_none_or(|exact| limit < exact) && limit.bits() < 32).then_some((polynomial, state.trail.bound(side)))
    });
    ends.collect()
}

/// For a solution over the reals: a split if an integer is not whole, and else whatever the checker says.
fn conclude(
    context: &mut Context,
    goal: &Goal,
    variables: &[NumVar],
    point: Vec<Real>,
    budget: &mut Budget,
) -> isat3_algebraic::Limited<Effect> {
    let trail = &context.state.trail;
    for (&var, value) in variables.iter().zip(&point).filter(|(var, _)| trail.kind(**var) == Kind::Integer) {
        let (floor, is_whole) = value.floor(budget)?;
        let below = floor.to_i128().map(|cell| Bound { side: var.upper(), cell });
        if let Some(below) = below.filter(|&below| !is_whole && trail.is_open(below)) {
            context.setbacks += 1;
            return Ok(Effect::Decide(Premise::Bound(if below.cell < 0 { !below } else { below })));
        }
    }
    let given = context.facts().expect("they were found before");
    let solution = Solution::new(variables.iter().copied().zip(point), &given.solved, budget)?;
    Ok(solution.confirm(context, goal, budget)?.map_or(Effect::Nothing, Effect::Solved))
}
