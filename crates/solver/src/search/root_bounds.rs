//! What the assertions are known to allow, for other engines to start from.

use isat3_interval::IntRange;
use isat3_term::{Range, Term};

use super::Search;
use crate::encode::{Handle, root_span};
use crate::literal::{Kind, NumVar, int_range};
use crate::technique::values;

impl Search {
    fn numeric(&self, variable: Term) -> Option<NumVar> {
        let (Handle::Number(var) | Handle::Float { rank: var, .. }) = self.context.encoder.handle(variable)? else {
            return None;
        };
        Some(var)
    }

    /// For a number, or for the rank of a float that is not NaN.
    pub fn known_range(&self, variable: Term) -> Option<Range> {
        let trail = &self.context.state.trail;
        self.numeric(variable).map(|var| values::range(trail.kind(var), trail.root_domain(var)))
    }

    /// The same for an integer or a rank.
    pub fn known_integers(&self, variable: Term) -> Option<IntRange> {
        let trail = &self.context.state.trail;
        self.numeric(variable)
            .filter(|&var| trail.kind(var) == Kind::Integer)
            .map(|var| int_range(trail.root_domain(var)))
    }

    /// Whether a float term may be NaN, and its lowest and highest rank otherwise.
    pub fn known_float(&self, term: Term) -> Option<(bool, [i128; 2])> {
        let (trail, (nan, mut rank)) = (&self.context.state.trail, self.context.encoder.float(term)?);
        let [lowest, highest] = root_span(trail, &mut rank).map(|end| end?.to_i128());
        Some((!trail.holds(!nan) || trail.level_of(nan.var()) > 0, [lowest?, highest?]))
    }
}
