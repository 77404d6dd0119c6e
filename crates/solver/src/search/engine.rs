//! The search loop. It can pause anywhere and go on later, so that several engines can share one thread.

use isat3_certify::Claim;
use isat3_interval::IntRange;
use isat3_term::{Range, Term, Terms, Valuation, Witness};

use super::candidates::Candidates;
use super::share::Share;
use super::{State, proposal};
use crate::cdcl::cell::int_range;
use crate::cdcl::{Conflict, Kind, Lit, NumVar, Premise, Restarts};
use crate::control::{Halt, Halted, Options};
use crate::encode::{Encoder, Handle, Relation, root_span};
use crate::nonlinear::{Affine, FloatSplitter, Identities, Plan, Splitter};

/// Restarts are this much rarer among real splits, whose progress a restart partly loses.
const SPLIT_PATIENCE: u64 = 50;

/// How an engine treats nonlinear terms once the Booleans are settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Split the box, and contract it with affine forms.
    Split,
    /// Add linear lemmas where the simplex's solution is wrong about a term.
    Linearize,
}

pub enum Verdict {
    /// With the places of the assumptions that the refutation needs.
    Refuted(Vec<usize>),
    Solved(Witness),
    Candidate(Valuation),
    GaveUp,
}

pub(super) type Progress = Result<Option<Verdict>, Conflict>;

pub struct Engine {
    pub state: State,
    pub(super) strategy: Strategy,
    pub(super) encoder: Encoder,
    pub(super) assumptions: Vec<Lit>,
    pub(super) candidates: Candidates,
    pub(super) plan: Plan,
    pub(super) affine: Affine,
    pub(super) splitter: Splitter,
    pub(super) float_splitter: FloatSplitter,
    pub(super) simplex_share: Share,
    pub(super) affine_share: Share,
    early_affine_share: Share,
    pub(super) witness_share: Share,
    pub(super) random: fastrand::Rng,
    pub(super) branchings: u64,
    restarts: Restarts,
    pub(super) identities: Identities,
    pub(super) algebra_share: Share,
}

impl Engine {
    pub fn new(options: &Options, strategy: Strategy, seed: u64) -> Self {
        let mut state = State::new(options.mpr.unwrap_or(0.0));
        state.order.phase_seed = seed;
        state.order.grow(1);
        Engine {
            state,
            strategy,
            encoder: Encoder::default(),
            assumptions: Vec::new(),
            candidates: Candidates::default(),
            plan: Plan::default(),
            affine: Affine::default(),
            splitter: Splitter::new(options.msw),
            float_splitter: FloatSplitter::default(),
            simplex_share: Share::new(0.05, 60.0, 1e4),
            affine_share: Share::new(0.1, 20.0, 1e5),
            early_affine_share: Share::new(0.03, 40.0, 0.0),
            witness_share: Share::new(0.2, 0.0, 1e4),
            random: fastrand::Rng::with_seed(seed),
            branchings: 0,
            restarts: Restarts::new(),
            identities: Identities::default(),
            algebra_share: Share::new(0.1, 4.0, 1.0),
        }
    }

    pub fn declare(&mut self, terms: &Terms, variable: Term) {
        self.state.backtrack(0);
        self.encoder.declare(&mut self.state, terms, variable);
    }

    pub fn assert(&mut self, terms: &Terms, formula: Term, halt: &Halt) -> Result<(), Halted> {
        self.state.backtrack(0);
        self.encoder.assert(&mut self.state, terms, formula, halt)
    }

    fn numeric(&self, variable: Term) -> Option<NumVar> {
        let (Handle::Number(var) | Handle::Float { rank: var, .. }) = self.encoder.handle(variable)? else {
            return None;
        };
        Some(var)
    }

    /// What the assertions are known to allow for a number, or for the rank of a float that is not NaN.
    pub fn known_range(&self, variable: Term) -> Option<Range> {
        self.numeric(variable).map(|var| proposal::range(self.state.trail.kind(var), self.state.trail.root_domain(var)))
    }

    /// The same for an integer or a rank.
    pub fn known_integers(&self, variable: Term) -> Option<IntRange> {
        self.numeric(variable)
            .filter(|&var| self.state.trail.kind(var) == Kind::Integer)
            .map(|var| int_range(self.state.trail.root_domain(var)))
    }

    /// Whether the assertions allow a float term to be NaN, and what they allow for its rank otherwise.
    pub fn known_float(&self, term: Term) -> Option<(bool, [i128; 2])> {
        let (trail, (nan, mut rank)) = (&self.state.trail, self.encoder.float(term)?);
        let [lowest, highest] = root_span(trail, &mut rank).map(|end| end?.to_i128());
        Some((!trail.holds(!nan) || trail.level_of(nan.var()) > 0, [lowest?, highest?]))
    }

    /// Begins a search under new assumptions.
    pub fn start(&mut self, terms: &Terms, assumptions: &[Term], halt: &Halt) -> Result<(), Halted> {
        self.state.backtrack(0);
        self.candidates.reset(&mut self.state);
        self.assumptions = assumptions
            .iter()
            .map(|&formula| self.encoder.literal(&mut self.state, terms, formula, halt))
            .collect::<Result<_, _>>()?;
        self.state.network.gates.want(&self.assumptions);
        if self.strategy == Strategy::Linearize {
            for form in self.identities.find(&self.state.network, &mut self.state.statistics.work) {
                [Relation::AtMost, Relation::AtLeast]
                    .into_iter()
                    .for_each(|relation| self.add_lemma(Vec::new(), vec![(form.clone(), relation)]));
            }
        }
        self.state.backtrack(0);
        Ok(())
    }

