//! The step of k-induction: can the target follow `span` states, from anywhere, that avoid it?

use isat3_solver::{Answer, Options, Solver};
use isat3_term::{System, Term, Terms};

use super::{QueryBudget, Turn, one_step};
use crate::Unrolling;

pub struct Induction {
    solver: Solver,
    unrolling: Unrolling,
    pub span: usize,
    last_target: Term,
}

impl Induction {
    pub fn new(terms: &mut Terms, system: &System, options: &Options) -> Self {
        let mut unrolling = Unrolling::new(system);
        let mut solver = one_step(terms, &mut unrolling, options);
        let avoided = terms.not(system.target);
        solver.assert(terms, avoided);
        Induction { last_target: unrolling.at(terms, system.target, 1), solver, unrolling, span: 1 }
    }

    pub fn lengthen(&mut self, terms: &mut Terms, system: &System) {
        self.span += 1;
        self.unrolling.extend(terms, &mut self.solver, self.span);
        let avoided = terms.not(self.last_target);
        self.solver.assert(terms, avoided);
        self.last_target = self.unrolling.at(terms, system.target, self.span);
    }

    pub(super) fn ask(&mut self, terms: &Terms, budget: &mut QueryBudget) -> Answer {
        budget.solve(&mut self.solver, terms, &[self.last_target])
    }

    /// A longer span can only help, so a hard one is passed over, and long ones grow by more than a step.
    pub(super) fn turn(&mut self, terms: &mut Terms, system: &System, budget: &mut QueryBudget) -> Turn {
        let turn = match self.ask(terms, budget) {
            Answer::Unsatisfiable => return Turn::Proved { lemmas: Vec::new(), span: self.span },
            Answer::Unknown => Turn::Postpone,
            _ => Turn::Continue,
        };
        (0..=self.span / 8).for_each(|_| self.lengthen(terms, system));
        turn
    }
}
