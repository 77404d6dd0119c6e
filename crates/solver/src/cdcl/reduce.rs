//! Forgetting learned clauses, and the atoms that only they mentioned.

use isat3_tuning::Tuning;
use rustc_hash::FxHashMap;

use super::clauses::{GLUE, HEADER, LEARNED, USED};
use super::trail::ClauseRef;
use super::{Clauses, Order, Reason, Trail};
use crate::literal::BoolVar;

impl Clauses {
    pub fn should_reduce(&self, tuning: &Tuning) -> bool {
        self.learned_since_reduction as f64 >= tuning.first_reduction * (self.reductions as f64 + 1.0).sqrt()
    }

    /// Propagation must be complete.
    pub fn reduce(&mut self, trail: &mut Trail, order: &mut Order, tuning: &Tuning) {
        self.reductions += 1;
        self.learned_since_reduction = 0;
        let reasons = trail.lits.iter().filter_map(|lit| match trail.reason(lit.var()) {
            Reason::Clause(clause) if trail.level_of(lit.var()) > 0 => Some((clause.0, lit.var())),
            _ => None,
        });
        let reasons: FxHashMap<u32, BoolVar> = reasons.collect();
        let survivors = self.survivors(trail, &reasons, tuning);

        let old = std::mem::take(&mut self.arena);
        self.watches.iter_mut().for_each(Vec::clear);
        let mut mentioned = vec![false; trail.boolean_count()];
        for start in survivors {
            let literals = &old[start as usize + HEADER..][..old[start as usize].index()];
            let moved = self.store(literals, old[start as usize + 1].0 & !USED);
            literals.iter().for_each(|lit| mentioned[lit.var().index()] = true);
            if let Some(&var) = reasons.get(&start) {
                trail.set_reason(var, Reason::Clause(moved));
            }
        }

        let is_orphan = |&var: &BoolVar| {
            !mentioned[var.index()] && trail.atoms.is_transient(var) && trail.value(var.lit(true)).is_none()
        };
        let orphans: Vec<BoolVar> = (0..mentioned.len() as u32).map(BoolVar).filter(is_orphan).collect();
        order.forget(&orphans);
        trail.recycle(&orphans);
    }

    fn survivors(&self, trail: &Trail, reasons: &FxHashMap<u32, BoolVar>, tuning: &Tuning) -> Vec<u32> {
        let (mut kept, mut candidates) = (Vec::new(), Vec::new());
        let mut start = 0;
        while let Some(length) = self.arena.get(start as usize).map(|length| length.0) {
            let (flags, literals) = (self.arena[start as usize + 1].0, self.literals(ClauseRef(start)));
            let is_core =
                || flags & GLUE <= tuning.core_glue && !literals.iter().any(|lit| trail.atoms.is_transient(lit.var()));
            if reasons.contains_key(&start) {
                kept.push(start);
            } else if literals.iter().any(|&lit| trail.holds(lit) && trail.level_of(lit.var()) == 0) {
                // Satisfied for good.
            } else if flags & LEARNED == 0 || is_core() {
                kept.push(start);
            } else {
                candidates.push((flags & USED == 0, flags & GLUE, std::cmp::Reverse(start)));
            }
            start += HEADER as u32 + length;
        }
        candidates.sort_unstable();
        kept.extend(candidates[..candidates.len() / 2].iter().map(|candidate| candidate.2.0));
        kept.sort_unstable();
        kept
    }
}
