//! Branches on an integer to which the simplex has given a fractional value.

use crate::inference::Conflict;
use crate::literal::{Bound, Kind, NumVar, Premise};
use crate::network::{LinearForm, Relation};
use crate::technique::{Context, Effect, Goal, Technique};

pub struct IntegerBranch;

impl Technique for IntegerBranch {
    fn run(&mut self, Context { state, encoder, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        // A narrow range is soon exhausted; an unbounded one can be branched on forever.
        let width = |var: &NumVar| state.trail.interval(*var).width();
        let narrowest = state.simplex.fractional(&state.network).min_by(|a, b| width(a).total_cmp(&width(b)));
        let Some(var) = narrowest else { return Ok(Effect::Nothing) };
        let floor = state.simplex.attached_value(var).floor();
        if let (cell, false) = Kind::Integer.locate(&floor, false) {
            // Towards zero first, which keeps unbounded variables from running away.
            let below = Bound { side: var.upper(), cell };
            return Ok(Effect::Decide(Premise::Bound(if floor.is_negative() { !below } else { below })));
        }
        // Beyond the cells, only an atom is exact.
        state.backtrack(0);
        let excess = LinearForm::variable(var).minus(LinearForm::constant(floor));
        let below = encoder.builder(state).compare(excess, Relation::AtMost);
        state.require_decided(below);
        state.backtrack(0);
        Ok(Effect::Again)
    }
}
