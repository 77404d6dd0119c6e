//! Which root to blame when the affine forms could not refute a box.
//!
//! Splitting helps by shrinking the remainders of nonlinear steps. So each remainder is weighed by its effect on the
//! open constraints, and passed on to the roots that make its operands wide.

use super::Affine;
use super::plan::{Formula, Plan};
use crate::cdcl::NumVar;

/// The weight of a root's purely linear effect, which splitting only moves about.
const LINEAR_WEIGHT: f64 = 0.02;

pub struct Influence {
    pub root: NumVar,
    pub weight: f64,
    /// Whether higher values come closer to satisfying the constraints.
    pub prefers_high: bool,
}

impl Affine {
    pub fn influences(&self, plan: &Plan, work: &mut u64) -> Vec<Influence> {
        *work += (plan.steps.len() + self.forms.stored() / 32) as u64;
        let mut effect = vec![0.0; plan.steps.len()];
        // Of a step's two rows only the tighter counts, and it comes last.
        for row in self.rows.iter().rev() {
            effect[row.place] = row.sign * (1.0 - row.tightness).powi(2) / self.form(row.place).spread();
        }
        let mut blame = vec![0.0; self.forms.symbols];
        for (place, step) in plan.steps.iter().enumerate().rev() {
            let (own, Some(node)) = (effect[place], &self.nodes[place]) else { continue };
            match &step.formula {
                _ if own == 0.0 || node.is_independent => {}
                Formula::Linear { summands, .. } => {
                    summands.iter().for_each(|&(operand, factor)| effect[operand] += own * factor)
                }
                _ => {
                    for (operand, slope) in step.operands().zip(node.slopes) {
                        effect[operand] += own * slope;
                        let form = self.form(operand);
                        let share = own.abs() * node.remainder / form.spread().max(f64::MIN_POSITIVE);
                        let symbols = blame[form.first_symbol..].iter_mut().zip(self.forms.factors(&form));
                        symbols.for_each(|(blame, factor)| *blame += share * factor.abs());
                    }
                }
            }
        }
        let influence = |&(place, symbol): &(usize, usize)| Influence {
            root: plan.steps[place].var,
            weight: blame[symbol] + LINEAR_WEIGHT * effect[place].abs() * self.form(place).radius,
            prefers_high: effect[place] < 0.0,
        };
        self.root_symbols.iter().map(influence).collect()
    }
}
