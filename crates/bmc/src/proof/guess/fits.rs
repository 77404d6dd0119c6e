//! Polynomials that samples suggest: those that a branch of the transition conserves, or that vanish at a location.

use rug::Rational;

use super::samples::Samples;
use crate::algebra::{Monomial, Polynomial, Subspace};
use crate::proof::shape::{Shape, State};

const MOST_CONSERVED: usize = 4;
/// Longer coefficients come from too few samples.
const MOST_BITS: u32 = 64;

pub fn monomials(variables: &[usize], degree: usize) -> Vec<Monomial> {
    let squares = variables.iter().flat_map(|&second| {
        variables.iter().take_while(move |&&first| first <= second).map(move |&first| vec![first, second])
    });
    variables.iter().map(|&place| vec![place]).chain(squares.filter(|_| degree > 1)).collect()
}

fn change(form: &Polynomial, [before, after]: &[State; 2]) -> Option<Rational> {
    Some(form.at(&after.numbers)? - form.at(&before.numbers)?)
}

fn is_simple(form: &Polynomial) -> bool {
    form.0.len() > 1 && form.as_bound().0.0.values().all(|factor| factor.numer().significant_bits() <= MOST_BITS)
}

/// Those of exactly this degree.
pub fn conserved(shape: &Shape, samples: &Samples, variables: &[usize], degree: usize) -> Vec<Polynomial> {
    let mut found = Vec::new();
    for steps in samples.modes.values() {
        let mut space = Subspace::spanned_by(monomials(variables, degree));
        steps.iter().for_each(|step| _ = space.restrict(|form| change(form, step)));
        space.basis.retain(|form| form.degree() == degree && is_simple(form));
        space.basis.sort_by_key(|form| form.0.len());
        found.extend(space.basis.into_iter().take(MOST_CONSERVED));
        // What the target compares may grow only as fast as a clock.
        let compared = shape
            .predicates
            .iter()
            .filter(|predicate| predicate.is_in_target)
            .filter_map(|predicate| predicate.difference.as_ref());
        for (form, clock) in compared
            .filter(|form| form.degree() == degree)
            .flat_map(|form| variables.iter().map(move |&place| (form, Polynomial::variable(place))))
        {
            let rate = steps
                .iter()
                .find_map(|step| Some(change(form, step)? / change(&clock, step).filter(|time| !time.is_zero())?));
            let rest = rate.map(|rate| form.clone().plus(&-rate, &clock).as_bound().0);
            found.extend(rest.filter(|rest| {
                is_simple(rest) && steps.iter().all(|step| change(rest, step).is_some_and(|change| change.is_zero()))
            }));
        }
    }
    found
}

/// Quadratic forms that are constant on all the states, which are those of one location.
pub fn vanishing(states: &[&State], variables: &[usize]) -> Vec<Polynomial> {
    let [mut linear, mut quadratic] =
        [1, 2].map(|degree| Subspace::spanned_by([Vec::new()].into_iter().chain(monomials(variables, degree))));
    let needed = quadratic.basis.len();
    for state in states {
        [&mut linear, &mut quadratic].into_iter().for_each(|space| _ = space.restrict(|form| form.at(&state.numbers)));
    }
    // Multiples of linear equations say nothing new.
    let distinct: std::collections::BTreeSet<Vec<_>> =
        states.iter().map(|state| variables.iter().map(|&place| &state.numbers[place]).collect()).collect();
    let is_telling = distinct.len() > needed + 2 && linear.basis.is_empty();
    quadratic.basis.into_iter().filter(|form| is_telling && is_simple(form)).take(MOST_CONSERVED).collect()
}
