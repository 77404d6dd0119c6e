//! Narrowing for `result = primitive(operands)`.
//!
//! Reasons need no rule of their own: a premise is weakened whenever narrowing again without it gives enough.

use isat3_interval::{Interval, Unary, float};

use super::Sink;
use crate::cdcl::Trail;
use crate::literal::{Bound, Domain, Kind, Premise, int_domain, int_range};
use crate::network::{Operation, Primitive};

const RESULT: usize = 0;

impl Primitive {
    fn cost(self) -> u64 {
        match self {
            Primitive::Either(_) | Primitive::Binary(_) | Primitive::Unary(Unary::Abs | Unary::Pow(2)) => 3,
            _ => 12,
        }
    }
}

impl Operation {
    /// What the other slots allow for `slot`.
    #[inline]
    fn project(&self, slot: usize, kinds: [Kind; 3], domains: &[Domain; 3]) -> Domain {
        let at = |slot: usize| -> Interval { kinds[slot].interval(domains[slot]) };
        if kinds[slot] == Kind::Integer && (kinds[RESULT] == Kind::Integer || self.primitive.is_float()) {
            let [z, x, y] = domains.map(int_range);
            return int_domain(match (self.primitive, slot) {
                (Primitive::Float(rule), RESULT) => rule.image(x, y),
                (Primitive::Float(rule), 1) => rule.left_preimage(z, x, y),
                (Primitive::Float(rule), _) => rule.right_preimage(z, x, y),
                (Primitive::RoundReal(format, rounding), _) => float::rounded_ranks(format, rounding, at(1)),
                (Primitive::RealOfFloat(format), _) => float::ranks_of_reals(format, at(RESULT), x),
                (Primitive::Unary(rule), RESULT) => rule.int_image(x),
                (Primitive::Unary(rule), _) => rule.int_preimage(z, x),
                (Primitive::Binary(rule), RESULT) => rule.int_image(x, y),
                (Primitive::Binary(rule), 1) => rule.int_left_preimage(z, x, y),
                (Primitive::Binary(rule), _) => rule.int_right_preimage(z, x, y),
                (Primitive::Either(_), RESULT) => x.hull(y),
                (Primitive::Either(_), _) => return domains[slot],
            });
        }
        kinds[slot].domain(match (self.primitive, slot) {
            (Primitive::RoundReal(format, _), _) => float::reals_rounding_to(format, int_range(domains[RESULT])),
            (Primitive::RealOfFloat(format), _) => float::reals_of_ranks(format, int_range(domains[1])),
            (Primitive::Float(_), _) => unreachable!("ranks are integers"),
            (Primitive::Unary(rule), RESULT) => rule.image(at(1)),
            (Primitive::Unary(rule), _) => rule.preimage(at(0), at(1)),
            (Primitive::Binary(rule), RESULT) => rule.image(at(1), at(2)),
            (Primitive::Binary(rule), 1) => rule.left_preimage(at(0), at(1), at(2)),
            (Primitive::Binary(rule), _) => rule.right_preimage(at(0), at(1), at(2)),
            (Primitive::Either(_), RESULT) => at(1).hull(at(2)),
            (Primitive::Either(_), _) => return domains[slot],
        })
    }

    pub(super) fn narrow(&self, sink: &mut Sink) -> Result<(), Bound> {
        if !sink.trail.holds(self.guard) {
            return Ok(());
        }
        let kinds = self.slots.map(|var| sink.trail.kind(var));
        for (slot, var) in self.variables().iter().enumerate() {
            *sink.work += self.primitive.cost();
            let domains = self.slots.map(|var| sink.trail.domain(var));
            let allowed = self.project(slot, kinds, &domains);
            for (side, cell) in var.sides().into_iter().zip(allowed) {
                sink.offer(Bound { side, cell })?;
            }
            let result_says_nothing = allowed[0] <= domains[RESULT][0] && allowed[1] <= domains[RESULT][1];
            if slot == RESULT && (result_says_nothing || matches!(self.primitive, Primitive::Either(_))) {
                break;
            }
        }
        Ok(())
    }

    pub fn explain(&self, trail: &Trail, bound: Bound, time: u32, premises: &mut Vec<Premise>) {
        let kinds = self.slots.map(|var| trail.kind(var));
        let variables = self.variables();
        let yields_bound = |domains: &[Domain; 3]| {
            let mut slots = (0..variables.len()).filter(|&slot| variables[slot] == bound.side.var());
            slots.any(|slot| self.project(slot, kinds, domains)[usize::from(!bound.side.is_upper())] <= bound.cell)
        };
        let mut domains = self.slots.map(|var| var.sides().map(|side| trail.cell_before(side, time).0));
        for (slot, var) in variables.iter().enumerate() {
            for (end, side) in var.sides().into_iter().enumerate() {
                let (cell, event) = trail.cell_before(side, time);
                let Some(setter) = trail.events.get(event as usize) else { continue };
                let root = trail.root_cell(side);
                domains[slot][end] = root;
                if slot == RESULT && *var == bound.side.var() || yields_bound(&domains) {
                    continue;
                }
                domains[slot][end] = setter.previous_cell;
                if setter.previous_cell == root || !yields_bound(&domains) {
                    domains[slot][end] = cell;
                }
                premises.push(Premise::Bound(Bound { side, cell: domains[slot][end] }));
            }
        }
        premises.push(Premise::Lit(self.guard));
    }
}
