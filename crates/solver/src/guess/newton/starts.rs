//! Values of the plan's roots to descend from.

use isat3_interval::Interval;

use crate::literal::NumVar;
use crate::plan::Plan;
use crate::state::State;
use crate::technique::Flowpipes;

pub fn middle(state: &State, plan: &Plan) -> Vec<f64> {
    plan.roots.iter().map(|&root| state.trail.interval(root).midpoint()).collect()
}

pub fn small(state: &State, plan: &Plan, random: &mut fastrand::Rng) -> Vec<f64> {
    plan.roots.iter().map(|&root| sample_small(state.trail.root_interval(root), random)).collect()
}

/// Successive attempts take turns between several kinds of guess.
pub fn varied(
    state: &State,
    plan: &Plan,
    attempt: u64,
    has_linear_solution: bool,
    random: &mut fastrand::Rng,
) -> Vec<f64> {
    let guess = |&root: &NumVar| {
        let (current, declared) = (state.trail.interval(root), state.trail.root_interval(root));
        let linear = || state.simplex.value(&state.network, root).map(|value| value.real.approximate());
        match attempt % 6 {
            0 => current.midpoint(),
            2 if has_linear_solution => linear().filter(|value| value.is_finite()).unwrap_or(0.0),
            1 | 4 => sample(declared, random),
            3 => sample_small(declared, random),
            _ => sample(current, random),
        }
    };
    plan.roots.iter().map(guess).collect()
}

/// Within the box, and mostly with the durations that the flowpipes suggest. Extremes tend to start in a corner.
pub fn along_flowpipes(
    state: &State,
    plan: &Plan,
    pipes: &Flowpipes,
    attempt: u64,
    random: &mut fastrand::Rng,
) -> Vec<f64> {
    let guess = |root: &NumVar| {
        let current = state.trail.interval(*root);
        match (
            pipes.likely_durations.get(root).filter(|likely| (current.lo..=current.hi).contains(*likely)),
            attempt % 4,
        ) {
            // A long flow is costly to shoot, and its slopes mislead.
            (Some(_), 1) => current.lo + (current.width() * random.f64().powi(4)).min(1e3),
            (Some(&likely), 0 | 2) => likely,
            (None, 0) if current.width().is_finite() => current.midpoint(),
            (None, 2) if current.width().is_finite() => {
                if random.bool() {
                    current.lo
                } else {
                    current.hi
                }
            }
            _ => sample(current, random),
        }
    };
    plan.roots.iter().map(guess).collect()
}

fn sample(interval: Interval, random: &mut fastrand::Rng) -> f64 {
    if interval.width().is_finite() {
        interval.lo + random.f64() * interval.width()
    } else {
        sample_small(interval, random)
    }
}

/// A value near the one closest to zero, since ranges are often far wider than their solutions.
fn sample_small(interval: Interval, random: &mut fastrand::Rng) -> f64 {
    let anchor = 0f64.clamp(interval.lo, interval.hi);
    let around = Interval::closed((anchor - 2.0).max(interval.lo), (anchor + 2.0).min(interval.hi));
    around.lo + random.f64() * (around.hi - around.lo)
}
