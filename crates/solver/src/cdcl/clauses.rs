//! The clause arena and unit propagation.
//!
//! A clause watches its first two literals. Unless it is satisfied, a watched literal is false only while its
//! falsification waits to be propagated.

use super::trail::ClauseRef;
use super::{Cause, Reason, Trail};
use crate::inference::{Conflict, Rule};
use crate::literal::{Lit, Premise};

/// Words before a clause's literals: its length, then its glue and flags.
pub(super) const HEADER: usize = 2;
pub(super) const LEARNED: u32 = 1 << 31;
/// Took part in a conflict since the last reduction.
pub(super) const USED: u32 = 1 << 30;
pub(super) const GLUE: u32 = USED - 1;
/// Set in a watch whose blocker is the clause's only other literal.
const BINARY: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause: if it holds, the clause need not be read.
    blocker: Lit,
    clause: u32,
}

#[derive(Default)]
pub struct Clauses {
    /// Headers are stored as literals too, so that a clause is a plain slice.
    pub(super) arena: Vec<Lit>,
    pub(super) watches: Vec<Vec<Watch>>,
    pub(super) learned_since_reduction: usize,
    pub(super) reductions: usize,
    propagated: usize,
}

impl Clauses {
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.arena[start + HEADER..][..self.arena[start].index()]
    }

    pub fn mark_used(&mut self, clause: ClauseRef) {
        self.arena[clause.0 as usize + 1].0 |= USED;
    }

    /// Needs two literals or more. Only learned clauses have a glue, and only they are ever deleted unsatisfied.
    pub fn add(&mut self, literals: &[Lit], glue: Option<u32>) -> ClauseRef {
        self.learned_since_reduction += usize::from(glue.is_some());
        self.store(literals, glue.map_or(0, |glue| LEARNED | glue))
    }

    pub(super) fn store(&mut self, literals: &[Lit], flags: u32) -> ClauseRef {
        let start =
            u32::try_from(self.arena.len()).ok().filter(|&start| start < BINARY).expect("under 8 GB of clauses");
        self.arena.extend([Lit(literals.len() as u32), Lit(flags)]);
        self.arena.extend_from_slice(literals);
        let needed = literals.iter().map(|lit| lit.index() | 1).max().unwrap_or(0) + 1;
        if self.watches.len() < needed {
            self.watches.resize_with(needed, Vec::new);
        }
        let clause = start | if literals.len() == 2 { BINARY } else { 0 };
        self.watches[literals[0].index()].push(Watch { blocker: literals[1], clause });
        self.watches[literals[1].index()].push(Watch { blocker: literals[0], clause });
        ClauseRef(start)
    }

    pub fn backtrack(&mut self, trail: &Trail) {
        self.propagated = self.propagated.min(trail.lits.len());
    }

    pub fn propagate(&mut self, trail: &mut Trail, work: &mut u64) -> Result<(), Conflict> {
        while let Some(&lit) = trail.lits.get(self.propagated) {
            self.propagated += 1;
            apply_atom(trail, lit)?;
            let Some(watches) = self.watches.get_mut((!lit).index()).filter(|list| !list.is_empty()) else {
                *work += 1;
                continue;
            };
            let mut watches = std::mem::take(watches);
            *work += 3 + watches.len() as u64 / 2;
            let falsified = self.visit(trail, !lit, &mut watches);
            self.watches[(!lit).index()] = watches;
            if let Some(clause) = falsified {
                self.mark_used(clause);
                return Err(trail
                    .conflict(self.literals(clause).iter().map(|&lit| Premise::Lit(!lit)).collect(), || Rule::Clause));
            }
        }
        Ok(())
    }

    /// Restores the invariant for the clauses that watch `falsified`, up to the first that has no literal left.
    #[inline]
    fn visit(&mut self, trail: &mut Trail, falsified: Lit, watches: &mut Vec<Watch>) -> Option<ClauseRef> {
        let (mut read, mut kept) = (0, 0);
        let mut conflict = None;
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            if trail.holds(watch.blocker) {
                continue;
            }
            let clause = ClauseRef(watch.clause & !BINARY);
            let mut other = watch.blocker;
            if watch.clause & BINARY == 0 {
                let start = clause.0 as usize;
                let length = self.arena[start].index();
                let literals = &mut self.arena[start + HEADER..][..length];
                other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
                watches[kept - 1].blocker = other;
                if trail.holds(other) {
                    continue;
                }
                if let Some(offset) = literals[2..].iter().position(|&lit| trail.value(lit) != Some(false)) {
                    let replacement = std::mem::replace(&mut literals[2 + offset], falsified);
                    (literals[0], literals[1]) = (other, replacement);
                    self.watches[replacement.index()].push(Watch { blocker: other, clause: clause.0 });
                    kept -= 1;
                    continue;
                }
            }
            if trail.value(other).is_some() {
                conflict = Some(clause);
                break;
            }
            trail.assign(other, Reason::Clause(clause));
        }
        watches.drain(kept..read);
        conflict
    }
}

/// Moves the bound that `lit` stands for, if any.
#[inline]
fn apply_atom(trail: &mut Trail, lit: Lit) -> Result<(), Conflict> {
    let Some(atom) = trail.atoms.get(lit.var()) else { return Ok(()) };
    let bound = atom.consequence(lit.is_positive());
    if trail.contradicts(bound) {
        return Err(trail.conflict(vec![Premise::Lit(lit), Premise::Bound(!bound)], || Rule::Atom));
    }
    if bound.cell < trail.limit(bound.side).cell {
        trail.tighten(bound, Cause::Atom(lit));
    }
    Ok(())
}
