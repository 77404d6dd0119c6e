//! Finds a clause of the formula, asserted or within a gate, that does not yet rest on true literals.
//!
//! Everything before the two cursors is justified by the levels up to the current one.

use crate::cdcl::Trail;
use crate::literal::Lit;
use crate::network::{Gate, Gates};

#[derive(Clone, Copy, Default)]
struct Cursors {
    requirement: usize,
    lit: usize,
}

#[derive(Default)]
pub struct OpenClauses {
    cursors: Cursors,
    saved: Vec<Cursors>,
    /// After `find_next` succeeds: unassigned literals, any of which would help.
    pub options: Vec<Lit>,
}

impl OpenClauses {
    pub fn open_level(&mut self) {
        self.saved.push(self.cursors);
    }

    pub fn backtrack(&mut self, level: u32) {
        self.cursors = self.saved[level as usize];
        self.saved.truncate(level as usize);
    }

    /// Whether there is an open clause. Propagation must be complete.
    pub fn find_next(&mut self, trail: &Trail, gates: &Gates, work: &mut u64) -> bool {
        while let Some(clause) = gates.requirements.get(self.cursors.requirement) {
            *work += 1;
            if self.is_open(trail, clause.iter().copied()) {
                return true;
            }
            self.cursors.requirement += 1;
        }
        while let Some(&lit) = trail.lits.get(self.cursors.lit) {
            *work += self.cursors.lit as u64 & 1;
            let is_open = match gates.get(lit).filter(|_| gates.is_wanted(lit)) {
                Some(Gate::And(inputs)) if !lit.is_positive() => {
                    self.is_open(trail, inputs.iter().map(|&input| !input))
                }
                Some(&Gate::Ite([condition, ..])) => self.is_open(trail, [condition, !condition].into_iter()),
                _ => false,
            };
            if is_open {
                return true;
            }
            self.cursors.lit += 1;
        }
        false
    }

    fn is_open(&mut self, trail: &Trail, clause: impl Iterator<Item = Lit> + Clone) -> bool {
        if clause.clone().any(|lit| trail.holds(lit)) {
            return false;
        }
        self.options.clear();
        self.options.extend(clause.filter(|&lit| trail.value(lit).is_none()));
        true
    }
}
