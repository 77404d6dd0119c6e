//! The formulas that are given or proved, taken apart into their conjuncts.

use isat3_term::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Known {
    /// How many are open.
    pub layers: usize,
    /// The first layer at which each formula has this truth value.
    since: FxHashMap<(Term, bool), usize>,
    absurd_since: Option<usize>,
}

/// The formulas, with their truth values, that together say the same.
fn parts(terms: &Terms, formula: Term, truth: bool) -> Option<impl Iterator<Item = (Term, bool)>> {
    let inner = match (terms.op(formula), truth) {
        (Op::Not, _) => !truth,
        (Op::And | Op::Bool(true), true) | (Op::Or | Op::Bool(false), false) => truth,
        _ => return None,
    };
    Some(terms.operands(formula).iter().map(move |&operand| (operand, inner)))
}

impl Known {
    pub fn learn(&mut self, terms: &Terms, formula: Term, truth: bool, layer: usize) {
        let mut pending = vec![(formula, truth)];
        while let Some(fact) = pending.pop() {
            if self.since.get(&fact).is_none_or(|&since| layer < since) {
                self.since.insert(fact, layer);
                pending.extend(parts(terms, fact.0, fact.1).into_iter().flatten());
            }
        }
    }

    pub fn holds(&self, terms: &Terms, formula: Term, truth: bool, layer: usize) -> bool {
        let (mut pending, mut seen) = (vec![(formula, truth)], FxHashSet::default());
        while let Some(fact) = pending.pop() {
            if self.since.get(&fact).is_none_or(|&since| layer < since) && seen.insert(fact) {
                let Some(parts) = parts(terms, fact.0, fact.1) else { return self.is_absurd(layer) };
                pending.extend(parts);
            }
        }
        true
    }

    pub fn note_absurdity(&mut self, layer: usize) {
        self.absurd_since = Some(self.absurd_since.map_or(layer, |since| since.min(layer)));
    }

    pub fn is_absurd(&self, layer: usize) -> bool {
        self.absurd_since.is_some_and(|since| since <= layer)
    }
}
