//! The step of k-induction: can the target follow `span` states, from anywhere, that avoid it?

use isat3_solver::{Answer, Options, Solver};
use isat3_term::{System, Term, Terms};

use super::Turn;
use super::steps::{QueryBudget, one_step};
use crate::Unrolling;

pub struct Induction {
    pub(super) solver: Solver,
    pub(super) unrolling: Unrolling,
    target: Term,
    /// It holds in each state before the last.
    premise: Term,
    /// They hold in the last state too.
    lemmas: Term,
    pub span: usize,
}

impl Induction {
    pub fn new(terms: &mut Terms, system: &System, lemmas: &[Term], options: &Options) -> Self {
        let (mut unrolling, avoided) = (Unrolling::new(system), terms.not(system.target));
        let (mut solver, premise) =
            (one_step(terms, &mut unrolling, options), terms.and(&[&[avoided], lemmas].concat()));
        solver.assert(terms, premise);
        Induction { solver, unrolling, target: system.target, premise, lemmas: terms.and(lemmas), span: 1 }
    }

    pub fn lengthen(&mut self, terms: &mut Terms) {
        let premise = self.unrolling.at(terms, self.premise, self.span);
        self.span += 1;
        self.unrolling.extend(terms, &mut self.solver, self.span);
        self.solver.assert(terms, premise);
    }

    /// Whether a formula over one state can hold after the span.
    pub(super) fn ask(&mut self, terms: &mut Terms, formula: Term, budget: &mut QueryBudget) -> Answer {
        let last = self.unrolling.at(terms, formula, self.span);
        budget.solve(&mut self.solver, terms, &[last])
    }

    /// It is known to hold after the span.
    pub(super) fn assume(&mut self, terms: &mut Terms, formula: Term) {
        let last = self.unrolling.at(terms, formula, self.span);
        self.solver.assert(terms, last);
    }

    /// A longer span can only help, so a hard one is passed over, and long ones grow by more than a step.
    pub(super) fn turn(&mut self, terms: &mut Terms, budget: &mut QueryBudget) -> Turn {
        self.assume(terms, self.lemmas);
        let turn = match self.ask(terms, self.target, budget) {
            Answer::Unsatisfiable => return Turn::Proved { lemmas: Vec::new(), span: self.span },
            Answer::Unknown => Turn::Postpone,
            _ => Turn::Continue,
        };
        (0..=self.span / 8).for_each(|_| self.lengthen(terms));
        turn
    }
}
