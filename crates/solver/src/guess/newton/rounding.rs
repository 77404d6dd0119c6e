//! Offers a numerical solution to the checker, simple numbers first: they read better, and thin solutions such as
//! `x = 1/3` are only found exactly this way.

use isat3_term::Witness;

use super::descent::Descent;
use crate::exact::Fraction;
use crate::literal::{Kind, NumVar};

const GRIDS: [f64; 5] = [1.0, 8.0, 256.0, 65536.0, 16777216.0];
const TOLERANCES: [f64; 3] = [1e-2, 1e-4, 1e-7];

/// Takes a value for each variable, and adds its effort to a work counter.
pub type Checker<'a> = dyn FnMut(&dyn Fn(NumVar) -> Fraction, &mut u64) -> Option<Witness> + 'a;

pub fn propose(descent: &mut Descent, checker: &mut Checker) -> Option<Witness> {
    let found = descent.point.clone();
    let on_grid =
        GRIDS.iter().map(|grid| exact_roots(&found, |value| Fraction::from_double((value * grid).round() / grid)));
    let as_fractions = TOLERANCES.iter().map(|tolerance| exact_roots(&found, |value| simplest_near(value, *tolerance)));
    let as_found = std::iter::once_with(|| exact_roots(&found, Fraction::from_double));
    let mut previous = None;
    for mut roots in on_grid.chain(as_fractions).chain(as_found).flatten() {
        descent.simulation.work += 40 * roots.len() as u64;
        keep_range_ends(descent, &mut roots);
        descent.simulation.run(&roots.iter().map(Fraction::approximate).collect::<Vec<_>>());
        if !descent.is_close() || previous.as_ref() == Some(&roots) {
            continue;
        }
        let mut work = 0;
        let witness = checker(&|var| value_of(descent, &roots, var), &mut work);
        descent.simulation.work += work;
        if witness.is_some() {
            return witness;
        }
        previous = Some(roots);
    }
    None
}

fn exact_roots(point: &[f64], round: impl Fn(f64) -> Option<Fraction>) -> Option<Vec<Fraction>> {
    point.iter().map(|&value| round(value)).collect()
}

pub(super) fn simplest_near(value: f64, tolerance: f64) -> Option<Fraction> {
    // Ends on a decimal grid keep the continued fraction in machine words.
    let end = |offset: f64| {
        Some(
            &Fraction::from_double((value / tolerance + offset).round())?
                / &Fraction::from_double(tolerance.recip().round())?,
        )
    };
    Some(Fraction::simplest_between(&end(-1.0)?, &end(1.0)?))
}

/// A root that was rounded past an end of its range, or sits on the double next to one, takes that end exactly.
fn keep_range_ends(descent: &Descent, roots: &mut [Fraction]) {
    for ((value, window), var) in roots.iter_mut().zip(&descent.roots).zip(&descent.plan.roots) {
        let rough = value.approximate();
        let side = if rough >= window.hi { Some(var.upper()) } else { (rough <= window.lo).then_some(var.lower()) };
        if let Some(end) = side.and_then(|side| descent.state.simplex.bounds.value(side)) {
            value.clone_from(&end.real);
        }
    }
}

fn value_of(descent: &Descent, roots: &[Fraction], var: NumVar) -> Fraction {
    let Some(place) = descent.plan.place(var) else { return Fraction::ZERO };
    if let Ok(index) = descent.roots.binary_search_by_key(&place, |root| root.place) {
        return roots[index].clone();
    }
    let value = descent.simulation.values[place];
    let simulated =
        || Fraction::from_double(if descent.state.trail.kind(var) == Kind::Integer { value.round() } else { value });
    descent.state.simplex.bounds.fixed_value(var).cloned().or_else(simulated).unwrap_or(Fraction::ZERO)
}
