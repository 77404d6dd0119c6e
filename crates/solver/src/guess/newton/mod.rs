//! Witness search: simulate the plan from a guess, repair it by Gauss-Newton steps, and round it for the checker.

mod descent;
mod relaxation;
mod rigid;
mod rounding;
mod shooting;
mod simulation;
mod starts;

use isat3_certify::Claim;
use isat3_term::{Irrationals, Witness};

use crate::encode::{Encoder, Handle};
use crate::exact::Fraction;
use crate::inference::Conflict;
use crate::literal::NumVar;
use crate::technique::values;
use crate::technique::{Context, Effect, Goal, Strategy, Technique};
use descent::Descent;

/// By where it starts.
#[derive(Clone, Copy)]
pub enum Newton {
    /// From another kind of guess each time.
    Varied,
    FromLinearPoint,
    FromMiddle,
    /// From a random point, after L-BFGS. It is for plans with too many roots to split.
    Relaxed,
}

impl Technique for Newton {
    /// It goes by the last plan, since making one is costly. Among many branches, lemmas find the right one sooner.
    fn applies(&self, Context { state, plan, strategy, has_choices, .. }: &Context) -> bool {
        !matches!(self, Newton::Relaxed)
            || plan.roots.len() >= state.tuning.relaxed_roots
                && (*strategy == Strategy::Split || !has_choices)
                && state.network.trajectories.is_empty()
                && state.network.integers.is_empty()
    }

    fn run(&mut self, context: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        context.plan.update(&mut context.state);
        loop {
            let effect = self.attempt(context, goal);
            let has_credit = goal.credit_ends.is_some_and(|end| context.state.statistics.work < end);
            if !matches!((*self, &effect), (Newton::Relaxed, Effect::Nothing))
                || !has_credit
                || goal.claim.stop.is_due()
            {
                return Ok(effect);
            }
        }
    }
}

impl Newton {
    fn attempt(self, context: &mut Context, goal: &Goal) -> Effect {
        let relaxes = matches!(self, Newton::Relaxed);
        let start = match self {
            Newton::Relaxed => starts::small(&context.state, &context.plan, &mut context.random),
            Newton::Varied if !context.plan.flows.is_empty() => {
                let Context { state, plan, flowpipes, random, .. } = context;
                starts::along_flowpipes(state, plan, flowpipes, state.statistics.witness_attempts, random)
            }
            Newton::Varied => {
                let Context { state, plan, is_linear_part_solved, random, .. } = context;
                starts::varied(state, plan, state.statistics.witness_attempts, *is_linear_part_solved, random)
            }
            Newton::FromLinearPoint => {
                let model = context.linear_point();
                context.plan.roots.iter().map(|root| model[root.index()].approximate()).collect()
            }
            Newton::FromMiddle => starts::middle(&context.state, &context.plan),
        };
        let Context { state, plan, encoder, .. } = context;
        let mut descent = Descent::new(state, plan, &start);
        let mut check = |value: &dyn Fn(NumVar) -> Fraction, work: &mut u64| {
            goal.claim.holds_near(&values::point(state, encoder, value), work)
        };

        let converges = (!relaxes || descent.relax() < state.tuning.relaxed_distance) && descent.converges();
        // The checker is slow to give up on many constraints without slack, so then rounding comes second.
        let (reached, aligns_first) = (descent.point.clone(), converges && descent.is_jammed());
        let witness = [aligns_first, !aligns_first].into_iter().filter(|_| converges).find_map(|aligns| {
            descent.point.clone_from(&reached);
            if aligns {
                aligned(&mut descent, encoder, goal.claim)
            } else {
                rounding::propose(&mut descent, &mut check)
            }
        });
        let work = descent.simulation.work + 3 * plan.steps.len() as u64;

        state.statistics.work += work;
        state.statistics.witness_attempts += u64::from(!relaxes);
        witness.map_or(Effect::Nothing, Effect::Solved)
    }
}

/// For a polynomial problem whose numerical solution no rounding has kept.
fn aligned(descent: &mut Descent, encoder: &Encoder, claim: &Claim) -> Option<Witness> {
    let (state, plan) = (descent.state, descent.plan);
    descent.simulation.run(&descent.point);
    let is_polynomial = !state.network.is_beyond_algebra && !state.network.is_linear();
    (is_polynomial && state.network.integers.is_empty() && descent.is_close() && descent.align()).then_some(())?;
    let named = |var| rigid::named(plan.place(var).map_or(0.0, |place| descent.simulation.values[place]));
    let mut irrationals = Irrationals::default();
    for (term, handle) in encoder.variables() {
        if let Handle::Number(var) = handle {
            irrationals.extend(named(var)?.1.map(|name| (term, name)));
        }
    }
    let point = values::point(state, encoder, |var| named(var).map_or(Fraction::ZERO, |it| it.0));
    claim.holds_at_named(&point, &irrationals, &mut descent.simulation.work)
}
