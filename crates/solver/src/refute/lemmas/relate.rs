//! Lemmas that relate two nonlinear terms, and hold on every scale: products with a common factor keep their order,
//! functions give equal results for equal arguments, and the square of a difference is not negative.

use isat3_interval::{Binary, Unary};
use rustc_hash::FxHashMap;

use super::points::approximations;
use crate::exact::Fraction;
use crate::inference::Rule;
use crate::literal::{Lit, NumVar, Premise};
use crate::network::Relation::{self, Above, AtLeast, AtMost, Below};
use crate::network::{LinearForm, Operation, Primitive};
use crate::state::State;
use crate::technique::Comparisons;
use crate::technique::Lemma;

/// `result` depends on `input` alone, given what it has in common with its siblings.
#[derive(Clone, Copy)]
struct Sibling {
    input: NumVar,
    result: NumVar,
    operation: NumVar,
    guard: Lit,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Common {
    Factor(NumVar),
    Function(Unary),
}

fn difference(a: NumVar, b: NumVar) -> LinearForm {
    LinearForm::variable(a).minus(LinearForm::variable(b))
}

/// Lemmas that the model violates.
pub fn lemmas(state: &State, operations: &[&Operation], model: &[Fraction], work: &mut u64) -> Vec<Lemma> {
    let (mut families, mut squares) = (FxHashMap::<Common, Vec<Sibling>>::default(), FxHashMap::default());
    for &&Operation { primitive: rule, slots: [z, x, y], guard } in operations {
        let roles = match rule {
            Primitive::Binary(Binary::Mul) => vec![(Common::Factor(x), y, z), (Common::Factor(y), x, z)],
            Primitive::Binary(Binary::Div) => vec![(Common::Factor(y), z, x), (Common::Factor(z), y, x)],
            Primitive::Unary(Unary::Pow(2)) => vec![(Common::Factor(x), x, z), (Common::Function(Unary::Pow(2)), x, z)],
            Primitive::Unary(function) => vec![(Common::Function(function), x, z)],
            _ => Vec::new(),
        };
        roles.into_iter().for_each(|(common, input, result)| {
            families.entry(common).or_default().push(Sibling { input, result, operation: z, guard })
        });
        squares.extend((rule == Primitive::Unary(Unary::Pow(2))).then_some((x, z)));
    }
    *work += 40 * operations.len() as u64;
    let mut found: Vec<Lemma> =
        operations.iter().filter_map(|operation| square_of_difference(state, operation, &squares, model)).collect();
    for (common, siblings) in &mut families {
        siblings.sort_by(|a, b| model[a.input.index()].cmp(&model[b.input.index()]));
        for pair in siblings.windows(2) {
            found.extend(order(*common, pair[0], pair[1], model).map(|comparisons| Lemma {
                premises: pair.iter().map(|sibling| Premise::Lit(sibling.guard)).collect(),
                comparisons,
                evidence: state.trail.evidence(|| Rule::Order { operations: [pair[0].operation, pair[1].operation] }),
            }));
        }
    }
    found.truncate(state.tuning.relating_lemmas);
    found
}

/// The model has `low.input <= high.input`.
fn order(common: Common, low: Sibling, high: Sibling, model: &[Fraction]) -> Option<Comparisons> {
    let value = |var: NumVar| &model[var.index()];
    let (is_tie, step, change) =
        (value(low.input) == value(high.input), difference(high.input, low.input), difference(high.result, low.result));
    let demand = |mut clause: Comparisons, relation: Relation| {
        clause.push((change.clone(), relation));
        (!relation.holds(value(high.result), value(low.result))).then_some(clause)
    };
    let (premises, falls) = match common {
        _ if is_tie => {
            return [AtMost, AtLeast]
                .into_iter()
                .find_map(|relation| demand(vec![(step.clone(), Below), (step.clone(), Above)], relation));
        }
        Common::Factor(factor) if value(factor).is_zero() => return None,
        Common::Factor(factor) => (
            vec![(LinearForm::variable(factor), AtMost.mirrored_if(value(factor).is_negative()))],
            value(factor).is_negative(),
        ),
        Common::Function(Unary::Pow(even)) if even % 2 == 0 => {
            // `high^n - low^n` has the sign of `high + low`.
            let total = value(low.input) + value(high.input);
            let middle = LinearForm::variable(low.input).plus(LinearForm::variable(high.input));
            if total.is_zero() {
                return [AtMost, AtLeast]
                    .into_iter()
                    .find_map(|relation| demand(vec![(middle.clone(), Below), (middle.clone(), Above)], relation));
            }
            (vec![(middle, AtMost.mirrored_if(total.is_negative()))], total.is_negative())
        }
        Common::Function(Unary::Sin | Unary::Cos | Unary::Abs) => return None,
        Common::Function(
            Unary::Pow(_)
            | Unary::Root(_)
            | Unary::Exp
            | Unary::Exp2
            | Unary::Exp10
            | Unary::Log
            | Unary::Log2
            | Unary::Log10
            | Unary::Atan,
        ) => (Vec::new(), false),
    };
    demand([premises, vec![(step, AtMost)]].concat(), Above.mirrored_if(falls))
}

/// `x^2 - 2*t * x*y + t^2 * y^2 >= 0`
fn square_of_difference(
    state: &State,
    operation: &Operation,
    squares: &FxHashMap<NumVar, NumVar>,
    model: &[Fraction],
) -> Option<Lemma> {
    let [z, x, y] = Some(operation.slots).filter(|_| operation.primitive == Primitive::Binary(Binary::Mul))?;
    let parts = [*squares.get(&x)?, z, *squares.get(&y)?];
    let [xx, xy, yy] = parts.map(|var| &model[var.index()]);
    let weights = |t: &Fraction| [Fraction::ONE, &Fraction::from(-2) * t, t * t];
    let best = (xx * yy < xy * xy && *yy > Fraction::ZERO).then(|| xy / yy);
    let mut slopes = [1, -1]
        .map(Fraction::from)
        .into_iter()
        .chain(best.into_iter().flat_map(|best| approximations(best, state.tuning).take(3)));
    let slope = slopes.find(|t| {
        weights(t)
            .iter()
            .zip([xx, xy, yy])
            .fold(Fraction::ZERO, |sum, (weight, value)| &sum + &(weight * value))
            .is_negative()
    })?;
    let summands = parts.into_iter().zip(weights(&slope));
    let square =
        summands.fold(LinearForm::default(), |form, (var, weight)| form.plus(LinearForm::multiple(var, weight)));
    let evidence = state.trail.evidence(|| Rule::Square { operations: parts, slope });
    Some(Lemma { premises: Vec::new(), comparisons: vec![(square, AtLeast)], evidence })
}
