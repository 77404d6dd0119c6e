//! Proofs for all depths. Two searches share the work, and a fresh solver checks whatever they find.

mod cube;
mod ic3;
mod induction;
#[cfg(test)]
mod tests;

use isat3_solver::{Answer, Options, Solver, Stop};
use isat3_term::{System, Term, Terms};

use crate::{Depths, Task, Unrolling};
use ic3::Ic3;
use induction::Induction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// The invariant holds in the first so many states of every run, and after any so many states in which it holds.
    Induction(usize),
    /// No run has this many transitions, and the invariant holds on all shorter ones.
    RunsEnd(usize),
}

pub struct Proof {
    /// Extends the terms of the system.
    pub terms: Terms,
    /// Holds in every reachable state, and excludes the target.
    pub invariant: Term,
    pub argument: Argument,
}

impl Proof {
    pub(crate) fn new(mut terms: Terms, system: &System, lemmas: &[Term], argument: Argument) -> Proof {
        let avoids_target = terms.not(system.target);
        let invariant = terms.and(&[&[avoids_target], lemmas].concat());
        Proof { terms, invariant, argument }
    }
}

/// Whether fresh solvers confirm both halves of an induction over `span` steps. `task.system.target` is not used.
pub(crate) fn is_inductive(task: &Task, terms: &mut Terms, invariant: Term, span: usize) -> bool {
    let system = System { target: terms.not(invariant), ..task.system.clone() };
    let mut step = Induction::new(terms, &system, task.options);
    (1..span).for_each(|_| step.lengthen(terms, &system));
    let mut budget = QueryBudget { stop: task.stop, limit: task.work_limit.unwrap_or(u64::MAX), spent: 0 };
    matches!(step.ask(terms, &mut budget), Answer::Unsatisfiable)
        && Task { system: &system, ..*task }.refutes_depths_below(terms, span)
}

/// Limits each query, and adds up their work.
struct QueryBudget<'a> {
    stop: &'a Stop,
    limit: u64,
    spent: u64,
}

impl QueryBudget<'_> {
    fn solve(&mut self, solver: &mut Solver, terms: &Terms, assumptions: &[Term]) -> Answer {
        let before = solver.statistics().work;
        let answer = solver.solve(terms, assumptions, self.stop, Some(self.limit));
        // Checking a solution against all lemmas costs about as much again as finding it.
        let weight = if matches!(answer, Answer::Satisfiable(_)) { 2 } else { 1 };
        self.spent += 500 + weight * (solver.statistics().work - before);
        answer
    }
}

/// What one turn of a proof search came to.
enum Turn {
    Proved {
        lemmas: Vec<Term>,
        span: usize,
    },
    Continue,
    /// A query needs more work than it was allowed.
    Postpone,
    GiveUp,
}

#[derive(Clone, Copy, Default)]
struct Effort {
    spent: u64,
    /// The search rests until the allowance reaches this.
    resumes_at: u64,
}

pub struct Prover {
    /// An arena for each search.
    terms: [Terms; 2],
    system: System,
    options: Options,
    induction: Option<Induction>,
    ic3: Option<Ic3>,
    efforts: [Effort; 2],
}

impl Prover {
    pub fn new(terms: Terms, system: &System, options: &Options) -> Self {
        Prover {
            terms: [terms.clone(), terms],
            system: system.clone(),
            options: options.clone(),
            induction: None,
            ic3: None,
            efforts: Default::default(),
        }
    }

    pub fn work(&self) -> u64 {
        self.efforts.iter().map(|effort| effort.spent).sum()
    }

    /// Works until the total reaches `allowance`. Induction looks back no further than the `depth` searched so far.
    pub fn advance(&mut self, allowance: u64, depth: usize, stop: &Stop) -> Option<Proof> {
        while self.work() < allowance && !stop.is_due() {
            let is_waiting = self.induction.as_ref().is_some_and(|induction| induction.span > depth.max(1));
            let ready = (usize::from(is_waiting)..2).filter(|&index| self.efforts[index].resumes_at <= allowance);
            let index = ready.min_by_key(|&index| self.efforts[index].spent)?;
            let mut budget =
                QueryBudget { stop, limit: self.options.tuning.least_query_work.max(allowance / 4), spent: 0 };
            let (terms, system, options) = (&mut self.terms[index], &self.system, &self.options);
            let turn = if index == 0 {
                self.induction.get_or_insert_with(|| Induction::new(terms, system, options)).turn(
                    terms,
                    system,
                    &mut budget,
                )
            } else {
                self.ic3.get_or_insert_with(|| Ic3::new(terms, system, options)).turn(terms, &mut budget)
            };
            self.efforts[index].spent += budget.spent;
            self.efforts[index].resumes_at = match turn {
                Turn::Continue => 0,
                Turn::Postpone => allowance.saturating_mul(2),
                Turn::GiveUp => u64::MAX,
                Turn::Proved { lemmas, span } => match self.confirm(index, &lemmas, span, allowance, stop) {
                    Some(proof) => return Some(proof),
                    None => allowance.saturating_mul(4),
                },
            };
        }
        None
    }

    fn confirm(&self, index: usize, lemmas: &[Term], span: usize, allowance: u64, stop: &Stop) -> Option<Proof> {
        let mut proof = Proof::new(self.terms[index].clone(), &self.system, lemmas, Argument::Induction(span));
        let work_limit = Some(allowance.saturating_mul(16).saturating_add(100 * self.options.tuning.least_query_work));
        let task = Task {
            system: &self.system,
            depths: Depths::default(),
            seeks_proofs: false,
            options: &self.options,
            stop,
            work_limit,
        };
        log::info!("checking an induction over {span} steps with {} lemmas", lemmas.len());
        is_inductive(&task, &mut proof.terms, proof.invariant, span).then_some(proof)
    }
}

/// A solver that knows one transition from any state.
fn one_step(terms: &mut Terms, unrolling: &mut Unrolling, options: &Options) -> Solver {
    let mut solver = Solver::new(options.clone());
    (0..=1).for_each(|step| unrolling.extend(terms, &mut solver, step));
    solver
}
