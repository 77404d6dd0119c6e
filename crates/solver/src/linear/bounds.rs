//! The exact bounds that the formula needs on the current branch, copied from the trail on demand.
//!
//! Rounded bounds from narrowing stay out: they would fill the tableau with long numbers. So do atoms with a truth
//! value that no clause asks for.

use super::conversions;
use crate::cdcl::Trail;
use crate::exact::{Delta, Fraction};
use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Kind, Lit, NumVar, Premise, Side};
use crate::network::Network;

const NONE: u32 = u32::MAX;

pub struct ExactBound {
    /// Bounds the variable itself, from above or from below.
    pub value: Delta,
    /// An atom of the variable, its own bound, or the same bound on the rank that it is converted from or to.
    pub premise: Premise,
    pub level: u32,
    side: Side,
    previous: u32,
}

#[derive(Default)]
pub struct Bounds {
    stack: Vec<ExactBound>,
    current: Vec<u32>,
    lits_seen: usize,
    events_seen: usize,
    /// Changes whenever a bound does.
    pub version: u64,
    /// Variables with a new bound, possibly repeated, until the simplex takes them.
    pub(super) changed: Vec<NumVar>,
}

impl Bounds {
    #[inline]
    pub fn get(&self, side: Side) -> Option<&ExactBound> {
        self.stack.get(*self.current.get(side.index())? as usize)
    }

    pub fn value(&self, side: Side) -> Option<&Delta> {
        self.get(side).map(|bound| &bound.value)
    }

    /// In the order in which they were read, which is by level.
    pub fn nth(&self, place: usize) -> Option<(Side, &ExactBound)> {
        self.stack.get(place).map(|bound| (bound.side, bound))
    }

    /// The side must have a bound.
    pub fn premise(&self, side: Side) -> Premise {
        self.get(side).expect("the side has a bound").premise
    }

    /// For bounds that contradict each other under these multipliers.
    pub(super) fn conflict(&self, trail: &Trail, multipliers: Vec<(Side, Fraction)>) -> Conflict {
        trail.conflict(multipliers.iter().map(|(side, _)| self.premise(*side)).collect(), || Rule::Farkas(multipliers))
    }

    pub fn is_free(&self, var: NumVar) -> bool {
        self.get(var.upper()).is_none() && self.get(var.lower()).is_none()
    }

    pub fn fixed_value(&self, var: NumVar) -> Option<&Fraction> {
        let (upper, lower) = (self.value(var.upper())?, self.value(var.lower())?);
        (upper == lower).then_some(&upper.real)
    }

    pub fn is_fixed_for_good(&self, var: NumVar) -> bool {
        var.sides().iter().all(|&side| self.get(side).is_some_and(|bound| bound.level == 0))
            && self.fixed_value(var).is_some()
    }

    /// Whether `value` lies beyond the bound on `side`.
    #[inline]
    pub fn excludes(&self, side: Side, value: &Delta) -> bool {
        self.value(side).is_some_and(|limit| if side.is_upper() { value > limit } else { value < limit })
    }

    /// Reads the trail in the order of time, so that the stack stays sorted by level.
    pub fn catch_up(&mut self, trail: &Trail, network: &Network, work: &mut u64) {
        self.current.resize(2 * trail.numeric_count(), NONE);
        *work += (trail.lits.len() - self.lits_seen + trail.events.len() - self.events_seen) as u64 / 2;
        loop {
            let event = trail.events.get(self.events_seen).filter(|event| event.lits_before as usize <= self.lits_seen);
            if let Some(event) = event {
                self.events_seen += 1;
                let Bound { side, cell } = Bound { side: event.side, cell: event.cell };
                let is_exact = |var| {
                    !network.is_sum(var) || network.conversions.contains_key(&var) || network.directions.contains(&var)
                };
                if trail.kind(side.var()) == Kind::Integer && is_exact(side.var()) {
                    self.read_integer(Bound { side, cell }, event.level);
                    self.read_conversions(trail, network, side.var(), event.level);
                }
            } else if let Some(&lit) = trail.lits.get(self.lits_seen) {
                self.lits_seen += 1;
                self.read_atom(trail, network, lit);
            } else {
                return;
            }
        }
    }

    pub fn read_integer(&mut self, bound @ Bound { side, cell }: Bound, level: u32) {
        let value = Delta::new(Fraction::from(if side.is_upper() { cell } else { -cell }), 0);
        self.tighten(side, value, Premise::Bound(bound), level);
    }

    fn read_conversions(&mut self, trail: &Trail, network: &Network, var: NumVar, level: u32) {
        let Some(conversions) = network.conversions.get(&var) else { return };
        let is_held = |&rank: &i128| trail.domain(var) == [rank, -rank] && rank.abs() < Kind::Integer.top();
        let Some(rank) = self.fixed_value(var).and_then(Fraction::to_i128).filter(is_held) else { return };
        for (real, range) in conversions.iter().map(|conversion| conversions::real_range(conversion, rank)) {
            for (is_upper, value) in [true, false].into_iter().zip(range).filter(|_| trail.kind(real) == Kind::Real) {
                let premise =
                    Premise::Bound(Bound { side: var.side(is_upper), cell: if is_upper { rank } else { -rank } });
                value.into_iter().for_each(|value| self.tighten(real.side(is_upper), value, premise, level));
            }
        }
    }

    pub fn read_atom(&mut self, trail: &Trail, network: &Network, lit: Lit) {
        let Some(atom) = trail.atoms.get(lit.var()).filter(|_| network.gates.is_wanted(lit)) else { return };
        let Some(threshold) = &atom.threshold else { return };
        let mut value = threshold.clone();
        match trail.kind(atom.var) {
            _ if lit.is_positive() => {}
            Kind::Integer => value.real += &Fraction::ONE,
            Kind::Real => value.infinitesimal += &Fraction::ONE,
        }
        self.tighten(atom.var.side(lit.is_positive()), value, Premise::Lit(lit), trail.level_of(lit.var()));
    }

    pub(super) fn tighten(&mut self, side: Side, value: Delta, premise: Premise, level: u32) {
        if self.value(side).is_none_or(|old| if side.is_upper() { value < *old } else { value > *old }) {
            let previous = std::mem::replace(&mut self.current[side.index()], self.stack.len() as u32);
            self.stack.push(ExactBound { value, premise, level, side, previous });
            if self.changed.len() > 4 * self.current.len() {
                self.changed.sort_unstable();
                self.changed.dedup();
            }
            self.changed.push(side.var());
            self.version += 1;
        }
    }

    pub fn backtrack(&mut self, trail: &Trail) {
        while let Some(bound) = self.stack.pop_if(|bound| bound.level > trail.level()) {
            self.current[bound.side.index()] = bound.previous;
            self.version += 1;
        }
        self.lits_seen = self.lits_seen.min(trail.lits.len());
        self.events_seen = self.events_seen.min(trail.events.len());
    }
}
