//! Offers the simplex's solution to the checker. For a linear problem it is the answer.

use crate::inference::Conflict;
use crate::technique::values;
use crate::technique::{Context, Effect, Goal, Technique};

pub struct LinearPoint;

impl Technique for LinearPoint {
    fn run(&mut self, context: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        let model = context.linear_point();
        let point = values::point(&context.state, &context.encoder, |var| model[var.index()].clone());
        Ok(goal.claim.holds_at(&point).map_or(Effect::Nothing, Effect::Solved))
    }
}
