//! Where to split the box: at a root, since the roots determine everything else.

use isat3_interval::Interval;
use isat3_tuning::Tuning;

use crate::cdcl::Trail;
use crate::inference::Conflict;
use crate::literal::{Bound, Kind, NumVar, Premise};
use crate::plan::{Formula, Plan};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, SplitHint, Technique};

pub struct RealSplit;

impl Technique for RealSplit {
    fn run(&mut self, context: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        let Context { state, plan, split_hints, minimum_width, candidates, .. } = context;
        if plan.is_stale(state) {
            plan.update(state);
        }
        state.statistics.work += 3 * plan.roots.len() as u64;
        split_hints.resize(state.trail.numeric_count(), SplitHint::default());
        let chooser = Chooser { minimum_width: *minimum_width, hints: split_hints, tuning: state.tuning };
        Ok(match chooser.choose(state, plan) {
            Some(Split { is_fine: true, .. }) if candidates.is_overdue(state) => Effect::Nothing,
            Some(Split { bound, .. }) => Effect::Decide(Premise::Bound(bound)),
            None if plan.update(state) => Effect::Again,
            None => Effect::Nothing,
        })
    }
}

/// Among these variables, preferring those that the others are computed from.
pub fn best_split(context: &mut Context, variables: impl Iterator<Item = NumVar> + Clone) -> Option<Bound> {
    let Context { state, plan, split_hints, minimum_width, .. } = context;
    plan.update(state);
    split_hints.resize(state.trail.numeric_count(), SplitHint::default());
    let chooser = Chooser { minimum_width: *minimum_width, hints: split_hints, tuning: state.tuning };
    let is_root =
        |var: &NumVar| plan.place(*var).is_some_and(|place| matches!(plan.steps[place].formula, Formula::Root));
    let split =
        chooser.best(&state.trail, variables.clone().filter(is_root)).or_else(|| chooser.best(&state.trail, variables));
    split.map(|split| split.bound)
}

struct Split {
    bound: Bound,
    /// The interval was narrower than the default splitting width.
    is_fine: bool,
}

struct Chooser<'a> {
    minimum_width: Option<f64>,
    hints: &'a [SplitHint],
    tuning: &'a Tuning,
}

impl Chooser<'_> {
    fn choose(&self, State { trail, network, .. }: &State, plan: &Plan) -> Option<Split> {
        let matters = |&root: &NumVar| plan.place(root).is_some_and(|place| plan.steps[place].uses > 0);
        let is_declared = |&var: &NumVar| network.is_declared(var);
        self.best(trail, plan.roots.iter().copied().filter(matters))
            .or_else(|| self.best(trail, network.integers.iter().copied()))
            .or_else(|| self.minimum_width.and_then(|_| self.best(trail, network.variables().filter(is_declared))))
    }

    fn best(&self, trail: &Trail, variables: impl Iterator<Item = NumVar>) -> Option<Split> {
        let mut best: Option<(f64, Split)> = None;
        for var in variables {
            let score = self.score(trail, var);
            if best.as_ref().is_none_or(|(other, _)| score > *other) {
                best = self.split(trail, var).map(|split| (score, split)).or(best);
            }
        }
        best.map(|(_, split)| split)
    }

    fn score(&self, trail: &Trail, var: NumVar) -> f64 {
        let interval = trail.interval(var);
        let (width, declared) = (interval.width(), trail.root_interval(var).width());
        if !width.is_finite() {
            return 2.0 + 1.0 / (1.0 + interval.lo.abs().min(interval.hi.abs()));
        }
        let scale = if declared.is_finite() { declared } else { 1.0 + interval.magnitude() };
        self.hints[var.index()].weight_per_width * width
            + self.tuning.width_weight * width / scale.max(f64::MIN_POSITIVE)
    }

    fn split(&self, trail: &Trail, var: NumVar) -> Option<Split> {
        let (kind, interval, [upper, lower]) = (trail.kind(var), trail.interval(var), trail.domain(var));
        let finest = || {
            self.tuning.finest_share * interval.magnitude().max(trail.root_interval(var).width().min(1.0)).min(f64::MAX)
        };
        if upper == -lower || kind == Kind::Real && interval.width() < self.minimum_width.unwrap_or_else(finest) {
            return None;
        }
        let cell = match (point_by_magnitude(interval, self.tuning.huge_ratio), kind) {
            (Some(point), _) => kind.cell(point, false),
            (None, Kind::Real) => kind.cell(interval.midpoint(), false),
            (None, Kind::Integer) => (upper >> 1) + ((-lower) >> 1),
        };
        let below = Bound { side: var.upper(), cell: cell.clamp(-lower, upper - 1) };
        let high = if point_by_magnitude(interval, self.tuning.huge_ratio).is_some() {
            interval.lo < 0.0
        } else {
            self.hints[var.index()].prefers_high
        };
        Some(Split {
            bound: if high { !below } else { below },
            is_fine: kind == Kind::Real && interval.width() < self.tuning.default_width,
        })
    }
}

/// For an interval that spans many magnitudes, a point that parts the small ones from the large.
fn point_by_magnitude(interval: Interval, huge_ratio: f64) -> Option<f64> {
    let (near, far) = (0f64.clamp(interval.lo, interval.hi).abs().max(1.0), interval.magnitude());
    if far <= huge_ratio * near && far.is_finite() {
        None
    } else if interval.lo < -1.0 && interval.hi > 1.0 {
        Some(0.0)
    } else {
        let point = (4.0 * near * near).min(near.sqrt() * far.sqrt()).min(f64::MAX);
        Some(if interval.hi > 1.0 { point } else { -point })
    }
}
