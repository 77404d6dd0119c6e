//! Narrowing for `result = rule(operands)`.
//!
//! Reasons need no rule of their own: a premise is weakened whenever narrowing again without it gives enough.

use isat3_interval::float::{self, FloatRule};
use isat3_interval::{Binary, Interval, Unary};
use isat3_term::{Format, Rounding};

use super::Sink;
use crate::cdcl::cell::{Domain, int_domain, int_range};
use crate::cdcl::{Bound, Kind, Lit, NumVar, Premise, Trail};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Unary(Unary),
    Binary(Binary),
    /// One operand or the other; clauses say which.
    Either,
    /// On ranks, and on integers where it converts them.
    Float(FloatRule),
    RoundReal(Format, Rounding),
    RealOfFloat(Format),
}

impl Rule {
    /// Clauses over linear atoms define these rules in full, and narrowing only adds hulls.
    pub fn is_piecewise_linear(self) -> bool {
        matches!(self, Rule::Either | Rule::Unary(Unary::Abs) | Rule::Binary(Binary::Min | Binary::Max))
    }

    pub fn is_float(self) -> bool {
        matches!(self, Rule::Float(_) | Rule::RoundReal(..) | Rule::RealOfFloat(_))
    }

    fn is_binary(self) -> bool {
        match self {
            Rule::Binary(_) | Rule::Either => true,
            Rule::Float(rule) => rule.is_binary(),
            _ => false,
        }
    }

    fn cost(self) -> u64 {
        match self {
            Rule::Either | Rule::Binary(_) | Rule::Unary(Unary::Abs | Unary::Pow(2)) => 3,
            _ => 12,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub rule: Rule,
    /// The result, then the operands. A unary rule repeats its operand.
    pub slots: [NumVar; 3],
    /// The constraint holds only where the operation is defined.
    pub guard: Lit,
}

const RESULT: usize = 0;

impl Operation {
    pub fn variables(&self) -> &[NumVar] {
        &self.slots[..if self.rule.is_binary() { 3 } else { 2 }]
    }

    pub fn operands(&self) -> &[NumVar] {
        &self.variables()[1..]
    }

    /// What the other slots allow for `slot`.
    #[inline]
    fn project(&self, slot: usize, kinds: [Kind; 3], domains: &[Domain; 3]) -> Domain {
        let at = |slot: usize| -> Interval { kinds[slot].interval(domains[slot]) };
        if kinds[slot] == Kind::Integer && (kinds[RESULT] == Kind::Integer || self.rule.is_float()) {
            let [z, x, y] = domains.map(int_range);
            return int_domain(match (self.rule, slot) {
                (Rule::Float(rule), RESULT) => rule.image(x, y),
                (Rule::Float(rule), 1) => rule.left_preimage(z, x, y),
                (Rule::Float(rule), _) => rule.right_preimage(z, x, y),
                (Rule::RoundReal(format, rounding), _) => float::rounded_ranks(format, rounding, at(1)),
                (Rule::RealOfFloat(format), _) => float::ranks_of_reals(format, at(RESULT), x),
                (Rule::Unary(rule), RESULT) => rule.int_image(x),
                (Rule::Unary(rule), _) => rule.int_preimage(z, x),
                (Rule::Binary(rule), RESULT) => rule.int_image(x, y),
                (Rule::Binary(rule), 1) => rule.int_left_preimage(z, x, y),
                (Rule::Binary(rule), _) => rule.int_right_preimage(z, x, y),
                (Rule::Either, RESULT) => x.hull(y),
                (Rule::Either, _) => return domains[slot],
            });
        }
        kinds[slot].domain(match (self.rule, slot) {
            (Rule::RoundReal(format, _), _) => float::reals_rounding_to(format, int_range(domains[RESULT])),
            (Rule::RealOfFloat(format), _) => float::reals_of_ranks(format, int_range(domains[1])),
            (Rule::Float(_), _) => unreachable!("ranks are integers"),
            (Rule::Unary(rule), RESULT) => rule.image(at(1)),
            (Rule::Unary(rule), _) => rule.preimage(at(0), at(1)),
            (Rule::Binary(rule), RESULT) => rule.image(at(1), at(2)),
            (Rule::Binary(rule), 1) => rule.left_preimage(at(0), at(1), at(2)),
            (Rule::Binary(rule), _) => rule.right_preimage(at(0), at(1), at(2)),
            (Rule::Either, RESULT) => at(1).hull(at(2)),
            (Rule::Either, _) => return domains[slot],
        })
    }

    pub(super) fn narrow(&self, sink: &mut Sink) -> Result<(), Bound> {
        if !sink.trail.holds(self.guard) {
            return Ok(());
        }
        let kinds = self.slots.map(|var| sink.trail.kind(var));
        for (slot, var) in self.variables().iter().enumerate() {
            *sink.work += self.rule.cost();
            let domains = self.slots.map(|var| sink.trail.domain(var));
            let allowed = self.project(slot, kinds, &domains);
            for (side, cell) in var.sides().into_iter().zip(allowed) {
                sink.offer(Bound { side, cell })?;
            }
            let result_says_nothing = allowed[0] <= domains[RESULT][0] && allowed[1] <= domains[RESULT][1];
            if slot == RESULT && (result_says_nothing || self.rule == Rule::Either) {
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
