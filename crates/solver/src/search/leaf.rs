//! What the search does once the Boolean structure is satisfied: solve the arithmetic, refute it, or divide it.

use isat3_certify::Claim;

use super::engine::{Engine, Progress, Strategy, Verdict};
use super::{State, proposal};
use crate::cdcl::{Bound, Conflict, Kind, Lit, NumVar, Premise};
use crate::encode::Relation;
use crate::exact::Fraction;
use crate::linear::IntegerStep;
use crate::network::LinearForm;
use crate::nonlinear::{self, Split, groebner, linearize};

/// One in this many fractional solutions is cut off rather than branched on.
const CUT_PERIOD: u64 = 16;

impl Engine {
    pub(super) fn work_on_leaf(&mut self, claim: &Claim, pause: u64) -> Progress {
        if !self.state.network.floats.is_empty() {
            self.check_linear_if_worthwhile(pause)?;
            if let Some(bound) = self.float_splitter.choose(&mut self.state, &mut self.random) {
                self.state.decide(Premise::Bound(bound));
                return Ok(None);
            }
        }
        if self.state.network.nonlinear.is_empty() || self.strategy == Strategy::Linearize {
            self.solve_relaxation(claim, pause)
        } else {
            self.narrow_box(claim, pause)
        }
    }

    /// Solves the linear part exactly, with nonlinear terms as free variables.
    fn solve_relaxation(&mut self, claim: &Claim, pause: u64) -> Progress {
        if self.state.simplex.are_pivots_costly() {
            let early = self.try_doubles_first(claim)?;
            if early.is_some() {
                return Ok(early);
            }
        }
        if !self.check_linear_in_full(pause)? || self.enforce_integers()? {
            return Ok(None);
        }
        let model = self.state.simplex.model(&self.state.network);
        // The checker's share is in proportion to this.
        self.state.statistics.work += 60 * model.len() as u64;
        let lemmas = linearize::violated_lemmas(&mut self.state, &mut self.plan, &model);
        if lemmas.is_empty() {
            let point = proposal::point(&self.state, &self.encoder, |var| model[var.index()].clone());
            if let Some(witness) = claim.holds_at(&point) {
                return Ok(Some(self.solved(claim, witness)));
            }
            return self.narrow_box(claim, pause);
        }
        if self.algebra_share.credit(self.state.statistics.work) > 0 {
            let outcome = groebner::refute(&mut self.state, &self.identities.expansions);
            self.algebra_share.charge(self.state.statistics.work, outcome.is_err());
            outcome?;
        }
        if self.witness_share.credit(self.state.statistics.work) > 0 {
            let start: Vec<f64> = self.plan.roots.iter().map(|root| model[root.index()].approximate()).collect();
            if let Some(verdict) = self.seek_witness(claim, &start) {
                return Ok(Some(verdict));
            }
        }
        self.state.backtrack(0);
        for lemma in lemmas {
            self.state.statistics.relaxation_lemmas += 1;
            self.add_lemma(lemma.guards.into_iter().map(|guard| !guard).collect(), lemma.comparisons);
        }
        Ok(None)
    }

    fn try_doubles_first(&mut self, claim: &Claim) -> Progress {
        if self.plan.update(&mut self.state) || self.witness_share.credit(self.state.statistics.work) > 0 {
            self.affine.refute(&mut self.state, &self.plan)?;
        }
        Ok(self.seek_witness_if_worthwhile(claim, false))
    }

    fn seek_witness_if_worthwhile(&mut self, claim: &Claim, is_linear_part_solved: bool) -> Option<Verdict> {
        if self.witness_share.credit(self.state.statistics.work) == 0 {
            return None;
        }
        self.plan.update(&mut self.state);
        let attempt = self.state.statistics.witness_attempts;
        let start = proposal::start(&self.state, &self.plan, attempt, is_linear_part_solved, &mut self.random);
        self.seek_witness(claim, &start)
    }

    /// Adds, at level 0, the clause of `lits` and of comparisons of forms with 0.
    pub(super) fn add_lemma(&mut self, mut lits: Vec<Lit>, comparisons: Vec<(LinearForm, Relation)>) {
        self.state.statistics.work += 300 * comparisons.len() as u64;
        let mut builder = self.encoder.builder(&mut self.state);
        lits.extend(comparisons.into_iter().map(|(form, relation)| builder.compare(form, relation)));
        self.state.require_of_simplex(&lits);
        self.state.backtrack(0);
    }

