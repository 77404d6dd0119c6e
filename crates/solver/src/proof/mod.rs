//! Writes the part of a journal that a refutation uses, in the format of docs/proof-format.md. Nothing here is trusted.

mod affine;
mod algebra;
mod equations;
mod lemmas;
mod names;
mod section;
mod spelling;
mod statements;
mod steps;

use std::collections::BTreeSet;
use std::fmt::Write;

use isat3_proof::Claim;
use isat3_term::{Op, Problem, Term, TermMap, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::journal::Excuse;
use crate::state::State;
use section::{Section, Writing};

/// Stands for the search in the contexts that only state terms.
const NO_JOURNAL: u64 = u64::MAX;

/// One proof, less its label.
pub struct ProofText {
    pub text: String,
    /// The kinds of its trusted steps.
    pub trusted: BTreeSet<&'static str>,
}

/// What a context may assume.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Premises {
    #[default]
    Run,
    Step,
}

/// What the checker will know, and all that is written so far.
#[derive(Default)]
struct Page {
    text: String,
    trusted: BTreeSet<Excuse>,
    /// The place and the step of each of the problem's variables.
    places: TermMap<[usize; 2]>,
    hypotheses: FxHashSet<(Term, bool)>,
    /// For an assertion that is no hypothesis.
    excuse: Excuse,
    operators: FxHashMap<Op, String>,
}

/// Collects the refutations, by any number of solvers, that make up one proof.
#[derive(Default)]
pub struct ProofWriter {
    page: Page,
    sections: FxHashMap<(u64, Premises), Section>,
    current: Option<usize>,
    premises: Premises,
    layer: usize,
}

/// The formulas, each with its sign, whose conjunction says that `formula` has this truth value.
pub fn signed_conjuncts(terms: &Terms, formula: Term, truth: bool) -> Vec<(Term, bool)> {
    let (mut pending, mut seen, mut parts) = (vec![(formula, truth)], FxHashSet::default(), Vec::new());
    while let Some((term, positive)) = pending.pop() {
        let operands = terms.operands(term).iter().rev();
        match (terms.op(term), positive) {
            _ if !seen.insert((term, positive)) => {}
            (Op::Not, _) => pending.extend(operands.map(|&operand| (operand, !positive))),
            (Op::And, true) | (Op::Or, false) => pending.extend(operands.map(|&operand| (operand, positive))),
            _ => parts.push((term, positive)),
        }
    }
    parts
}

impl ProofWriter {
    /// Steps that rest on an assertion which is no hypothesis are trusted, with this kind.
    pub fn new(excuse: &'static str) -> Self {
        ProofWriter { page: Page { excuse, ..Page::default() }, ..ProofWriter::default() }
    }

    /// Opens the layer of this step, whose variables are in the order of the problem's.
    pub fn open(&mut self, step: usize, variables: &[Term]) {
        for (place, &variable) in variables.iter().enumerate() {
            self.page.places.entry(variable).or_insert([place, step]);
        }
        self.layer = step;
    }

    /// Starts again from layer 0, without hypotheses.
    pub fn turn_to(&mut self, premises: Premises) {
        (self.premises, self.layer, self.page.hypotheses) = (premises, 0, FxHashSet::default());
    }

    /// The checker gives the formula at the current layer.
    pub fn assume(&mut self, terms: &Terms, formula: Term) {
        self.page.hypotheses.extend(signed_conjuncts(terms, formula, true));
    }

    pub fn state_invariant(&mut self, terms: &Terms, invariant: Term) {
        let (section, page) = self.enter(NO_JOURNAL);
        let name = section.state_cone(page, terms, invariant);
        _ = writeln!(page.text, "invariant t{name}");
    }

    /// Takes on trust that the goal, or without one the hypotheses, cannot hold.
    pub fn trust(&mut self, terms: &Terms, goal: Option<Term>, excuse: &'static str) {
        let (section, page) = self.enter(NO_JOURNAL);
        let name = goal.map(|goal| format!("t{} ", section.state_cone(page, terms, goal))).unwrap_or_default();
        _ = writeln!(page.text, "refuted {name}by trusted {excuse}");
        page.trusted.insert(excuse);
        self.deny(terms, goal);
    }

    /// Writes the last refutation of a search that keeps a journal. Its assumptions, but for the goal, are taken as hypotheses.
    pub(crate) fn write(&mut self, terms: &Terms, state: &State, goal: Option<Term>) {
        let journal = state.journal.as_ref().expect("the search keeps a journal");
        let (section, page) = self.enter(journal.id);
        Writing { section, page, terms, state, journal }.write_refutation(goal);
        self.deny(terms, goal);
    }

    /// The assertions that the last refutation uses, but that are no hypotheses.
    pub(crate) fn unproved(&mut self, terms: &Terms, state: &State) -> Vec<(Term, bool)> {
        let journal = state.journal.as_ref().expect("the search keeps a journal");
        let section = self.sections.entry((journal.id, self.premises)).or_default();
        Writing { section, page: &mut self.page, terms, state, journal }.select(None).unproved
    }

    fn deny(&mut self, terms: &Terms, goal: Option<Term>) {
        self.page.hypotheses.extend(goal.into_iter().flat_map(|goal| signed_conjuncts(terms, goal, false)));
    }

    /// Makes a journal's context the current one, with all layers open.
    fn enter(&mut self, journal: u64) -> (&mut Section, &mut Page) {
        let count = self.sections.values().filter(|section| section.number.is_some()).count();
        let (section, text) = (self.sections.entry((journal, self.premises)).or_default(), &mut self.page.text);
        match section.number {
            None => {
                _ = writeln!(text, "context {count} {}", if self.premises == Premises::Run { "run" } else { "step" })
            }
            Some(number) if self.current != Some(number) => _ = writeln!(text, "context {number}"),
            Some(_) => {}
        }
        self.current = Some(*section.number.get_or_insert(count));
        (std::mem::replace(&mut section.layer, self.layer)..self.layer).for_each(|_| text.push_str("layer\n"));
        (section, &mut self.page)
    }

    pub fn finish(self, terms: &Terms, problem: &Problem, claim: Claim) -> ProofText {
        let Page { mut text, trusted, .. } = self.page;
        text.insert_str(0, &format!("problem {:016x}\n{claim}\n", isat3_proof::text::digest(terms, problem)));
        text.push_str("end\n");
        ProofText { text, trusted }
    }
}
