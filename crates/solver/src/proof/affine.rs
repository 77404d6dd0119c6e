//! The rule `affine`: the steps of the plan that a contradiction uses, with the slopes that the search chose.

use std::fmt::Write;

use isat3_interval::Binary;

use super::section::Writing;
use crate::exact::Fraction;
use crate::inference::{Evaluated, Evaluation};
use crate::network::{Definition, Primitive};

impl Writing<'_> {
    pub fn push_affine(&mut self, line: &mut String, Evaluation { steps, weights }: &Evaluation) {
        line.push_str(" by affine");
        for step in steps {
            line.push_str(match step.way {
                Evaluated::FromBounds => " box",
                Evaluated::AsSum => " sum",
                Evaluated::FromEquation(_) => " solve",
                Evaluated::AlongPlane(_) => " line",
            });
            self.push_number(line, step.var);
            match (step.way, self.state.network.definition(step.var)) {
                (Evaluated::FromEquation(sum), _) => self.push_number(line, sum),
                (Evaluated::AlongPlane(mut slopes), Definition::Operation(operation)) => {
                    // The checker takes the factor that is defined later first.
                    let is_product = operation.primitive == Primitive::Binary(Binary::Mul);
                    if is_product && self.number(operation.slots[1]) < self.number(operation.slots[2]) {
                        slopes.reverse();
                    }
                    slopes[..operation.operands().len()].iter().for_each(|slope| _ = write!(line, " {slope:e}"));
                }
                _ => {}
            }
            if step.names_error {
                line.push_str(" name");
                self.push_number(line, step.var);
            }
        }
        line.push_str(" total");
        let total = weights.iter().filter_map(|&(var, weight)| Some((var, Fraction::from_double(weight)?)));
        self.push_sum(line, &total.collect::<Vec<_>>());
    }
}
