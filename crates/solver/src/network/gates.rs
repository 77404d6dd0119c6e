//! The Boolean structure of the formula, and which truth values it asks for.
//!
//! A literal is *wanted* if some asserted clause could rely on it. Once every asserted clause and every true, wanted
//! gate rests on true literals, all remaining Booleans may stay unassigned.

use std::sync::Arc;

use crate::literal::Lit;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    And(Arc<[Lit]>),
    /// Condition, then, else.
    Ite([Lit; 3]),
}

#[derive(Default)]
pub struct Gates {
    by_variable: Vec<Option<Gate>>,
    wanted: Vec<bool>,
    /// The asserted clauses that were not satisfied from the start.
    pub requirements: Vec<Box<[Lit]>>,
}

impl Gates {
    pub fn define(&mut self, output: Lit, gate: Gate) {
        self.by_variable.resize(output.var().index(), None);
        self.by_variable.push(Some(gate));
    }

    /// The gate whose output, or its negation, is `lit`.
    pub fn get(&self, lit: Lit) -> Option<&Gate> {
        self.by_variable.get(lit.var().index())?.as_ref()
    }

    #[inline]
    pub fn is_wanted(&self, lit: Lit) -> bool {
        self.wanted.get(lit.index()).is_some_and(|&wanted| wanted)
    }

    pub fn want(&mut self, lits: &[Lit]) {
        let mut pending = lits.to_vec();
        while let Some(lit) = pending.pop() {
            if self.wanted.len() <= lit.index() {
                self.wanted.resize(lit.index() + 1, false);
            }
            if std::mem::replace(&mut self.wanted[lit.index()], true) {
                continue;
            }
            let signed = |input: &Lit| input.negated_if(!lit.is_positive());
            match self.get(lit) {
                Some(Gate::And(inputs)) => pending.extend(inputs.iter().map(signed)),
                Some(Gate::Ite([condition, yes, no])) => {
                    pending.extend([*condition, !*condition, signed(yes), signed(no)])
                }
                None => {}
            }
        }
    }
}
