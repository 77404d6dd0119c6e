//! From a cube that is blocked to a larger one.

use isat3_term::Sort;
use rug::Rational;

use super::cube::{Cube, Literal};
use super::{Blocking, Ic3};
use crate::algebra::Polynomial;
use crate::algebra::rounding::simplest_between;
use crate::proof::steps::QueryBudget;

/// Inequalities are added up only in a cube that has at most so many.
const MOST_SUMMANDS: usize = 5;
const QUERIES_FOR_A_SUM: usize = 3;

impl Ic3 {
    /// Drops literals, replaces pairs of inequalities by sums, and moves each bound outward.
    pub(super) fn generalize(&mut self, budget: &mut QueryBudget, mut cube: Cube, level: usize) -> Cube {
        // Bounds on single variables go first, since they are the likeliest to be accidents of one state.
        let mut order = cube.clone();
        order.sort_by_key(|literal| match literal {
            Literal::Bound { form, .. } if literal.is_about_data(&self.shape) => usize::from(form.0.len() > 1),
            _ => 2,
        });
        for literal in order {
            if cube.contains(&literal) {
                let without: Cube = cube.iter().filter(|&other| *other != literal).cloned().collect();
                cube = self.blocked_part(budget, &without, level).unwrap_or(cube);
            }
        }
        while let Some(merged) = self.merge_a_pair(budget, &cube, level) {
            cube = merged;
        }
        for place in 0..cube.len() {
            let weakenings = if cube[place].is_about_data(&self.shape) {
                cube[place].weakenings(&self.shape, &self.terms)
            } else {
                Vec::new()
            };
            let mut is_blocked = |weaker: &Literal| {
                let mut wider = cube.clone();
                wider[place] = weaker.clone();
                self.blocked_part(budget, &wider, level).is_some()
            };
            if let Some((_, rest)) = weakenings.split_first().filter(|(first, _)| is_blocked(first)) {
                // The bisection has tried this very one, so it is right even if blocking is not monotone.
                cube[place] = weakenings[rest.partition_point(is_blocked)].clone();
            }
        }
        cube
    }

    fn merge_a_pair(&mut self, budget: &mut QueryBudget, cube: &Cube, level: usize) -> Option<Cube> {
        let is_summand = |literal: &Literal| matches!(literal, Literal::Bound { form, .. } if literal.is_about_data(&self.shape) && form.variables().all(|place| !matches!(self.shape.sorts[place], Sort::Float(_))));
        let places: Vec<usize> = (0..cube.len()).filter(|&place| is_summand(&cube[place])).collect();
        let pairs = places.iter().flat_map(|&second| {
            places.iter().take_while(move |&&first| first < second).map(move |&first| [first, second])
        });
        pairs.filter(|_| places.len() <= MOST_SUMMANDS).find_map(|pair| self.merge(budget, cube, pair, level))
    }

    /// A Farkas interpolant is a weighted sum of the cube's inequalities. Each state that enters limits the weight.
    fn merge(&mut self, budget: &mut QueryBudget, cube: &Cube, pair: [usize; 2], level: usize) -> Option<Cube> {
        let [Some((first, is_strict)), Some((second, is_open))] = pair.map(|place| match &cube[place] {
            Literal::Bound { form, limit, is_strict } => {
                Some((Polynomial::constant(-limit.clone()).plus(&1.into(), form), *is_strict))
            }
            _ => None,
        }) else {
            return None;
        };
        let rest: Cube =
            (0..cube.len()).filter(|place| !pair.contains(place)).map(|place| cube[place].clone()).collect();
        let cancelling = first
            .variables()
            .filter_map(|place| Some(-Rational::from(first.coefficient(place)? / second.coefficient(place)?)));
        let favourites: Vec<Rational> = cancelling.chain([1.into()]).collect();
        for _ in 0..QUERIES_FOR_A_SUM {
            let (mut low, mut high) = (Rational::new(), None::<Rational>);
            for point in self.known_entrants(&rest, level) {
                match (point.value(&first)?, point.value(&second)?) {
                    (a, b) if a > 0 && b < 0 => high = [high, Some(-a / b)].into_iter().flatten().min(),
                    (a, b) if a < 0 && b > 0 => low = low.max(-a / b),
                    _ => {}
                }
            }
            let is_possible = |weight: &&Rational| **weight > low && high.as_ref().is_none_or(|high| *weight < high);
            high.as_ref().is_none_or(|high| *high > low).then_some(())?;
            let weight =
                favourites.iter().find(is_possible).cloned().unwrap_or_else(|| simplest_between(&low, high.as_ref()));
            let sum = Some(first.clone().plus(&weight, &second)).filter(|sum| sum.degree() > 0)?;
            let wider = [&rest[..], &[Literal::at_most_zero(&self.shape, &sum, is_strict || is_open)]].concat();
            if let Some(blocked) = self.blocked_part(budget, &wider, level) {
                return Some(blocked);
            }
        }
        None
    }

    fn blocked_part(&mut self, budget: &mut QueryBudget, cube: &[Literal], level: usize) -> Option<Cube> {
        if self.is_known_to_be_entered(cube, level) || self.meets_init(budget, cube) {
            return None;
        }
        if let Ok(Blocking::Blocked(core)) = self.reach(budget, cube, level) { Some(core) } else { None }
    }
}
