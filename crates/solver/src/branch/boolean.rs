//! Decides the most active Boolean variable, or failing that a literal of the open clause.

use crate::inference::Conflict;
use crate::literal::{BoolVar, Kind, Lit, Premise};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Technique};

pub struct BooleanDecision;

impl Technique for BooleanDecision {
    fn run(&mut self, Context { state, has_choices, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        *has_choices |= state.statistics.relaxation_lemmas == 0;
        let lit = match state.order.pop_unassigned(&state.trail) {
            Some(var) => phase(state, var),
            None => {
                let options = &state.open_clauses.options;
                options.iter().copied().find(|&lit| phase(state, lit.var()) == lit).unwrap_or(options[0])
            }
        };
        Ok(Effect::Decide(Premise::Lit(lit)))
    }
}

/// For a real atom, the truth value that costs the simplex no pivot. Otherwise the one that it last had.
fn phase(State { trail, simplex, network, order, .. }: &State, var: BoolVar) -> Lit {
    let atom = trail.atoms.get(var).filter(|atom| trail.kind(atom.var) == Kind::Real);
    let truth = atom.and_then(|atom| Some(simplex.value(network, atom.var)? <= *atom.threshold.as_ref()?));
    truth.map_or(order.saved_phase(var), |truth| var.lit(truth))
}
