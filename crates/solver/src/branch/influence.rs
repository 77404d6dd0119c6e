//! Which root to blame when the affine forms could not refute a box.
//!
//! Splitting helps by shrinking the remainders of nonlinear steps. So each remainder is weighed by its effect on the
//! open constraints, and passed on to the roots that make its operands wide.

use crate::inference::Conflict;
use crate::literal::NumVar;
use crate::plan::{Formula, Plan};
use crate::refute::AffineContraction;
use crate::refute::affine::Affine;
use crate::technique::{Context, Effect, Goal, SplitHint, Technique};

/// An affine contraction that leaves hints for splitting if it achieves nothing itself.
#[derive(Default)]
pub struct WeighedContraction(AffineContraction);

impl Technique for WeighedContraction {
    fn run(&mut self, context: &mut Context, goal: &Goal) -> Result<Effect, Conflict> {
        let effect = self.0.run(context, goal)?;
        if matches!(effect, Effect::Nothing) {
            let Context { state, plan, split_hints, .. } = context;
            let influences = influences(&self.0.forms, plan, state.tuning.linear_weight, &mut state.statistics.work);
            split_hints.resize(state.trail.numeric_count(), SplitHint::default());
            let total: f64 = influences.iter().map(|influence| influence.weight).sum();
            for Influence { root, weight, prefers_high } in influences {
                let weight_per_width =
                    Some(weight / total / state.trail.interval(root).width()).filter(|weight| weight.is_finite());
                split_hints[root.index()] =
                    SplitHint { weight_per_width: weight_per_width.unwrap_or(0.0), prefers_high };
            }
        }
        Ok(effect)
    }
}

struct Influence {
    root: NumVar,
    weight: f64,
    /// Whether higher values come closer to satisfying the constraints.
    prefers_high: bool,
}

fn influences(affine: &Affine, plan: &Plan, linear_weight: f64, work: &mut u64) -> Vec<Influence> {
    *work += (plan.steps.len() + affine.forms.stored() / 32) as u64;
    let mut effect = vec![0.0; plan.steps.len()];
    // Of a step's two rows only the tighter counts, and it comes last.
    for row in affine.rows.iter().rev() {
        effect[row.place] = row.sign * (1.0 - row.tightness).powi(2) / affine.form(row.place).spread();
    }
    let mut blame = vec![0.0; affine.forms.symbols];
    for (place, step) in plan.steps.iter().enumerate().rev() {
        let (own, Some(node)) = (effect[place], &affine.nodes[place]) else { continue };
        match &step.formula {
            _ if own == 0.0 || node.is_independent => {}
            Formula::Linear { summands, .. } => {
                summands.iter().for_each(|&(operand, factor)| effect[operand] += own * factor)
            }
            _ => {
                for (operand, slope) in step.operands().zip(node.slopes) {
                    effect[operand] += own * slope;
                    let form = affine.form(operand);
                    let share = own.abs() * node.remainder / form.spread().max(f64::MIN_POSITIVE);
                    let symbols = blame[form.first_symbol..].iter_mut().zip(affine.forms.factors(&form));
                    symbols.for_each(|(blame, factor)| *blame += share * factor.abs());
                }
            }
        }
    }
    let influence = |&(place, symbol): &(usize, usize)| Influence {
        root: plan.steps[place].var,
        weight: blame[symbol] + linear_weight * effect[place].abs() * affine.form(place).radius,
        prefers_high: effect[place] < 0.0,
    };
    affine.root_symbols.iter().map(influence).collect()
}
