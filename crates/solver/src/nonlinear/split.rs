//! Where to split the box: at a root, since the roots determine everything else.

use isat3_interval::Interval;

use super::Plan;
use super::influence::Influence;
use crate::cdcl::{Bound, Kind, NumVar, Premise, Trail};

use crate::search::State;

/// iSAT3's default minimum splitting width. Below it the search is on a budget.
const DEFAULT_WIDTH: f64 = 0.1;
/// Without a width from the user, splitting ends at this share of the magnitude, or of the declared width.
const FINEST_SHARE: f64 = 1e-13;
/// The weight of mere width, against influences that add up to 1.
const WIDTH_WEIGHT: f64 = 0.01;
/// An interval whose ends differ by more than this factor is split by magnitude.
const HUGE_RATIO: f64 = 1e4;

pub struct Split {
    pub bound: Bound,
    /// The interval was narrower than the default splitting width.
    pub is_fine: bool,
}

#[derive(Clone, Copy, Default)]
struct Preference {
    weight_per_width: f64,
    high: bool,
}

pub struct Splitter {
    minimum_width: Option<f64>,
    preferences: Vec<Preference>,
}

impl Splitter {
    pub fn new(minimum_width: Option<f64>) -> Self {
        Splitter { minimum_width, preferences: Vec::new() }
    }

    pub fn learn(&mut self, trail: &Trail, influences: Vec<Influence>) {
        self.preferences.resize(trail.numeric_count(), Preference::default());
        let total: f64 = influences.iter().map(|influence| influence.weight).sum();
        for Influence { root, weight, prefers_high } in influences {
            let weight_per_width =
                Some(weight / total / trail.interval(root).width()).filter(|weight| weight.is_finite());
            self.preferences[root.index()] =
                Preference { weight_per_width: weight_per_width.unwrap_or(0.0), high: prefers_high };
        }
    }

    pub fn choose(&mut self, state: &mut State, plan: &Plan) -> Option<Split> {
        state.statistics.work += 3 * plan.roots.len() as u64;
        let State { trail, network, .. } = &*state;
        self.preferences.resize(trail.numeric_count(), Preference::default());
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
        self.preferences[var.index()].weight_per_width * width + WIDTH_WEIGHT * width / scale.max(f64::MIN_POSITIVE)
    }

    fn split(&self, trail: &Trail, var: NumVar) -> Option<Split> {
        let (kind, interval, [upper, lower]) = (trail.kind(var), trail.interval(var), trail.domain(var));
        let finest =
            || FINEST_SHARE * interval.magnitude().max(trail.root_interval(var).width().min(1.0)).min(f64::MAX);
        if upper == -lower || kind == Kind::Real && interval.width() < self.minimum_width.unwrap_or_else(finest) {
            return None;
        }
        let cell = match (point_by_magnitude(interval), kind) {
            (Some(point), _) => kind.cell(point, false),
            (None, Kind::Real) => kind.cell(interval.midpoint(), false),
            (None, Kind::Integer) => (upper >> 1) + ((-lower) >> 1),
        };
        let below = Bound { side: var.upper(), cell: cell.clamp(-lower, upper - 1) };
        let high =
            if point_by_magnitude(interval).is_some() { interval.lo < 0.0 } else { self.preferences[var.index()].high };
        Some(Split {
            bound: if high { !below } else { below },
            is_fine: kind == Kind::Real && interval.width() < DEFAULT_WIDTH,
        })
    }

    /// How many of the latest decisions only refined a box that was small already.
    pub fn levels_of_refinement(&self, state: &State) -> usize {
        let trailing_splits =
            state.trail.decisions().rev().take_while(|decision| matches!(decision, Premise::Bound(_)));
        let splits = trailing_splits.count().min(state.real_splits());
        match state.statistics.boxes_set_aside % 8 {
            // Now and then the whole branch goes, or a tangent line would absorb the entire budget.
            7 => splits,
            _ if self.minimum_width.is_some() => 0,
            turn => splits - splits / (3 + 3 * turn as usize),
        }
    }
}

/// For an interval that spans many magnitudes, a point that parts the small ones from the large.
fn point_by_magnitude(interval: Interval) -> Option<f64> {
    let (near, far) = (0f64.clamp(interval.lo, interval.hi).abs().max(1.0), interval.magnitude());
    if far <= HUGE_RATIO * near && far.is_finite() {
        None
    } else if interval.lo < -1.0 && interval.hi > 1.0 {
        Some(0.0)
    } else {
        let point = (4.0 * near * near).min(near.sqrt() * far.sqrt()).min(f64::MAX);
        Some(if interval.hi > 1.0 { point } else { -point })
    }
}
