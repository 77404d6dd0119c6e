//! Model-based projection: of the states from which a step can satisfy some formulas, a polyhedron around one.

use std::collections::BTreeSet;

use isat3_term::{Assignment, Sort, Term, TermMap, Terms, Valuation};
use rug::Rational;

use super::cube::{Cube, Literal};
use super::implicant::{Constraint, Relation, implicant};
use crate::algebra::Polynomial;
use crate::proof::shape::{Role, Shape, State};

/// `next` are the variables after the step. Nothing if the solution is not exact, or the formulas not linear.
pub fn project(shape: &Shape, terms: &Terms, formulas: &[Term], next: &[Term], valuation: &Valuation) -> Option<Cube> {
    let (count, variables) = (next.len(), [&shape.variables, next].concat());
    let state = Some(State::of(valuation, &variables)).filter(|state| state.is_exact)?;
    let point: Assignment = variables.iter().copied().zip(state.values).collect();
    // A static variable keeps its first place.
    let places: TermMap<usize> =
        variables.iter().enumerate().rev().map(|(place, &variable)| (variable, place)).collect();
    let mut implicant = implicant(terms, formulas, &point, &places)?;
    let is_kept = |place: usize| place < count && shape.roles[place] != Role::Input;
    let unwanted: BTreeSet<usize> = implicant
        .constraints
        .iter()
        .flat_map(|constraint| constraint.sum.variables())
        .filter(|&place| !is_kept(place))
        .collect();
    for &place in &unwanted {
        let range = &shape.ranges[place % count];
        for (sign, end) in
            [(-1, &range.lower), (1, &range.upper)].into_iter().filter_map(|(sign, end)| Some((sign, end.as_ref()?)))
        {
            let sum =
                Polynomial::variable(place).plus(&-end.value.clone(), &Polynomial::constant(1)).scaled(&sign.into());
            implicant
                .constraints
                .push(Constraint { relation: if end.strict { Relation::Less } else { Relation::AtMost }, sum });
        }
    }
    let is_whole = |place: usize| shape.sorts[place % count] == Sort::Int;
    let constraints = eliminate(implicant.constraints, unwanted, &state.numbers, &is_whole);
    let mut cube: Cube = implicant
        .truths
        .into_iter()
        .filter(|truth| is_kept(truth.0))
        .map(|(place, truth)| Literal::Truth(place, truth))
        .collect();
    for Constraint { relation, sum } in constraints {
        let sides = [Some(sum.clone()), (relation == Relation::Equal).then(|| sum.scaled(&(-1).into()))];
        for literal in sides.iter().flatten().map(|side| Literal::at_most_zero(shape, side, relation == Relation::Less))
        {
            if !cube.iter().any(|known| known.implies(&literal)) && !follows_from_ranges(shape, &literal) {
                cube.retain(|known| !literal.implies(known));
                cube.push(literal);
            }
        }
    }
    Some(cube)
}

fn follows_from_ranges(shape: &Shape, literal: &Literal) -> bool {
    let Literal::Bound { form, limit, is_strict } = literal else { return false };
    let extreme = |(monomial, factor): (&Vec<usize>, &Rational)| {
        let range = &shape.ranges[monomial[0]];
        Some(if *factor > 0 { &range.upper } else { &range.lower }.as_ref()?.value.clone() * factor)
    };
    form.0
        .iter()
        .map(extreme)
        .sum::<Option<Rational>>()
        .is_some_and(|most| most < *limit || !is_strict && most == *limit)
}

