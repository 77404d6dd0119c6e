//! Tells the journal of inferences, if there is one.

use super::State;
use crate::icp::Explanations;
use crate::journal::{Because, Excuse, Journal, View};
use crate::literal::{Lit, Premise};

impl State {
    #[inline]
    pub fn journal_with<T>(&mut self, note: impl FnOnce(&mut Journal, View, &Explanations) -> T) -> Option<T> {
        let journal = self.journal.as_mut()?;
        let (trail, clauses, network, bounds) = (&self.trail, &self.clauses, &self.network, &self.simplex.bounds);
        let view = View { trail, clauses, network, bounds, defined: &self.icp.defined };
        Some(note(journal, view, self.icp.explanations.as_ref()?))
    }

    /// What the encoder adds from now on, up to its next term, cannot be checked.
    pub fn distrust(&mut self, excuse: Excuse) {
        self.journal.iter_mut().for_each(|journal| _ = journal.doubt.get_or_insert(excuse));
    }

    /// The literal's value at level 0, on which the encoder is going to rely.
    #[inline]
    pub fn consult(&mut self, lit: Lit) -> Option<bool> {
        let value = self.trail.value(lit);
        if let (Some(journal), Some(truth)) = (&mut self.journal, value) {
            journal.consulted.push(Premise::Lit(lit.negated_if(!truth)));
        }
        value
    }

    #[inline]
    pub(super) fn journal_clause(&mut self, lits: &[Lit], open: &[Lit], because: impl FnOnce(&mut State) -> Because) {
        if self.journal.is_some() {
            self.journal_with(|journal, view, _| journal.catch_up(view));
            let because = because(self);
            self.journal_with(|journal, view, _| journal.add_clause(view, lits, open, because));
        }
    }

    /// The definitions fix the variable of the atom.
    pub fn because_atom_is_constant(&self, lit: Lit) -> Because {
        Because::Constant(self.trail.atoms.get(lit.var()).map(|atom| (atom.var, 1.into())).into_iter().collect())
    }

    /// For a clause of an encoding that has no rule.
    pub fn unchecked(&mut self) -> Because {
        Because::Trusted(self.journal.as_ref().and_then(|journal| journal.doubt).unwrap_or("encoding"))
    }
}
