//! Solves the linear part exactly, with nonlinear terms as free variables.

use crate::inference::Conflict;
use crate::technique::{Context, Effect, Goal, Technique};

/// A run that is cut short sooner would not pay for catching up with the trail.
const LEAST_WORK: u64 = 1000;

pub struct SimplexCheck;

impl Technique for SimplexCheck {
    fn run(&mut self, context: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        let pause = goal.credit_ends.map_or(goal.turn_ends, |end| goal.turn_ends.min(end + LEAST_WORK));
        context.is_linear_part_solved = context.state.check_linear(pause)?;
        Ok(if context.is_linear_part_solved || goal.credit_ends.is_some() { Effect::Nothing } else { Effect::Again })
    }
}
