//! The incremental solver: it keeps the formula as given, and lets its engines take turns on it.

use isat3_certify::Claim;
use isat3_term::{Term, Terms, Valuation, Witness};
use rustc_hash::FxHashSet;

use crate::search::{Engine, Strategy, Verdict};
use crate::{Options, Statistics, Stop};

/// The work between two looks at the clock, and between two turns of the engines.
const SLICE: u64 = 100_000;
/// The work of a turn for an engine that did not give the last verdict, as a fraction of a slice.
const UNDERDOG_DIVISOR: u64 = 4;
/// Enough to see a contradiction that propagation alone finds.
const GLANCE: u64 = 1;

#[derive(Clone, Debug)]
pub enum Answer {
    Unsatisfiable,
    Satisfiable(Witness),
    /// A box that was neither refuted nor certified.
    Candidate(Valuation),
    /// The search was stopped, or reached its work limit.
    Unknown,
}

/// An engine, and how much of the problem it has been told.
struct Member {
    engine: Engine,
    variables: usize,
    assertions: usize,
    is_started: bool,
}

pub struct Solver {
    options: Options,
    variables: Vec<Term>,
    is_declared: FxHashSet<Term>,
    assertions: Vec<Term>,
    members: Vec<Member>,
    favourite: usize,
    core: Vec<Term>,
}

impl Solver {
    pub fn new(options: Options) -> Self {
        let members = vec![Member::new(&options, Strategy::Split)];
        Solver {
            options,
            variables: Vec::new(),
            is_declared: FxHashSet::default(),
            assertions: Vec::new(),
            members,
            favourite: 0,
            core: Vec::new(),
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
        assert_eq!(terms.sort(formula), isat3_term::Sort::Bool, "only formulas are asserted");
        self.assertions.push(formula);
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = Statistics::default();
        self.members.iter().for_each(|member| total.absorb(&member.engine.state.statistics));
        total
    }

    /// After `Answer::Unsatisfiable`: assumptions that suffice for it.
    pub fn core(&self) -> &[Term] {
        &self.core
    }

    /// Whether the assertions and assumptions are found to have no solution within this much work.
    pub fn refutes(&mut self, terms: &Terms, assumptions: &[Term], stop: &Stop, work: u64) -> bool {
        matches!(self.solve(terms, assumptions, stop, Some(work.max(GLANCE))), Answer::Unsatisfiable)
    }

    pub fn solve(&mut self, terms: &Terms, assumptions: &[Term], stop: &Stop, work_limit: Option<u64>) -> Answer {
        self.members.iter_mut().for_each(|member| member.is_started = false);
        let mut remaining = work_limit.unwrap_or(u64::MAX);
        let mut turn = self.favourite;
        while remaining > 0 && !stop.is_due() {
            let slice = if turn == self.favourite { SLICE } else { SLICE / UNDERDOG_DIVISOR };
            let (verdict, spent) = self.take_turn(turn, terms, assumptions, slice.min(remaining));
            remaining = remaining.saturating_sub(spent);
            if let Some(verdict) = verdict {
                self.favourite = turn;
                return self.answer(verdict, assumptions);
            }
            if remaining > 0 && self.members.len() == 1 && !self.members[0].engine.state.network.nonlinear.is_empty() {
                self.members.push(Member::new(&self.options, Strategy::Linearize));
            }
            turn = (turn + 1) % self.members.len();
        }
        Answer::Unknown
    }

    fn take_turn(&mut self, turn: usize, terms: &Terms, assumptions: &[Term], work: u64) -> (Option<Verdict>, u64) {
        let member = &mut self.members[turn];
        if !std::mem::replace(&mut member.is_started, true) {
            self.variables[member.variables..].iter().for_each(|&variable| member.engine.declare(terms, variable));
            self.assertions[member.assertions..].iter().for_each(|&formula| member.engine.assert(terms, formula));
            (member.variables, member.assertions) = (self.variables.len(), self.assertions.len());
            member.engine.start(terms, assumptions);
        }
        let asserted = self.assertions.len();
        self.assertions.extend_from_slice(assumptions);
        let claim = Claim { terms, variables: &self.variables, constraints: &self.assertions };
        let before = member.engine.state.statistics.work;
        let verdict = member.engine.run(&claim, before + work);
        self.assertions.truncate(asserted);
        (verdict, member.engine.state.statistics.work - before)
    }

    fn answer(&mut self, verdict: Verdict, assumptions: &[Term]) -> Answer {
        match verdict {
            Verdict::Refuted(places) => {
                self.core = places.into_iter().map(|place| assumptions[place]).collect();
                Answer::Unsatisfiable
            }
            Verdict::Solved(witness) => Answer::Satisfiable(witness),
            Verdict::Candidate(valuation) => Answer::Candidate(valuation),
        }
    }
}

impl Member {
    fn new(options: &Options, strategy: Strategy) -> Self {
        Member { engine: Engine::new(options, strategy), variables: 0, assertions: 0, is_started: false }
    }
}
