//! Affine arithmetic on the plan, as two techniques.

mod contractor;
mod enclosure;
mod evidence;
mod flows;
mod form;

use crate::inference::Conflict;
use crate::technique::{Context, Effect, Goal, Technique};

pub use contractor::Affine;
use flows::Integration;

/// Refutes the box, or narrows its roots.
#[derive(Default)]
pub struct AffineContraction {
    /// As of the last run.
    pub forms: Affine,
    pub has_cut_roots: bool,
}

impl Technique for AffineContraction {
    /// Its explanations are longer than those of the simplex. So a linear problem uses it only once its exact numbers
    /// have grown long.
    fn applies(&self, Context { state, .. }: &Context) -> bool {
        !state.network.is_linear() || state.simplex.are_pivots_costly()
    }

    fn run(&mut self, Context { state, plan, flowpipes, .. }: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        plan.update(state);
        let outcome = self.forms.contract(state, plan, Integration { pipes: flowpipes, stop: goal.claim.stop });
        let [has_cut_roots, has_narrowed] = outcome.inspect_err(|_| state.statistics.affine_conflicts += 1)?;
        self.has_cut_roots = has_cut_roots;
        Ok(if has_cut_roots || has_narrowed { Effect::Narrowed } else { Effect::Nothing })
    }
}

/// Only refutes, once for each plan, since narrower roots are of no use to the simplex.
#[derive(Default)]
pub struct AffineRefutation(Affine);

impl Technique for AffineRefutation {
    fn run(&mut self, Context { state, plan, flowpipes, .. }: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        if plan.update(state) {
            self.0.refute(state, plan, Integration { pipes: flowpipes, stop: goal.claim.stop })?;
        }
        Ok(Effect::Nothing)
    }
}
