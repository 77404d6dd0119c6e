//! What techniques share.

use std::sync::Arc;

use fastrand::Rng;

use super::integer_splits::IntegerSplits;
use super::{Candidates, Flowpipes};
use crate::control::Options;
use crate::encode::Encoder;
use crate::exact::Fraction;
use crate::facts::Facts;
use crate::inference::Conflict;
use crate::literal::Lit;
use crate::plan::Plan;
use crate::state::State;

/// How a search treats nonlinear terms once no clause is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Split the box, and contract it with affine forms.
    Split,
    /// Add linear lemmas where the simplex's solution is wrong about a term.
    Linearize,
    /// Decide the polynomial part of each branch exactly.
    Algebra,
}

/// What the last affine forms said about splitting a variable.
#[derive(Clone, Copy, Default)]
pub struct SplitHint {
    pub weight_per_width: f64,
    pub prefers_high: bool,
}

pub struct Context {
    pub state: State,
    pub encoder: Encoder,
    /// Whoever relies on it updates it first.
    pub plan: Plan,
    pub strategy: Strategy,
    /// The user's minimum splitting width.
    pub minimum_width: Option<f64>,
    pub candidates: Candidates,
    pub split_hints: Vec<SplitHint>,
    pub flowpipes: Flowpipes,
    pub random: Rng,
    pub integer_splits: IntegerSplits,
    /// The coverings that have left their branch open.
    pub setbacks: u64,
    /// The last of those has led to case splits, so the next has an easier task.
    pub has_new_cases: bool,
    /// The problem itself has needed a Boolean decision, before any lemma could.
    pub has_choices: bool,
    /// Work that a technique pays in advance. The search idles until it has been counted.
    pub owed: u64,

    /// The simplex has met all exact bounds since the schedule last started from the top.
    pub is_linear_part_solved: bool,
    linear_point: Option<Arc<[Fraction]>>,
    facts: Option<Arc<Facts>>,
}

impl Context {
    pub fn new(options: &Options, strategy: Strategy, seed: u64) -> Self {
        let mut state = State::new(options);
        state.order.phase_seed = seed;
        state.ignores_flows = strategy != Strategy::Split;
        state.order.grow(1);
        Context {
            state,
            encoder: Encoder::default(),
            plan: Plan::default(),
            strategy,
            minimum_width: options.msw,
            candidates: Candidates::default(),
            split_hints: Vec::new(),
            random: Rng::with_seed(seed),
            is_linear_part_solved: false,
            linear_point: None,
            facts: None,
            integer_splits: IntegerSplits::default(),
            setbacks: 0,
            flowpipes: Flowpipes::default(),
            has_new_cases: false,
            has_choices: false,
            owed: 0,
        }
    }

    /// Forgets what is known only of the last branch.
    pub fn start_schedule(&mut self) {
        (self.is_linear_part_solved, self.linear_point, self.facts) = (false, None, None);
    }

    pub fn facts(&mut self) -> Result<Arc<Facts>, Conflict> {
        let facts = self.facts.take().map_or_else(|| Facts::of_branch(&mut self.state).map(Arc::new), Ok)?;
        Ok(self.facts.insert(facts).clone())
    }

    /// The simplex's solution, by variable. The linear part must be solved.
    pub fn linear_point(&mut self) -> Arc<[Fraction]> {
        debug_assert!(self.is_linear_part_solved);
        let State { simplex, network, statistics, .. } = &mut self.state;
        Arc::clone(self.linear_point.get_or_insert_with(|| {
            let point = simplex.model(network);
            // The checker's share is in proportion to this.
            statistics.work += 60 * point.len() as u64;
            point.into()
        }))
    }

    /// Leaves the trail at level 0.
    pub fn add_lemma(&mut self, lemma: super::Lemma) {
        self.state.backtrack(0);
        self.state.statistics.work += 300 * lemma.comparisons.len() as u64;
        let mut lits: Vec<Lit> = lemma.premises.into_iter().map(|premise| !self.state.literal_for(premise)).collect();
        let (is_noted, mut builder) = (self.state.journal.is_some(), self.encoder.builder(&mut self.state));
        let noted = lemma.comparisons.iter().filter(|_| is_noted);
        let described = noted.map(|(form, relation)| builder.described(form.clone(), *relation)).collect();
        lits.extend(lemma.comparisons.into_iter().map(|(form, relation)| builder.compare(form, relation)));
        self.state.require_of_simplex(&lits, lemma.evidence, described);
        self.state.backtrack(0);
    }
}