    /// Searches until there is a verdict or work reaches `pause`.
    pub fn run(&mut self, claim: &Claim, pause: u64) -> Option<Verdict> {
        while !self.state.is_refuted {
            if let Some(valuation) = self.candidates.give_up(self.state.statistics.work) {
                return Some(Verdict::Candidate(valuation));
            }
            if self.state.statistics.work >= pause {
                return None;
            }
            match self.step(claim, pause) {
                Ok(None) => {}
                Ok(verdict) => return verdict,
                Err(conflict) => {
                    self.state.resolve(&conflict);
                    self.restarts.count_conflict();
                }
            }
        }
        Some(Verdict::Refuted(Vec::new()))
    }

    fn step(&mut self, claim: &Claim, pause: u64) -> Progress {
        if !self.state.propagate(pause)? {
            return Ok(None);
        }
        self.tidy();
        let State { frontier, trail, network, statistics, .. } = &mut self.state;
        let has_gap = frontier.find_gap(trail, &network.gates, &mut statistics.work);
        if let Some(assumption) = self.next_assumption() {
            return Ok(self.assume(assumption));
        }
        if !has_gap {
            return self.work_on_leaf(claim, pause);
        }
        if self.contract_early()? {
            return Ok(None);
        }
        self.check_linear_if_worthwhile(pause)?;
        let decision = self.choose_literal();
        self.state.decide(Premise::Lit(decision));
        Ok(None)
    }

    fn tidy(&mut self) {
        let state = &mut self.state;
        if state.clauses.should_reduce() {
            state.clauses.reduce(&mut state.trail, &mut state.order);
        }
        if self.restarts.are_due(1) && (self.restarts.are_due(SPLIT_PATIENCE) || state.real_splits() == 0) {
            self.restarts.advance();
            state.statistics.restarts += 1;
            state.backtrack(self.assumptions.len() as u32);
        }
    }

    fn next_assumption(&self) -> Option<Lit> {
        let level = self.state.trail.level() as usize;
        self.assumptions.get(level).copied().or(self.candidates.guard().filter(|_| level == self.assumptions.len()))
    }

    fn assume(&mut self, assumption: Lit) -> Option<Verdict> {
        if !self.state.trail.holds(!assumption) {
            self.state.decide(Premise::Lit(assumption));
            return None;
        }
        if self.candidates.guard() == Some(assumption) {
            return self.candidates.first().map(Verdict::Candidate);
        }
        let mut needed = self.state.decisions_behind(&[Premise::Lit(!assumption)]);
        needed.push(Premise::Lit(assumption));
        let places =
            (0..self.assumptions.len()).filter(|&place| needed.contains(&Premise::Lit(self.assumptions[place])));
        Some(Verdict::Refuted(places.collect()))
    }

    /// Affine forms also refute partial assignments, but with longer explanations than the simplex gives. So a linear
    /// problem uses them only once its exact numbers have grown long.
    fn contract_early(&mut self) -> Result<bool, Conflict> {
        let has_use = !self.state.network.nonlinear.is_empty() || self.state.simplex.are_pivots_costly();
        if self.early_affine_share.credit(self.state.statistics.work) == 0 || !has_use {
            return Ok(false);
        }
        let outcome = self.contract();
        self.early_affine_share.charge(self.state.statistics.work, outcome.is_err());
        outcome
    }

    pub(super) fn contract(&mut self) -> Result<bool, Conflict> {
        self.plan.update(&mut self.state);
        self.affine.contract(&mut self.state, &self.plan).inspect_err(|_| self.state.statistics.affine_conflicts += 1)
    }

    pub(super) fn check_linear_if_worthwhile(&mut self, pause: u64) -> Result<bool, Conflict> {
        let work = self.state.statistics.work;
        let credit = self.simplex_share.credit(work);
        if credit == 0 {
            return Ok(false);
        }
        let outcome = self.state.check_linear(pause.min(work + credit + 1000));
        self.simplex_share.charge(self.state.statistics.work, outcome.is_err());
        outcome
    }

    pub(super) fn check_linear_in_full(&mut self, pause: u64) -> Result<bool, Conflict> {
        self.simplex_share.credit(self.state.statistics.work);
        let outcome = self.state.check_linear(pause);
        self.simplex_share.charge(self.state.statistics.work, outcome.is_err());
        self.simplex_share.forgive();
        outcome
    }

    /// The most active variable, or failing that a literal that closes the frontier's gap.
    fn choose_literal(&mut self) -> Lit {
        match self.state.order.pop_unassigned(&self.state.trail) {
            Some(var) => self.agreeable(self.state.order.saved_phase(var)),
            None => {
                let options = &self.state.frontier.options;
                let agrees = |&lit: &Lit| self.agreeable(self.state.order.saved_phase(lit.var())) == lit;
                options.iter().copied().find(agrees).unwrap_or(options[0])
            }
        }
    }

    /// For a real atom, the truth value that costs the simplex no pivot.
    fn agreeable(&self, saved: Lit) -> Lit {
        let State { trail, simplex, network, .. } = &self.state;
        let atom = trail.atoms.get(saved.var()).filter(|atom| trail.kind(atom.var) == Kind::Real);
        let truth = atom.and_then(|atom| Some(simplex.value(network, atom.var)? <= *atom.threshold.as_ref()?));
        truth.map_or(saved, |truth| saved.var().lit(truth))
    }
}
