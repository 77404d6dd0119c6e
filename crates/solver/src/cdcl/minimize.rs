//! Shortens a learned clause by dropping the premises that the others imply.
//!
//! A premise is only ever justified by older ones, so the argument cannot be circular.

use super::analyze::{Mark, Node};
use super::{Analysis, Cause, Reason};
use crate::literal::{Lit, Premise};

impl Analysis<'_> {
    pub(super) fn minimize(&mut self) {
        let mut kept = std::mem::take(&mut self.kept);
        self.marks.levels.clear();
        self.marks.levels.resize(self.trail.level() as usize + 1, false);
        for &node in &kept {
            let level = self.level(node);
            self.marks.levels[level] = true;
        }
        kept.retain(|&node| !self.follows(node, self.premise(node), self.tuning.minimize_depth));
        self.kept = kept;
    }

    fn level(&self, node: Node) -> usize {
        match node {
            Node::Lit(lit) => self.trail.level_of(lit.var()) as usize,
            Node::Event(index) => self.event(index).level as usize,
        }
    }

    /// Whether all antecedents of `fact`, which `node` established, are implied by the clause.
    fn follows(&mut self, node: Node, fact: Premise, depth: u32) -> bool {
        let from_rule = matches!(node, Node::Event(index) if matches!(self.event(index).cause, Cause::Constraint(_)));
        let Some(depth) = depth.checked_sub(if from_rule { self.tuning.minimize_narrowing_depth } else { 1 }) else {
            return false;
        };
        // Each level needs its decision, so a level without a premise in the clause is hopeless.
        // Bounds that follow are not remembered, so the work can double with each step back.
        if self.is_decision(node) || !self.marks.levels[self.level(node)] || self.work > self.tuning.minimize_work {
            return false;
        }
        if let Node::Lit(lit) = node
            && let Reason::Clause(clause) = self.trail.reason(lit.var())
        {
            self.work += 3;
            return (0..self.clauses.literals(clause).len()).all(|place| {
                let other = self.clauses.literals(clause)[place];
                other == lit || self.lit_is_implied(!other, depth)
            });
        }
        let start = self.marks.premises.len();
        self.push_antecedents(node, fact);
        let implied =
            (start..self.marks.premises.len()).all(|place| self.is_implied(self.marks.premises[place], depth));
        self.marks.premises.truncate(start);
        implied
    }

    fn is_implied(&mut self, premise: Premise, depth: u32) -> bool {
        let bound = match premise {
            Premise::Lit(lit) => return self.lit_is_implied(lit, depth),
            Premise::Bound(bound) => bound,
        };
        let Some(index) = self.trail.event_for(bound) else { return true };
        if self.marks.needed[index as usize] <= bound.cell {
            return true;
        }
        if self.marks.irredundant_events[index as usize] {
            return false;
        }
        let implied = self.follows(Node::Event(index), premise, depth);
        if !implied {
            self.marks.irredundant_events[index as usize] = true;
            self.marks.touched_events.push(index);
        }
        implied
    }

    #[inline]
    fn lit_is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        let var = lit.var();
        match self.marks.booleans[var.index()] {
            Mark::Seen | Mark::Redundant => true,
            Mark::Irredundant => false,
            Mark::Unseen if self.trail.level_of(var) == 0 => true,
            Mark::Unseen => {
                let implied = self.follows(Node::Lit(lit), Premise::Lit(lit), depth);
                self.marks.booleans[var.index()] = if implied { Mark::Redundant } else { Mark::Irredundant };
                self.marks.touched_booleans.push(var);
                implied
            }
        }
    }
}
