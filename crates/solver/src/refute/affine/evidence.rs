//! The evidence for what affine forms show: how each form that it rests on was made.

use super::Affine;
use crate::inference::{AffineStep, Evaluated, Evaluation, Rule};
use crate::plan::{Formula, Place, Plan};

impl Affine {
    /// For the sum of the forms at these places, with these weights.
    pub(super) fn rule(&self, plan: &Plan, weights: &[(Place, f64)]) -> Rule {
        let (mut is_needed, mut steps) = (vec![false; self.nodes.len()], Vec::new());
        weights.iter().for_each(|&(place, _)| is_needed[place] = true);
        for (place, step) in plan.steps[..self.nodes.len()].iter().enumerate().rev() {
            let Some(node) = self.nodes[place].as_ref().filter(|_| is_needed[place]) else { continue };
            let way = match step.formula {
                _ if !self.flows.premises.is_empty() => return Rule::Flowpipe,
                Formula::Linear { equation: None, .. } if !node.is_independent => Evaluated::AsSum,
                Formula::Linear { equation: Some(sum), .. } if !node.is_independent && sum != step.var => {
                    Evaluated::FromEquation(sum)
                }
                Formula::Operation(..) if !node.is_independent => Evaluated::AlongPlane(node.slopes),
                _ => Evaluated::FromBounds,
            };
            step.operands().filter(|_| way != Evaluated::FromBounds).for_each(|operand| is_needed[operand] = true);
            steps.push(AffineStep {
                var: step.var,
                way,
                names_error: node.names_error && way != Evaluated::FromBounds,
            });
        }
        steps.reverse();
        let weights = weights.iter().map(|&(place, weight)| (plan.steps[place].var, weight)).collect();
        Rule::Affine(Evaluation { steps: steps.into(), weights }.into())
    }
}
