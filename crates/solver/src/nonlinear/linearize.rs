//! Linear lemmas that cut off a simplex solution which is wrong about a nonlinear term: planes through the corners of
//! the box first, then through points ever closer to the solution. Simple numbers are tried before exact ones.

use isat3_interval::{Binary, Interval, Unary};

use super::plan::{Formula, Plan};
use crate::cdcl::{Lit, NumVar};
use crate::encode::Relation::{self, Above, AtLeast, AtMost, Below};
use crate::exact::Fraction;
use crate::icp::{Operation, Rule};
use crate::network::LinearForm;
use crate::search::State;

const MAX_OPERATIONS_PER_ROUND: usize = 24;
const REFINEMENTS: i32 = 14;
const MAX_POINT_BITS: u32 = 48;
const MAX_EXACT_EXPONENT: u32 = 16;

/// Comparisons of forms with 0, of which at least one holds.
pub type Clause = Vec<(LinearForm, Relation)>;

pub struct Lemma {
    /// The comparisons hold where all of these do.
    pub guards: Vec<Lit>,
    pub comparisons: Clause,
}

pub fn violated_lemmas(state: &mut State, plan: &mut Plan, model: &[Fraction]) -> Vec<Lemma> {
    if state.network.nonlinear.is_empty() {
        return Vec::new();
    }
    plan.update(state);
    let mut refiner = Refiner { state, model, work: 0 };
    let operations: Vec<&Operation> = plan
        .steps
        .iter()
        .filter_map(|step| match &step.formula {
            Formula::Operation(operation, _) => Some(operation),
            _ => None,
        })
        .collect();
    let families = operations
        .iter()
        .filter_map(|operation| Some((operation.guard, refiner.refine(operation)?)))
        .take(MAX_OPERATIONS_PER_ROUND);
    let mut lemmas: Vec<Lemma> = families
        .flat_map(|(guard, clauses)| {
            clauses.into_iter().map(move |comparisons| Lemma { guards: vec![guard], comparisons })
        })
        .collect();
    state.statistics.work += refiner.work;
    lemmas.extend(super::relate::lemmas(&operations, model, &mut state.statistics.work));
    lemmas
}

struct Refiner<'a> {
    state: &'a State,
    model: &'a [Fraction],
    work: u64,
}