    /// Returns whether some integer had a fractional value, which is then excluded.
    fn enforce_integers(&mut self) -> Result<bool, Conflict> {
        self.branchings += 1;
        let State { simplex, trail, network, statistics, .. } = &mut self.state;
        match simplex.integer_step(trail, network, self.branchings.is_multiple_of(CUT_PERIOD), &mut statistics.work) {
            None => return Ok(false),
            Some(IntegerStep::Conflict(conflict)) => return Err(conflict),
            Some(IntegerStep::Cut(premises, cut)) => {
                self.state.statistics.cuts += 1;
                self.state.backtrack(0);
                let lits = premises.into_iter().map(|premise| !self.state.literal_for(premise)).collect();
                self.add_lemma(lits, vec![(cut, Relation::AtLeast)]);
            }
            Some(IntegerStep::Branch(var, floor)) => self.branch(var, &floor),
        }
        Ok(true)
    }

    fn branch(&mut self, var: NumVar, floor: &Fraction) {
        if let (cell, false) = Kind::Integer.locate(floor, false) {
            // Towards zero first, which keeps unbounded variables from running away.
            let below = Bound { side: var.upper(), cell };
            return self.state.decide(Premise::Bound(if floor.is_negative() { !below } else { below }));
        }
        self.state.backtrack(0);
        let excess = LinearForm::variable(var).minus(LinearForm::constant(floor.clone()));
        let below = self.encoder.builder(&mut self.state).compare(excess, Relation::AtMost);
        self.state.require_decided(below);
        self.state.backtrack(0);
    }

    fn narrow_box(&mut self, claim: &Claim, pause: u64) -> Progress {
        let is_linear_part_solved = self.check_linear_if_worthwhile(pause)?;
        if self.affine_share.credit(self.state.statistics.work) > 0 || self.plan.is_stale(&self.state) {
            let contracted = self.contract();
            self.affine_share.charge(self.state.statistics.work, contracted != Ok(false));

            if contracted? {
                return Ok(None);
            }
            self.splitter.learn(&self.state.trail, self.affine.influences(&self.plan, &mut self.state.statistics.work));
        }
        if let Some(verdict) = self.seek_witness_if_worthwhile(claim, is_linear_part_solved) {
            return Ok(Some(verdict));
        }
        match self.splitter.choose(&mut self.state, &self.plan) {
            Some(Split { is_fine: true, .. }) if self.candidates.is_overdue(self.state.statistics.work) => {}
            Some(Split { bound, .. }) => {
                self.state.decide(Premise::Bound(bound));
                return Ok(None);
            }
            None if self.plan.update(&mut self.state) => return Ok(None),
            None => {}
        }
        self.settle_small_box(claim, pause)
    }

    /// Every technique gets its turn, whatever its share, before the box is set aside.
    fn settle_small_box(&mut self, claim: &Claim, pause: u64) -> Progress {
        if self.contract()? {
            return Ok(None);
        }
        let start = proposal::middle(&self.state, &self.plan);
        self.witness_share.credit(self.state.statistics.work);
        if let Some(verdict) = self.seek_witness(claim, &start) {
            return Ok(Some(verdict));
        }
        if !self.check_linear_in_full(pause)? {
            return Ok(None);
        }
        let model = self.state.simplex.model(&self.state.network);
        let point = proposal::point(&self.state, &self.encoder, |var| model[var.index()].clone());
        self.state.statistics.work += 100 * model.len() as u64;
        if let Some(witness) = claim.holds_at(&point) {
            return Ok(Some(self.solved(claim, witness)));
        }
        // The boxes next to this one would fail alike, so a wider one goes.
        let levels = self.state.trail.level() as usize - self.splitter.levels_of_refinement(&self.state);
        self.candidates.set_aside(&mut self.state, levels, |state| proposal::current_box(state, &self.encoder));
        Ok(None)
    }

    fn seek_witness(&mut self, claim: &Claim, start: &[f64]) -> Option<Verdict> {
        self.state.statistics.witness_attempts += 1;
        let mut work = 0;
        let witness = nonlinear::seek_witness(&self.state, &self.plan, start, &mut work, &mut |value, work| {
            claim.holds_near(&proposal::point(&self.state, &self.encoder, value), work)
        });
        self.state.statistics.work += work;
        self.witness_share.charge(self.state.statistics.work, false);
        witness.map(|witness| self.solved(claim, witness))
    }

    /// A whole box tells the user more than a point, so it is preferred if it passes too.
    fn solved(&self, claim: &Claim, witness: isat3_term::Witness) -> Verdict {
        Verdict::Solved(proposal::widened(&self.state, &self.encoder, claim, witness))
    }
}
