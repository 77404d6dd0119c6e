//! Ellipsoids and polygons that fit the samples, in doubles.

use isat3_term::Sort;
use rug::Rational;

use crate::algebra::Polynomial;
use crate::algebra::dense::{self, Matrix};
use crate::algebra::rounding::up_to_digits;
use crate::proof::shape::{Role, Shape, State};

/// The samples miss the extremes of the inputs, and a level that is only just kept is hard to prove.
const MARGIN: f64 = 1.15;

fn row(state: &State, variables: &[usize]) -> Option<Vec<f64>> {
    variables.iter().map(|&place| Some(state.numbers[place].as_ref()?.to_f64())).collect()
}

/// The matrix of the affine map that fits the steps best, and what it leaves unexplained of each.
fn linear_part(steps: &[&[State; 2]], variables: &[usize], inputs: &[usize]) -> Option<(Matrix, Matrix)> {
    let (size, causes) = (variables.len(), [variables, inputs].concat());
    let rows = steps
        .iter()
        .filter_map(|step| Some(([row(&step[0], &causes)?, vec![1.0]].concat(), row(&step[1], variables)?)));
    let (before, after): (Matrix, Matrix) = rows.filter(|(before, after)| before[..size] != after[..]).unzip();
    (size >= 2 && before.len() > 2 * causes.len() + 2).then_some(())?;
    let gram = dense::inverse(&dense::product(&dense::transposed(&before), &before))?;
    let fit = dense::product(&gram, &dense::product(&dense::transposed(&before), &after))[..size].to_vec();
    Some((dense::transposed(&fit), dense::combined(1.0, &after, -1.0, &dense::product(&before, &fit))))
}

/// If the steps contract, these are forms whose ellipsoids they keep, each with a likely level: the smallest for the
/// inputs, and one that fits the map itself.
pub fn ellipsoids(
    shape: &Shape,
    steps: &[&[State; 2]],
    variables: &[usize],
) -> Option<Vec<(Polynomial, Option<Rational>)>> {
    let moves = |place: &&usize| {
        shape.sorts[**place] != Sort::Int
            && steps.iter().any(|step| step[0].numbers[**place] != step[1].numbers[**place])
    };
    let varies = |&place: &usize| steps.windows(2).any(|pair| pair[0][0].numbers[place] != pair[1][0].numbers[place]);
    let (variables, inputs): (Vec<usize>, Vec<usize>) = (
        variables.iter().filter(moves).copied().collect(),
        shape.with_role(Role::Input).into_iter().filter(varies).collect(),
    );
    let (map, pushes) = linear_part(steps, &variables, &inputs).or_else(|| linear_part(steps, &variables, &[]))?;
    let (unit, count) = (dense::identity(variables.len()), pushes.len() as f64);
    let middle = |column: &Vec<f64>| {
        [f64::min, f64::max].into_iter().map(|extreme| column.iter().copied().fold(column[0], extreme)).sum::<f64>()
            / 2.0
    };
    let drift: Vec<f64> = dense::transposed(&pushes).iter().map(middle).collect();
    // Most loops rest at 0.
    let is_off_centre = drift.iter().map(|push| push * push).sum::<f64>()
        > pushes.iter().flatten().map(|push| push * push).sum::<f64>() / count / 5.0;
    let drift = if is_off_centre { drift } else { vec![0.0; variables.len()] };
    let errors = dense::combined(1.0, &pushes, -1.0, &vec![drift.clone(); pushes.len()]);
    let centre = dense::transposed(&dense::product(
        &dense::inverse(&dense::combined(1.0, &unit, -1.0, &map))?,
        &dense::transposed(&vec![drift]),
    ))
    .remove(0);
    let noise = dense::product(&dense::transposed(&errors), &errors);
    let noise = dense::combined(1.0, &noise, 1e-4 * dense::trace(&noise) + 1e-30, &unit);
    let weighted = dense::product(&errors, &dense::inverse(&noise)?);
    let worst =
        errors.iter().zip(&weighted).map(|(a, b)| a.iter().zip(b).map(|(x, y)| x * y).sum()).fold(0.0, f64::max);
    // The sum of two ellipsoids lies within this one, for any share between 0 and 1.
    let reach = |share: f64, noise: &Matrix| {
        let solution = dense::lyapunov(&dense::combined(share.sqrt().recip(), &map, 0.0, &map), noise)?;
        Some(dense::combined(1.0 / (1.0 - share), &solution, 0.0, &unit))
    };
    let shares = || (1..60).map(|step| 1.0 - 0.87f64.powi(step));
    let smallest =
        shares().filter_map(|share| reach(share, &noise)).min_by(|a, b| dense::trace(a).total_cmp(&dense::trace(b)))?;
    let level =
        Rational::from_f64(MARGIN * worst / largest_entry(&dense::inverse(&smallest)?)).filter(|_| !inputs.is_empty());
    let candidates = [
        (Some(smallest), level.map(|level| up_to_digits(&level, 2))),
        (shares().find_map(|share| reach(share, &unit)), None),
    ];
    Some(
        candidates
            .into_iter()
            .filter_map(|(extent, level)| Some((ellipsoid(&extent?, &centre, &variables)?, level)))
            .collect(),
    )
}