impl Refiner<'_> {
    fn value(&self, var: NumVar) -> &Fraction {
        &self.model[var.index()]
    }

    /// Valid clauses, of which the model violates at least one.
    fn refine(&mut self, operation: &Operation) -> Option<Vec<Clause>> {
        let [z, x, y] = operation.slots;
        self.work += 20 + self.value(x).cost();
        match operation.rule {
            Rule::Binary(Binary::Mul) => self.refine_product(z, x, y),
            Rule::Binary(Binary::Div) => self.refine_product(x, z, y),
            Rule::Unary(Unary::Pow(exponent)) if exponent <= MAX_EXACT_EXPONENT => self.refine_power(z, x, exponent),
            Rule::Unary(Unary::Root(degree)) if degree <= MAX_EXACT_EXPONENT => self.refine_power(x, z, degree),
            Rule::Unary(rule) => self.refine_function(z, x, rule),
            _ => None,
        }
    }

    fn is_violated(&mut self, clause: &mut Clause) -> bool {
        self.work += 150;
        clause.iter_mut().all(|(form, relation)| {
            let total =
                form.tidy().iter().fold(Fraction::ZERO, |sum, (var, factor)| &sum + &(factor * self.value(*var)));
            !relation.holds(&total, &Fraction::ZERO)
        })
    }

    fn first_violated(&mut self, families: impl Iterator<Item = Vec<Clause>>) -> Option<Vec<Clause>> {
        families
            .into_iter()
            .find_map(|mut clauses| clauses.iter_mut().any(|clause| self.is_violated(clause)).then_some(clauses))
    }

    fn ends(&self, var: NumVar) -> Vec<Fraction> {
        let ends = var.sides().into_iter().filter_map(|side| self.state.simplex.bounds.value(side));
        ends.map(|end| end.real.clone()).filter(|end| end.bits() <= MAX_POINT_BITS).collect()
    }

    fn refine_product(&mut self, z: NumVar, x: NumVar, y: NumVar) -> Option<Vec<Clause>> {
        if self.value(x) * self.value(y) == *self.value(z) {
            return None;
        }
        let (x_ends, y_ends) = (self.ends(x), self.ends(y));
        let corners = x_ends.iter().flat_map(|a| y_ends.iter().map(|b| (a.clone(), b.clone())));
        let nearby = approximations(self.value(x).clone()).zip(approximations(self.value(y).clone()));
        let units = [(1, 0), (0, 1), (-1, 0), (0, -1)].map(|(a, b)| (Fraction::from(a), Fraction::from(b)));
        let points = [(Fraction::ZERO, Fraction::ZERO)].into_iter().chain(corners).chain(units).chain(nearby);
        self.first_violated(
            points.flat_map(|(a, b)| [false, true].map(|strict| tangent_plane([z, x, y], &a, &b, strict))),
        )
    }

    fn refine_power(&mut self, z: NumVar, x: NumVar, exponent: u32) -> Option<Vec<Clause>> {
        let value = self.value(x).clone();
        if value.power(exponent) == *self.value(z) {
            return None;
        }
        let touching = approximations(value.clone()).map(|a| vec![tangent(z, x, exponent, &a, value.is_negative())]);
        let signs = [Below, Above].map(|side| {
            let same_sign = if exponent.is_multiple_of(2) { Above } else { side };
            vec![
                compare(x, &Fraction::ZERO, if side == Below { AtLeast } else { AtMost }),
                compare(z, &Fraction::ZERO, same_sign),
            ]
        });
        let cells = (0..REFINEMENTS).filter_map(|level| dyadic_cell(&value, level));
        let halves =
            approximations(value.clone()).flat_map(|a| [(a.clone(), &a + &Fraction::ONE), (&a - &Fraction::ONE, a)]);
        let chords = cells.chain(halves).filter(|(p, q)| exponent.is_multiple_of(2) || !(p * q).is_negative());
        let chords = chords.map(|(p, q)| vec![chord(z, x, exponent, &p, &q)]);
        self.first_violated([signs.to_vec()].into_iter().chain(touching).chain(chords))
    }

    fn refine_function(&mut self, z: NumVar, x: NumVar, rule: Unary) -> Option<Vec<Clause>> {
        if let Some(clauses) = self.first_violated(exact_tangent(z, x, rule).into_iter()) {
            return Some(clauses);
        }
        let value = self.value(x).clone();
        if !rule.image(value.enclosure()).intersect(self.value(z).enclosure()).is_empty() {
            return None;
        }
        let cells = (0..REFINEMENTS).filter_map(|level| dyadic_cell(&value, level));
        self.first_violated(cells.filter_map(|(p, q)| band(z, x, rule, &p, &q)))
    }
}

fn compare(var: NumVar, limit: &Fraction, relation: Relation) -> (LinearForm, Relation) {
    (LinearForm::variable(var).minus(LinearForm::constant(limit.clone())), relation)
}

/// `z - slope * x - offset`
fn above_line(z: NumVar, x: NumVar, slope: &Fraction, offset: &Fraction) -> LinearForm {
    LinearForm::variable(z).minus(LinearForm::multiple(x, slope.clone())).minus(LinearForm::constant(offset.clone()))
}

/// Ever better simple approximations, ending in the value itself if that is short.
pub(super) fn approximations(value: Fraction) -> impl Iterator<Item = Fraction> {
    let scale = &value.abs().floor() + &Fraction::ONE;
    (1..=REFINEMENTS).map(move |level| {
        let tolerance = &scale * &Fraction::Small(1, 1 << (2 * level));
        let is_last = level == REFINEMENTS && value.bits() <= MAX_POINT_BITS;
        if is_last { value.clone() } else { Fraction::simplest_between(&(&value - &tolerance), &(&value + &tolerance)) }
    })
}

/// The cell around `value` in a grid that gets four times finer with each level.
fn dyadic_cell(value: &Fraction, level: i32) -> Option<(Fraction, Fraction)> {
    let magnitude = value.approximate().abs().max(1.0).log2().ceil();
    let width = Fraction::from_double((magnitude - 2.0 * f64::from(level)).exp2())?;
    let start = &(value / &width).floor() * &width;
    Some((start.clone(), &start + &width))
}

