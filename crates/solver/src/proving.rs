//! The proof of a formula's refutation, and the second search that rids a proof of trusted steps.

use isat3_host::Stop;
use isat3_proof::Claim;
use isat3_term::{Formula, IntOp, Op, Problem, Sort, Term, Terms};

use crate::control::{Method, Options, Proofs};
use crate::proof::{ProofText, ProofWriter};
use crate::solver::Solver;

/// The kinds of trusted steps that `Proofs::Checkable` does without.
const AVOIDABLE: [&str; 5] = ["circuits", "coverings", "inverses", "relaxations", "residues"];

impl ProofText {
    /// The options and the work for a second search on these formulas, if its proof might need no trusted steps.
    /// This one has taken so much `work`.
    pub fn second_search(
        &self,
        work: u64,
        terms: &Terms,
        formulas: &[Term],
        options: &Options,
    ) -> Option<(Options, u64)> {
        let needs_trust = |term: Term| {
            matches!(terms.sort(term), Sort::Float(_)) || matches!(terms.op(term), Op::Int(IntOp::Bitwise(..)))
        };
        let is_avoidable = !self.trusted.is_empty() && self.trusted.iter().all(|kind| AVOIDABLE.contains(kind));
        if !is_avoidable || options.method != Method::All || terms.cone(formulas).into_iter().any(needs_trust) {
            return None;
        }
        let (factor, extra) = (options.tuning.checkable_factor, options.tuning.checkable_work);
        let work = work.saturating_mul(factor).min(work.saturating_add(10 * extra)).saturating_add(extra);
        Some((Options { proofs: Proofs::Checkable, ..options.clone() }, work))
    }

    pub fn or_better(self, second: Option<ProofText>) -> ProofText {
        second.filter(|second| second.trusted.len() < self.trusted.len()).unwrap_or(self)
    }
}

impl Solver {
    /// After the assertions alone have been refuted. Those that are no part of the formula are trusted as laws.
    pub fn prove(&self, terms: &Terms, formula: &Formula, stop: &Stop) -> ProofText {
        let write = |solver: &Solver| {
            let mut writer = ProofWriter::new("laws");
            writer.open(0, &formula.variables);
            writer.assume(terms, formula.constraint);
            solver.write_refutation(terms, None, &mut writer);
            writer.finish(terms, &Problem::Formula(formula.clone()), Claim::Unsatisfiable)
        };
        let first = write(self);
        let second = first.second_search(self.statistics().work, terms, self.assertions(), self.options());
        first.or_better(second.and_then(|(options, work)| {
            let mut solver = Solver::new(options);
            self.variables().iter().for_each(|&variable| solver.declare(terms, variable));
            self.assertions().iter().for_each(|&assertion| solver.assert(terms, assertion));
            solver.refutes(terms, &[], stop, work).then(|| write(&solver))
        }))
    }
}
