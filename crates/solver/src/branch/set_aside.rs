//! Gives up on a box that can be neither refuted nor certified, and looks elsewhere.

use crate::inference::Conflict;
use crate::literal::Premise;
use crate::technique::values;
use crate::technique::{Context, Effect, Goal, Technique};

pub struct SetAside;

impl Technique for SetAside {
    fn run(&mut self, context: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        // The boxes next to this one would fail alike, so a wider one goes.
        let levels = context.state.trail.level() as usize - levels_of_refinement(context);
        let Context { state, encoder, candidates, .. } = context;
        candidates.set_aside(state, levels, |state| values::current_box(state, encoder));
        Ok(Effect::Again)
    }
}

/// How many of the latest decisions only refined a box that was small already.
fn levels_of_refinement(Context { state, minimum_width, .. }: &Context) -> usize {
    let trailing_splits = state.trail.decisions().rev().take_while(|decision| matches!(decision, Premise::Bound(_)));
    let splits = trailing_splits.count().min(state.real_splits());
    match state.statistics.boxes_set_aside % 8 {
        // Now and then the whole branch goes, or a tangent line would absorb the entire budget.
        7 => splits,
        _ if minimum_width.is_some() => 0,
        turn => splits - splits / (3 + 3 * turn as usize),
    }
}
