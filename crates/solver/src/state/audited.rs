//! Shows inferences to the audit, if there is one.

use super::State;
use crate::audit::{Audit, Scene};
use crate::cdcl::{Cause, Explain};
use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Lit, Premise};

impl State {
    fn audit_with(&mut self, check: impl FnOnce(&mut Audit, &Scene)) {
        if let Some(audit) = &mut self.audit {
            check(audit, &Scene { trail: &self.trail, network: &self.network, bounds: &self.simplex.bounds });
        }
    }

    #[inline]
    pub(super) fn audit_clause(&mut self, lits: &[Lit], rule: Option<&Rule>) {
        self.audit_with(|audit, scene| audit.clause(scene, lits, rule));
    }

    #[inline]
    pub fn audit_conflict(&mut self, conflict: &Conflict) {
        self.audit_with(|audit, scene| audit.conflict(scene, conflict));
    }

    /// Explains every bound that was deduced since there were `start` events, whether or not a conflict will need it.
    #[inline]
    pub fn audit_deductions(&mut self, start: usize) {
        if self.audit.is_some() {
            (start..self.trail.events.len()).for_each(|time| self.audit_event(time));
        }
    }

    fn audit_event(&mut self, time: usize) {
        let event = self.trail.events[time];
        let bound = Bound { side: event.side, cell: event.cell };
        let (mut premises, evidence) = match event.cause {
            Cause::Decision => return,
            Cause::Atom(lit) => (vec![Premise::Lit(lit)], Some(Rule::Atom.into())),
            Cause::Constraint(task) => (Vec::new(), Some(self.icp.rule_of(task).into())),
            Cause::Stored(index) => self.trail.stored(index).clone(),
        };
        if let (Cause::Constraint(task), 1..) = (event.cause, event.level) {
            self.icp.explain(&self.trail, task, bound, time as u32, &mut premises);
        }
        self.audit_with(|audit, scene| audit.deduction(scene, &premises, bound, time, evidence.as_deref()));
    }
}
