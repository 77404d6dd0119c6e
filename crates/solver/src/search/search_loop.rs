//! The search loop. It can pause anywhere and go on later, so that several engines can share one thread.

use isat3_certify::Claim;
use isat3_term::{Term, Terms, Valuation, Witness};
use rustc_hash::FxHashSet;

use super::cubes::Split;
use super::schedule::{Moment, Schedule};
use crate::cdcl::Restarts;
use crate::control::{Halt, Halted, Options};
use crate::inference::Conflict;
use crate::journal::EntryId;
use crate::literal::{Lit, Premise};
use crate::state::State;
use crate::technique::values;
use crate::technique::{Context, Effect, Strategy};

pub enum Verdict {
    /// With the places of the assumptions that the refutation needs.
    Refuted(Vec<usize>),
    Solved(Witness),
    Candidate(Valuation),
    GaveUp,
}

pub struct Search {
    pub context: Context,
    schedule: Schedule,
    pub(super) assumptions: Vec<Lit>,
    /// With a journal, the entries of their formulas.
    statements: Vec<EntryId>,
    restarts: Restarts,
}

impl Search {
    pub fn new(options: &Options, strategy: Strategy, seed: u64) -> Self {
        let (context, schedule) = (Context::new(options, strategy, seed), Schedule::new(options.tuning));
        Search { context, schedule, assumptions: Vec::new(), statements: Vec::new(), restarts: Restarts::new() }
    }

    pub fn declare(&mut self, terms: &Terms, variable: Term) {
        let Context { state, encoder, .. } = &mut self.context;
        state.backtrack(0);
        encoder.declare(state, terms, variable);
    }

    pub fn assert(&mut self, terms: &Terms, formula: Term, halt: &Halt) -> Result<(), Halted> {
        let Context { state, encoder, .. } = &mut self.context;
        state.backtrack(0);
        encoder.assert(state, terms, formula, halt)
    }

    /// Begins a search under new assumptions, to which the cube adds its own.
    pub fn start(
        &mut self,
        claim: &Claim,
        assumptions: &[Term],
        cube: &[(Split, bool)],
        halt: &Halt,
    ) -> Result<(), Halted> {
        let Context { state, encoder, candidates, .. } = &mut self.context;
        state.backtrack(0);
        candidates.reset(state);
        let lits = assumptions.iter().map(|&formula| encoder.literal(state, claim.terms, formula, halt));
        self.assumptions = lits.collect::<Result<_, _>>()?;
        self.statements =
            assumptions.iter().filter_map(|&formula| encoder.statement(state, claim.terms, formula)).collect();
        for (split, side) in cube {
            self.assumptions.push(split.literal(state, encoder, claim.terms, halt)?.negated_if(!side));
        }
        state.network.gates.want(&self.assumptions);
        if let Err(conflict) = self.run_techniques(Moment::QueryStart, claim, u64::MAX) {
            self.context.state.resolve(&conflict);
        }
        self.context.state.backtrack(0);
        Ok(())
    }

    /// Searches until there is a verdict or work reaches `pause`.
    pub fn run(&mut self, claim: &Claim, pause: u64) -> Option<Verdict> {
        while !self.context.state.is_refuted {
            let work = self.pay_debt(pause);
            if let Some(valuation) = self.context.candidates.give_up(work) {
                return Some(Verdict::Candidate(valuation));
            }
            if work >= pause {
                return None;
            }
            match self.step(claim, pause) {
                Ok(None) => {}
                Ok(verdict) => return verdict,
                Err(conflict) => {
                    self.context.state.resolve(&conflict);
                    self.restarts.count_conflict();
                }
            }
        }
        self.context.state.journal.iter_mut().for_each(|journal| journal.conclude_absurdity());
        Some(Verdict::Refuted(Vec::new()))
    }

    /// Returns the work so far.
    fn pay_debt(&mut self, pause: u64) -> u64 {
        let Context { state, owed, .. } = &mut self.context;
        let payment = pause.saturating_sub(state.statistics.work).min(*owed);
        (state.statistics.work, *owed) = (state.statistics.work + payment, *owed - payment);
        state.statistics.work
    }

    fn step(&mut self, claim: &Claim, pause: u64) -> Result<Option<Verdict>, Conflict> {
        if !self.context.state.propagate(pause)? {
            return Ok(None);
        }
        self.reduce_and_restart();
        let State { open_clauses, trail, network, statistics, .. } = &mut self.context.state;
        let is_open = open_clauses.find_next(trail, &network.gates, &mut statistics.work);
        match self.next_assumption() {
            Some(assumption) => Ok(self.assume(assumption)),
            None => self.run_techniques(if is_open { Moment::OpenClause } else { Moment::Leaf }, claim, pause),
        }
    }

    fn run_techniques(&mut self, moment: Moment, claim: &Claim, pause: u64) -> Result<Option<Verdict>, Conflict> {
        let (events, context) = (self.context.state.trail.events.len(), &mut self.context);
        let outcome = self.schedule.run(moment, context, claim, pause);
        match outcome.inspect_err(|conflict| context.state.audit_conflict(conflict))? {
            Effect::Nothing | Effect::Again => {}
            Effect::Narrowed => context.state.audit_deductions(events),
            Effect::Decide(decision) => context.state.decide(decision),
            Effect::Lemmas(lemmas) => lemmas.into_iter().for_each(|lemma| context.add_lemma(lemma)),
            // A whole box tells the user more than a point, so it is preferred if it passes too.
            Effect::Solved(witness) => {
                return Ok(Some(Verdict::Solved(values::widened(&context.state, &context.encoder, claim, witness))));
            }
        }
        Ok(None)
    }

    fn reduce_and_restart(&mut self) {
        let state = &mut self.context.state;
        if state.clauses.should_reduce(state.tuning) {
            state.reduce_clauses();
        }
        let (unit, patience) = (state.tuning.restart_unit, state.tuning.split_patience);
        if self.restarts.are_due(unit) && (self.restarts.are_due(unit * patience) || state.real_splits() == 0) {
            self.restarts.advance();
            state.statistics.restarts += 1;
            state.backtrack(self.assumptions.len() as u32);
        }
    }

    fn next_assumption(&self) -> Option<Lit> {
        let level = self.context.state.trail.level() as usize;
        self.assumptions.get(level).copied().or(self
            .context
            .candidates
            .guard()
            .filter(|_| level == self.assumptions.len()))
    }

    fn assume(&mut self, assumption: Lit) -> Option<Verdict> {
        let Context { state, candidates, .. } = &mut self.context;
        if !state.trail.holds(!assumption) {
            state.decide(Premise::Lit(assumption));
            return None;
        }
        if candidates.guard() == Some(assumption) {
            return candidates.first().map(Verdict::Candidate);
        }
        let decisions = state.decisions_behind(&[Premise::Lit(!assumption)]);
        let needed: FxHashSet<Lit> =
            decisions.into_iter().map(|decision| state.literal_for(decision)).chain([assumption]).collect();
        let places: Vec<usize> =
            (0..self.assumptions.len()).filter(|&place| needed.contains(&self.assumptions[place])).collect();
        state.journal_with(|journal, view, explanations| {
            let core = places.iter().map(|&place| (self.statements[place], self.assumptions[place]));
            journal.refute_assumptions(view, explanations, assumption, core.collect());
        });
        Some(Verdict::Refuted(places))
    }
}
