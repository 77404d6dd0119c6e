//! Where to split among floats: at an input that recent conflicts involve, in the middle of its ranks.

use isat3_interval::float::value_of_rank;

use crate::inference::Conflict;
use crate::literal::{Bound, Kind, NumVar, Premise};
use crate::network::Definition;
use crate::plan::{Formula, Plan};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Technique};

#[derive(Default)]
pub struct FloatSplit {
    /// The roots from which float operations are computed, as of the last Boolean decision.
    inputs: Vec<NumVar>,
    found_at: Option<Moment>,
}

#[derive(PartialEq)]
struct Moment {
    epoch: u64,
    variables: usize,
}

impl Technique for FloatSplit {
    fn run(&mut self, context: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        let bound = self.choose(&mut context.state, &mut context.random);
        Ok(bound.map(Premise::Bound).map_or(Effect::Nothing, Effect::Decide))
    }
}

impl FloatSplit {
    /// Nothing once all operands of float operations are fixed, or real.
    fn choose(&mut self, state: &mut State, random: &mut fastrand::Rng) -> Option<Bound> {
        let moment = Some(Moment {
            epoch: state.statistics.decisions + state.statistics.conflicts / state.tuning.involvement_memory,
            variables: state.trail.numeric_count(),
        });
        if self.found_at != moment || self.best(state, &self.inputs).is_none() {
            self.found_at = moment;
            self.inputs = inputs(&Plan::through_floats(state));
        }
        state.statistics.work += 4 * self.inputs.len() as u64;
        let operands = || {
            state
                .network
                .floats
                .iter()
                .filter(|operation| state.trail.holds(operation.guard))
                .flat_map(|operation| operation.slots)
        };
        let var = self.best(state, &self.inputs).or_else(|| self.best(state, &operands().collect::<Vec<_>>()))?;
        let [upper, lower] = state.trail.domain(var);
        let below = Bound { side: var.upper(), cell: upper.midpoint(-lower).min(upper - 1) };
        Some(if random.bool() { below } else { !below })
    }

    fn best(&self, state: &State, candidates: &[NumVar]) -> Option<NumVar> {
        let State { trail, network, order, .. } = state;
        let by_value = !trail.level().is_multiple_of(3);
        let score = |var: NumVar| {
            let [upper, lower] = trail.domain(var);
            let is_involved = order
                .last_conflict_of(var)
                .is_some_and(|conflict| conflict + state.tuning.involvement_memory > order.conflicts);
            let count = (upper as f64 + lower as f64).max(1.0).log2();
            let share = |format| {
                let width = |[upper, lower]: [i128; 2]| {
                    (value_of_rank(format, upper) - value_of_rank(format, -lower)).min(f64::MAX)
                };
                width([upper, lower]) / width(var.sides().map(|side| trail.root_cell(side)))
            };
            let declared = var.sides().iter().map(|&side| trail.root_cell(side) as f64).sum::<f64>();
            let size = match network.definition(var) {
                Definition::Rank(_, format) if by_value && format.fits_double() => {
                    share(*format).max(f64::MIN_POSITIVE).log2()
                }
                Definition::Auxiliary(_) => count - 256.0,
                _ if by_value => count - declared.max(1.0).log2(),
                _ => count,
            };
            size + if is_involved { 4096.0 } else { 0.0 }
        };
        let is_open = |&var: &NumVar| trail.kind(var) == Kind::Integer && trail.domain(var)[0] != -trail.domain(var)[1];
        candidates
            .iter()
            .rev()
            .copied()
            .filter(is_open)
            .map(|var| (score(var), var))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }
}

fn inputs(plan: &Plan) -> Vec<NumVar> {
    let mut feeds_floats = vec![false; plan.steps.len()];
    for (place, step) in plan.steps.iter().enumerate().rev() {
        if feeds_floats[place]
            || matches!(&step.formula, Formula::Operation(operation, _) if operation.primitive.is_float())
        {
            step.operands().for_each(|operand| feeds_floats[operand] = true);
        }
    }
    plan.roots.iter().copied().filter(|&root| plan.place(root).is_some_and(|place| feeds_floats[place])).collect()
}