fn largest_entry(matrix: &Matrix) -> f64 {
    matrix.iter().flatten().fold(0.0, |most, entry| most.max(entry.abs()))
}

/// The form whose level sets have this shape.
fn ellipsoid(extent: &Matrix, centre: &[f64], variables: &[usize]) -> Option<Polynomial> {
    let (matrix, mut form) = (dense::inverse(extent)?, Polynomial::default());
    let shifted = |index: usize| {
        Some(
            Polynomial::variable(variables[index])
                .plus(&-up_to_digits(&Rational::from_f64(centre[index])?, 3), &Polynomial::constant(1)),
        )
    };
    let largest = largest_entry(&matrix);
    for (i, j) in (0..variables.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let factor = (matrix[i][j] / largest * if i == j { 1e4 } else { 2e4 }).round();
        form = form.plus(&(Rational::from_f64(factor)? / 10_000), &shifted(i)?.times(&shifted(j)?));
    }
    Some(form)
}

/// The mean and the covariance.
fn moments(states: &[State], variables: &[usize]) -> Option<(Vec<f64>, Matrix)> {
    let rows: Matrix = Some(states.iter().filter_map(|state| row(state, variables)).collect::<Matrix>())
        .filter(|rows| !rows.is_empty())?;
    let mean: Vec<f64> =
        dense::transposed(&rows).iter().map(|column| column.iter().sum::<f64>() / rows.len() as f64).collect();
    let deviations = dense::combined(1.0, &rows, -1.0, &vec![mean.clone(); rows.len()]);
    Some((mean, dense::product(&dense::transposed(&deviations), &deviations)))
}

/// An ellipsoid of the same shape as the cloud of states.
pub fn around(states: &[State], variables: &[usize]) -> Option<Polynomial> {
    moments(states, variables).and_then(|(mean, covariance)| ellipsoid(&covariance, &mean, variables))
}

/// For each pair of variables, the slanted sides of a polygon that has the proportions of the cloud.
pub fn slants(states: &[State], variables: &[usize]) -> Vec<Polynomial> {
    const SLOPES: [f64; 3] = [0.4, 1.0, 2.5];
    let Some((_, covariance)) = moments(states, variables) else { return Vec::new() };
    let pairs = (0..variables.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let slant = |(i, j): (usize, usize), slope: f64| {
        let factor = up_to_digits(&Rational::from_f64((covariance[i][i] / covariance[j][j]).sqrt() * slope.abs())?, 2)
            * slope.signum() as i32;
        Some(Polynomial::variable(variables[i]).plus(&factor, &Polynomial::variable(variables[j])))
    };
    pairs
        .flat_map(|pair| {
            SLOPES.into_iter().flat_map(|slope| [slope, -slope]).filter_map(move |slope| slant(pair, slope))
        })
        .collect()
}

/// Ranges of the variables that hold, with room to spare, wherever a positive definite form is at most the limit.
pub fn envelope(form: &Polynomial, limit: &Rational) -> Option<Vec<(usize, [f64; 2])>> {
    let variables: Vec<usize> = form.variables().collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    let factor = |monomial: &[usize]| form.0.get(monomial).map_or(0.0, Rational::to_f64);
    let entry = |i: usize, j: usize| factor(&[i.min(j), i.max(j)]) / if i == j { 1.0 } else { 2.0 };
    let extent =
        dense::inverse(&variables.iter().map(|&i| variables.iter().map(|&j| entry(i, j)).collect()).collect())?;
    let slope: Matrix = variables.iter().map(|&place| vec![-factor(&[place]) / 2.0]).collect();
    let centre = dense::product(&extent, &slope);
    let level = limit.to_f64() - factor(&[]) + dense::product(&dense::transposed(&slope), &centre)[0][0];
    let range = |(index, &place): (usize, &usize)| {
        let radius = Some(1.2 * (level * extent[index][index]).sqrt())
            .filter(|radius| radius.is_finite() && extent[index][index] > 0.0)?;
        Some((place, [centre[index][0] - radius, centre[index][0] + radius]))
    };
    variables.iter().enumerate().map(range).collect()
}