/// Constraints that hold at the point, and wherever they hold leave values for the unwanted variables.
fn eliminate(
    constraints: Vec<Constraint>,
    mut unwanted: BTreeSet<usize>,
    point: &[Option<Rational>],
    is_whole: &dyn Fn(usize) -> bool,
) -> Vec<Constraint> {
    let tightened = |Constraint { relation, sum }: Constraint| {
        let (form, limit) = sum.as_bound();
        let (relation, limit) = match relation {
            Relation::Less if form.variables().all(is_whole) => (Relation::AtMost, limit.ceil() - 1),
            Relation::AtMost if form.variables().all(is_whole) => (Relation::AtMost, limit.floor()),
            _ => (relation, limit),
        };
        (form.degree() > 0).then(|| Constraint { relation, sum: form.plus(&-limit, &Polynomial::constant(1)) })
    };
    let mut constraints: Vec<Constraint> = constraints.into_iter().filter_map(tightened).collect();
    // Only then does an integer have a value wherever a real would.
    let can_solve = |constraint: &Constraint, place: usize| {
        !is_whole(place)
            || constraint.sum.coefficient(place).is_some_and(|factor| *factor.as_abs() == 1)
                && constraint.sum.variables().all(is_whole)
    };
    while let Some(&last) = unwanted.iter().find(|&&place| !is_whole(place)).or(unwanted.last()) {
        let mut equations = constraints.iter().filter(|constraint| constraint.relation == Relation::Equal);
        let solved = equations.find_map(|equation| {
            Some((
                equation.sum.variables().find(|&place| unwanted.contains(&place) && can_solve(equation, place))?,
                equation.clone(),
            ))
        });
        let place = solved.as_ref().map_or(last, |solved| solved.0);
        unwanted.remove(&place);
        let own: Vec<Constraint> =
            constraints.extract_if(.., |constraint| constraint.sum.coefficient(place).is_some()).collect();
        // Scaled so that the variable has the factor 1 or -1.
        let unit = |sum: &Polynomial| sum.scaled(&sum.coefficient(place).cloned().unwrap_or_default().abs().recip());
        let without = |constraint: &Constraint, pivot: &Polynomial| {
            let factor = constraint
                .sum
                .coefficient(place)
                .zip(pivot.coefficient(place))
                .map(|(own, other)| -Rational::from(own / other));
            constraint.sum.clone().plus(&factor.unwrap_or_default(), pivot)
        };
        let substitute = |pivot: &Polynomial| {
            own.iter().map(|constraint| Constraint { sum: without(constraint, pivot), ..*constraint }).collect()
        };
        let (lower, upper): (Vec<&Constraint>, Vec<&Constraint>) =
            own.iter().partition(|constraint| constraint.sum.coefficient(place).is_some_and(|factor| *factor < 0));
        let has_equation = own.iter().any(|constraint| constraint.relation == Relation::Equal);
        let (few, many) = if lower.len() <= upper.len() { (lower, upper) } else { (upper, lower) };
        let tightest = few
            .iter()
            .max_by_key(|constraint| (unit(&constraint.sum).at(point), constraint.relation == Relation::Less));
        let rest: Vec<Constraint> = match (solved, tightest) {
            (Some((_, equation)), _) => substitute(&equation.sum),
            (_, None) if !has_equation => Vec::new(),
            (_, Some(pivot)) if !has_equation && can_solve(pivot, place) => {
                let is_strict = |constraint: &Constraint| constraint.relation == Relation::Less;
                let resolve = |other: &Constraint, is_strict: bool| Constraint {
                    relation: if is_strict { Relation::Less } else { Relation::AtMost },
                    sum: without(other, &pivot.sum),
                };
                let opposite = many.iter().map(|other| resolve(other, is_strict(other) || is_strict(pivot)));
                opposite.chain(few.iter().map(|other| resolve(other, is_strict(other) && !is_strict(pivot)))).collect()
            }
            _ => substitute(
                &Polynomial::variable(place).plus(&-point[place].clone().unwrap_or_default(), &Polynomial::constant(1)),
            ),
        };
        constraints.extend(rest.into_iter().filter_map(tightened));
    }
    constraints
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(constraint: &Constraint, point: &[Option<Rational>]) -> bool {
        let value = constraint.sum.at(point).unwrap();
        match constraint.relation {
            Relation::Equal => value == 0,
            Relation::Less => value < 0,
            Relation::AtMost => value <= 0,
        }
    }

    #[test]
    fn a_projection_holds_the_point_and_only_points_that_extend() {
        let (mut random, mut others) = (fastrand::Rng::with_seed(3), 0);
        for round in 0..300 {
            // A real takes values on a grid that is finer than any bound here.
            let (is_whole, grid) = (round % 2 == 0, if round % 2 == 0 { 1 } else { 12 });
            let point: Vec<Option<Rational>> = (0..3).map(|_| Some(random.i32(-2..3).into())).collect();
            let constraints: Vec<Constraint> = std::iter::repeat_with(|| Constraint {
                relation: [Relation::Equal, Relation::Less, Relation::AtMost][random.usize(..3)],
                sum: [vec![], vec![0], vec![1], vec![2]]
                    .into_iter()
                    .map(|monomial| (monomial, random.i32(-3..4).into()))
                    .collect(),
            })
            .filter(|constraint| holds(constraint, &point))
            .take(4)
            .collect();
            let projected = eliminate(constraints.clone(), [2].into(), &point, &|place| is_whole || place < 2);
            assert!(
                projected.iter().all(|constraint| holds(constraint, &point) && constraint.sum.coefficient(2).is_none())
            );
            for (x, y) in (-2..3).flat_map(|x| (-2..3).map(move |y| (x, y))) {
                let at = |z: i32| [Some(x.into()), Some(y.into()), Some((z, grid).into())];
                if projected.iter().all(|constraint| holds(constraint, &at(0))) {
                    assert!(
                        (-17 * grid..17 * grid).any(|z| constraints.iter().all(|constraint| holds(constraint, &at(z)))),
                        "{constraints:?}"
                    );
                    others += 1;
                }
            }
        }
        assert!(others > 1000, "{others}");
    }
}
