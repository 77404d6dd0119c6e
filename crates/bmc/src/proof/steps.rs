//! The two solvers that a search for lemmas asks: one knows the initial states, and one a step from any state.

use isat3_solver::{Answer, Options, Solver, Stop};
use isat3_term::{System, Term, Terms, Valuation};

use crate::Unrolling;

/// Limits each query, and adds up their work.
pub struct QueryBudget<'a> {
    pub stop: &'a Stop,
    pub limit: u64,
    pub spent: u64,
}

/// A query that ran out of work.
pub struct Unsettled;

impl QueryBudget<'_> {
    pub fn solve(&mut self, solver: &mut Solver, terms: &Terms, assumptions: &[Term]) -> Answer {
        let before = solver.statistics().work;
        let answer = solver.solve(terms, assumptions, self.stop, Some(self.limit));
        // Checking a solution against all lemmas costs about as much again as finding it.
        let weight = if matches!(answer, Answer::Satisfiable(_)) { 2 } else { 1 };
        self.spent += 500 + weight * (solver.statistics().work - before);
        answer
    }

    /// A candidate will do, since proofs are checked later.
    pub fn find(
        &mut self,
        solver: &mut Solver,
        terms: &Terms,
        assumptions: &[Term],
    ) -> Result<Option<Valuation>, Unsettled> {
        match self.solve(solver, terms, assumptions) {
            Answer::Unsatisfiable => Ok(None),
            Answer::Satisfiable(witness) => Ok(Some(witness.valuation)),
            Answer::Candidate(valuation) => Ok(Some(valuation)),
            Answer::Unknown => Err(Unsettled),
        }
    }
}

pub struct Steps {
    pub unrolling: Unrolling,
    /// The variables after the step.
    pub next: Vec<Term>,
    pub starter: Solver,
    /// Its step starts outside the target, where the lemmas hold.
    pub stepper: Solver,
    /// Each leaves atoms, gates and terms behind, so the owner starts afresh after some.
    pub queries: u32,
    /// What the stepper knows beside the transition.
    premises: Vec<Term>,
    options: Options,
}

impl Steps {
    pub fn new(terms: &mut Terms, system: &System, lemmas: &[Term], options: &Options) -> Steps {
        let (mut unrolling, mut starter) = (Unrolling::new(system), Solver::new(options.clone()));
        unrolling.extend(terms, &mut starter, 0);
        starter.assert(terms, system.init);
        let (mut stepper, avoids_target) = (one_step(terms, &mut unrolling, options), terms.not(system.target));
        let premises = [lemmas, &[avoids_target]].concat();
        premises.iter().for_each(|&formula| stepper.assert(terms, formula));
        Steps {
            next: unrolling.frame(terms, 1).to_vec(),
            unrolling,
            starter,
            stepper,
            queries: 0,
            premises,
            options: options.clone(),
        }
    }

    pub fn after(&mut self, terms: &mut Terms, formula: Term) -> Term {
        self.unrolling.at(terms, formula, 1)
    }

    pub fn start(
        &mut self,
        terms: &Terms,
        budget: &mut QueryBudget,
        assumptions: &[Term],
    ) -> Result<Option<Valuation>, Unsettled> {
        budget.find(&mut self.starter, terms, assumptions)
    }

    pub fn step(
        &mut self,
        terms: &Terms,
        budget: &mut QueryBudget,
        assumptions: &[Term],
    ) -> Result<Option<Valuation>, Unsettled> {
        self.queries += 1;
        budget.find(&mut self.stepper, terms, assumptions)
    }

    /// For a hard query. A solver makes more of assertions than of assumptions, since they bound its variables for good.
    pub fn step_afresh(
        &mut self,
        terms: &mut Terms,
        budget: &mut QueryBudget,
        formulas: &[Term],
    ) -> Result<Option<Valuation>, Unsettled> {
        let mut solver = one_step(terms, &mut self.unrolling, &self.options);
        self.premises.iter().chain(formulas).for_each(|&formula| solver.assert(terms, formula));
        budget.find(&mut solver, terms, &[])
    }
}

/// A solver that knows one transition from any state.
pub fn one_step(terms: &mut Terms, unrolling: &mut Unrolling, options: &Options) -> Solver {
    let mut solver = Solver::new(options.clone());
    (0..=1).for_each(|step| unrolling.extend(terms, &mut solver, step));
    solver
}
