//! Affine arithmetic on the plan, as two techniques.

mod contractor;
mod enclosure;
mod form;

use crate::inference::Conflict;
use crate::technique::{Context, Effect, Goal, Technique};

pub use contractor::Affine;

/// Refutes the box, or narrows its roots.
#[derive(Default)]
pub struct AffineContraction {
    /// As of the last run.
    pub forms: Affine,
}

impl Technique for AffineContraction {
    /// Its explanations are longer than those of the simplex. So a linear problem uses it only once its exact numbers
    /// have grown long.
    fn applies(&self, Context { state, .. }: &Context) -> bool {
        !state.network.nonlinear.is_empty() || state.simplex.are_pivots_costly()
    }

    fn run(&mut self, Context { state, plan, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        plan.update(state);
        let has_narrowed = self.forms.contract(state, plan).inspect_err(|_| state.statistics.affine_conflicts += 1)?;
        Ok(if has_narrowed { Effect::Narrowed } else { Effect::Nothing })
    }
}

/// Only refutes, once for each plan, since narrower roots are of no use to the simplex.
#[derive(Default)]
pub struct AffineRefutation(Affine);

impl Technique for AffineRefutation {
    fn run(&mut self, Context { state, plan, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        if plan.update(state) {
            self.0.refute(state, plan)?;
        }
        Ok(Effect::Nothing)
    }
}