/// For `z = x * y`, the sign of `z - b*x - a*y + a*b = (x - a) * (y - b)` in each quadrant around `(a, b)`.
fn tangent_plane([z, x, y]: [NumVar; 3], a: &Fraction, b: &Fraction, strict: bool) -> Vec<Clause> {
    let plane = above_line(z, x, b, &-&(a * b)).minus(LinearForm::multiple(y, a.clone()));
    let (outside, sign) = if strict { (AtMost, Above) } else { (Below, AtLeast) };
    let quadrant = |(left, down): (bool, bool)| {
        vec![
            compare(x, a, outside.mirrored_if(left)),
            compare(y, b, outside.mirrored_if(down)),
            (plane.clone(), sign.mirrored_if(left != down)),
        ]
    };
    [(false, false), (false, true), (true, false), (true, true)].map(quadrant).into()
}

/// A power is convex, except that an odd one is concave below 0. `a` is 0 or lies on the side that `negative` names.
fn tangent(z: NumVar, x: NumVar, exponent: u32, a: &Fraction, negative: bool) -> Clause {
    let slope = &Fraction::from(i128::from(exponent)) * &a.power(exponent - 1);
    let excess = above_line(z, x, &slope, &(&a.power(exponent) - &(&slope * a)));
    if exponent.is_multiple_of(2) {
        return vec![(excess, AtLeast)];
    }
    vec![compare(x, &Fraction::ZERO, Below.mirrored_if(negative)), (excess, AtLeast.mirrored_if(negative))]
}

/// For an odd power, `p` and `q` must not have opposite signs.
fn chord(z: NumVar, x: NumVar, exponent: u32, p: &Fraction, q: &Fraction) -> Clause {
    let slope = &(&q.power(exponent) - &p.power(exponent)) / &(q - p);
    let excess = above_line(z, x, &slope, &(&p.power(exponent) - &(&slope * p)));
    vec![compare(x, p, Below), compare(x, q, Above), (excess, AtMost.mirrored_if(exponent % 2 == 1 && p.is_negative()))]
}

/// The function against its tangent of slope 1, on each side of the point where they touch. No band is as tight there.
fn exact_tangent(z: NumVar, x: NumVar, rule: Unary) -> Option<Vec<Clause>> {
    let (touch, offset, [left, right]) = match rule {
        Unary::Exp => (0, 1, [Above, Above]),
        Unary::Log => (1, -1, [Below, Below]),
        Unary::Sin | Unary::Atan => (0, 0, [Above, Below]),
        _ => return None,
    };
    let (touch, excess) = (Fraction::from(touch), above_line(z, x, &Fraction::ONE, &offset.into()));
    let beside = [(AtLeast, left), (AtMost, right)]
        .map(|(elsewhere, relation)| vec![compare(x, &touch, elsewhere), (excess.clone(), relation)]);
    let at = [AtMost, AtLeast]
        .map(|relation| vec![compare(x, &touch, Below), compare(x, &touch, Above), (excess.clone(), relation)]);
    Some([beside, at].concat())
}

/// Two parallel lines that enclose the function between `p` and `q`.
fn band(z: NumVar, x: NumVar, rule: Unary, p: &Fraction, q: &Fraction) -> Option<Vec<Clause>> {
    let cell = p.enclosure().hull(q.enclosure());
    let (slope, offset) = rule.linear_enclosure(cell)?;
    let tolerance = Fraction::from_double(offset.width() / 8.0)?;
    let (exact_slope, slope_tolerance) = (Fraction::from_double(slope)?, &tolerance / &(q - p));
    let simple_slope =
        Fraction::simplest_between(&(&exact_slope - &slope_tolerance), &(&exact_slope + &slope_tolerance));
    let Interval { lo, hi, .. } = offset + (&exact_slope - &simple_slope).enclosure() * cell;
    let (lo, hi) = (Fraction::from_double(lo)?, Fraction::from_double(hi)?);
    let lines = [
        (Fraction::simplest_between(&(&lo - &tolerance), &lo), AtLeast),
        (Fraction::simplest_between(&hi, &(&hi + &tolerance)), AtMost),
    ];
    let clause = |(offset, relation)| {
        vec![compare(x, p, Below), compare(x, q, Above), (above_line(z, x, &simple_slope, &offset), relation)]
    };
    Some(lines.map(clause).into())
}
