//! The incremental solver: it keeps the formula as given, and lets its engines take turns on it.

use isat3_certify::Claim;
use isat3_host::Stop;
use isat3_term::{Sort, Term, Terms};
use rustc_hash::FxHashSet;

use crate::answer::Answer;

use crate::control::{Halt, Options};
use crate::portfolio::{Jobs, Query};
use crate::proof::ProofWriter;
use crate::search::Split;
use crate::statistics::Statistics;

pub struct Solver {
    variables: Vec<Term>,
    is_declared: FxHashSet<Term>,
    assertions: Vec<Term>,
    jobs: Jobs,
    core: Vec<Term>,
    /// The job that gave the last refutation.
    refuter: usize,
    options: Options,
}

impl Solver {
    pub fn new(options: Options) -> Self {
        let jobs = Jobs::new(options.clone());
        Solver {
            variables: Vec::new(),
            is_declared: FxHashSet::default(),
            assertions: Vec::new(),
            jobs,
            options,
            core: Vec::new(),
            refuter: 0,
        }
    }

    /// Every variable must be declared before it is used. Answers give values for all that are.
    pub fn declare(&mut self, terms: &Terms, variable: Term) {
        assert!(terms.as_variable(variable).is_some(), "only variables are declared");
        if self.is_declared.insert(variable) {
            self.variables.push(variable);
        }
    }

    pub fn assert(&mut self, terms: &Terms, formula: Term) {
        assert_eq!(terms.sort(formula), Sort::Bool, "only formulas are asserted");
        self.assertions.push(formula);
    }

    pub fn statistics(&self) -> Statistics {
        self.jobs.statistics()
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn variables(&self) -> &[Term] {
        &self.variables
    }

    pub fn assertions(&self) -> &[Term] {
        &self.assertions
    }

    /// After `Answer::Unsatisfiable`: assumptions that suffice for it.
    pub fn core(&self) -> &[Term] {
        &self.core
    }

    /// After `Answer::Unsatisfiable`, under options that ask for proofs: writes that the `goal`, which is among the
    /// assumptions, cannot hold, or without one that the assertions cannot. Other assumptions in the core are trusted.
    pub fn write_refutation(&self, terms: &Terms, goal: Option<Term>, writer: &mut ProofWriter) {
        let goal = goal.filter(|goal| self.core.contains(goal));
        match self.jobs.evidence(self.refuter) {
            Ok(state) => writer.write(terms, state, goal),
            Err(excuse) => writer.trust(terms, goal, excuse),
        }
    }

    /// Divides the solutions under the assumptions into at most so many cubes. Only formulas that `may_split` are split on.
    pub fn cubes(
        &mut self,
        terms: &Terms,
        assumptions: &[Term],
        ways: usize,
        may_split: &dyn Fn(Term) -> bool,
        stop: &Stop,
    ) -> Vec<Vec<(Split, bool)>> {
        let constraints = &[&self.assertions, assumptions].concat();
        let claim = Claim { terms, variables: &self.variables, constraints, stop };
        let search =
            self.jobs.main_search(&Query { claim, asserted: self.assertions.len(), halt: &Halt::new(stop), cube: &[] });
        search.cubes(ways, may_split, &|| stop.is_due())
    }

    /// The assertions, with their signs, that the refutation uses and the writer has no hypothesis for.
    pub fn unproved_premises(&self, terms: &Terms, writer: &mut ProofWriter) -> Vec<(Term, bool)> {
        self.jobs.evidence(self.refuter).map_or(Vec::new(), |state| writer.unproved(terms, state))
    }

    /// Whether the assertions and assumptions are found to have no solution within this much work.
    pub fn refutes(&mut self, terms: &Terms, assumptions: &[Term], stop: &Stop, work: u64) -> bool {
        matches!(self.solve(terms, assumptions, stop, Some(work.max(1))), Answer::Unsatisfiable)
    }

    pub fn solve(&mut self, terms: &Terms, assumptions: &[Term], stop: &Stop, work_limit: Option<u64>) -> Answer {
        self.solve_between(terms, assumptions, stop, work_limit, &mut |_| true)
    }

    /// Calls `pause` before each turn of an engine, and gives up if that returns false.
    pub fn solve_between(
        &mut self,
        terms: &Terms,
        assumptions: &[Term],
        stop: &Stop,
        work_limit: Option<u64>,
        pause: &mut dyn FnMut(&Statistics) -> bool,
    ) -> Answer {
        let asserted = self.assertions.len();
        self.assertions.extend_from_slice(assumptions);
        let query = Query {
            claim: Claim { terms, variables: &self.variables, constraints: &self.assertions, stop },
            asserted,
            halt: &Halt::new(stop),
            cube: &[],
        };
        let finding = self.jobs.solve(&query, work_limit.unwrap_or(u64::MAX), pause);
        self.assertions.truncate(asserted);
        self.refuter = finding.job;
        self.core = finding.core.into_iter().map(|place| assumptions[place]).collect();
        if let (Answer::Unsatisfiable, Some(checking)) = (&finding.answer, &self.options.checking) {
            let constraints = &[&self.assertions[..], &self.core].concat();
            let claim = Claim { terms, variables: &self.variables, constraints, stop };
            assert!(checking.solution_of(&claim).is_none(), "the planted solution was refuted");
        }
        finding.answer
    }
}
