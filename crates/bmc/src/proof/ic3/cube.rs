//! Sets of states that IC3 blocks: conjunctions of linear inequalities, truth values and the model's own comparisons.

use std::rc::Rc;

use isat3_term::{Enclosure, FloatOp, FloatValue, Op, Sort, Term, Terms, Valuation, Value};
use rug::Rational;

use crate::algebra::Polynomial;
use crate::proof::shape::{Role, Shape, State};

/// It names no term, so it outlives arenas.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// Of a Boolean variable.
    Truth(usize, bool),
    Predicate(usize, bool),
    IsNan(usize),
    /// `form <= limit`. A float stands by itself, for its rank, and is then not NaN.
    Bound {
        form: Rc<Polynomial>,
        limit: Rational,
        is_strict: bool,
    },
}

pub type Cube = Vec<Literal>;

/// A state, as literals see it.
pub struct Point {
    coordinates: Vec<Option<Rational>>,
    truths: Vec<Option<bool>>,
}

impl Point {
    pub fn new(shape: &Shape, terms: &Terms, valuation: &Valuation, variables: &[Term]) -> Point {
        let state = State::of(valuation, variables);
        let truths = if shape.is_linear { Vec::new() } else { shape.truths(terms, &state) };
        let coordinate =
            |(value, number)| if let Value::Float(float) = value { float.rank.map(Rational::from) } else { number };
        Point { coordinates: state.values.into_iter().zip(state.numbers).map(coordinate).collect(), truths }
    }

    pub fn value(&self, form: &Polynomial) -> Option<Rational> {
        form.at(&self.coordinates)
    }

    pub fn satisfies(&self, literal: &Literal) -> bool {
        match literal {
            Literal::Truth(place, truth) => {
                self.coordinates[*place].as_ref().is_some_and(|bit| bit.is_zero() != *truth)
            }
            Literal::Predicate(place, truth) => self.truths[*place] == Some(*truth),
            Literal::IsNan(place) => self.coordinates[*place].is_none(),
            Literal::Bound { form, limit, is_strict } => {
                self.value(form).is_some_and(|value| value < *limit || !is_strict && value == *limit)
            }
        }
    }

    pub fn is_in(&self, cube: &[Literal]) -> bool {
        cube.iter().all(|literal| self.satisfies(literal))
    }
}

impl Literal {
    /// `sum <= 0` or `sum < 0`
    pub fn at_most_zero(shape: &Shape, sum: &Polynomial, is_strict: bool) -> Literal {
        let (form, limit) = sum.as_bound();
        match shape.is_whole(&form) {
            true => Literal::Bound {
                form: form.into(),
                limit: if is_strict { limit.ceil() - 1 } else { limit.floor() },
                is_strict: false,
            },
            false => Literal::Bound { form: form.into(), limit, is_strict },
        }
    }

    /// The only variable of a bound, and whether that is from above.
    fn subject(&self) -> Option<(usize, bool)> {
        let Literal::Bound { form, .. } = self else { return None };
        form.0.iter().next().filter(|_| form.0.len() == 1).map(|(monomial, factor)| (monomial[0], *factor > 0))
    }

    pub fn is_about_data(&self, shape: &Shape) -> bool {
        matches!(self, Literal::Bound { form, .. } if form.variables().any(|place| shape.roles[place] != Role::Control))
    }

    pub fn term(
        &self,
        shape: &Shape,
        terms: &mut Terms,
        variables: &[Term],
        predicate: impl FnOnce(&mut Terms, Term) -> Term,
    ) -> Term {
        let (formula, truth) =
            match (self, self.subject().map(|(place, is_upper)| (variables[place], shape.sorts[place], is_upper))) {
                (&Literal::Truth(place, truth), _) => (variables[place], truth),
                (&Literal::Predicate(place, truth), _) => (predicate(terms, shape.predicates[place].formula), truth),
                (&Literal::IsNan(place), _) => (terms.apply(Op::Float(FloatOp::IsNan), &[variables[place]]), true),
                (Literal::Bound { limit, is_strict, .. }, Some((variable, Sort::Float(format), is_upper))) => {
                    let limit = terms.float(FloatValue {
                        format,
                        rank: limit.numer().to_i128().map(|rank| if is_upper { rank } else { -rank }),
                    });
                    let op = Op::Float(if *is_strict { FloatOp::Less } else { FloatOp::LessEq });
                    (terms.apply(op, &if is_upper { [variable, limit] } else { [limit, variable] }), true)
                }
                (Literal::Bound { form, limit, is_strict }, _) => {
                    (form.bound_term(terms, variables, limit, *is_strict), true)
                }
            };
        if truth { formula } else { terms.not(formula) }
    }

    /// Ever weaker versions of a bound: at the model's constants, and at round numbers up to the declared end.
    pub fn weakenings(&self, shape: &Shape, terms: &Terms) -> Vec<Literal> {
        let Literal::Bound { form, limit, .. } = self else { return Vec::new() };
        let (subject, is_whole) = (self.subject(), shape.is_whole(form));
        let format = subject
            .and_then(|(place, _)| if let Sort::Float(format) = shape.sorts[place] { Some(format) } else { None });
        let sign = if subject.is_some_and(|(_, is_upper)| !is_upper) { -1 } else { 1 };
        let end = subject
            .and_then(|(place, is_upper)| {
                if is_upper { &shape.ranges[place].upper } else { &shape.ranges[place].lower }.as_ref()
            })
            .map(|end| -> Rational { end.value.clone() * sign });
        let reach = end.as_ref().map_or(limit.clone().abs() * 16 + 16, |end| (end.clone() - limit).abs());
        let widest = reach.numer().significant_bits() as i32 - reach.denom().significant_bits() as i32 + 1;
        let finest = if is_whole || format.is_some() { 0 } else { (widest - 14).min(-4) };
        // Round numbers would only follow the depth of the search.
        let grids = (finest..=widest)
            .rev()
            .take(if shape.is_linear { 0 } else { 40 })
            .map(|exponent| Rational::from(1) << exponent);
        let round = grids.flat_map(|grid| [1, 2].map(|cells| ((limit.clone() / &grid).floor() + cells) * &grid));
        let landmarks: Vec<Rational> = match format {
            Some(format) => shape
                .float_constants
                .iter()
                .filter_map(|&term| terms.as_float(term).filter(|float| float.format == format)?.rank)
                .map(|rank| (rank * sign).into())
                .collect(),
            None => shape
                .constants
                .iter()
                .flat_map(|constant| [constant.clone(), -constant.clone()])
                .chain([0.into()])
                .collect(),
        };
        let is_valid = |value: &Rational| {
            end.as_ref().is_none_or(|end| value <= end)
                && format.is_none_or(|format| {
                    (!format.infinity()..=format.infinity()).contains(&(value.numer().to_i128_wrapping() * sign))
                })
        };
        let mut limits: Vec<(Rational, bool)> = landmarks
            .into_iter()
            .chain(round)
            .filter(is_valid)
            .flat_map(|value| [(value.clone(), false), (value, true)])
            .collect();
        if is_whole {
            limits.iter_mut().for_each(|(value, is_closed)| {
                (*value, *is_closed) = (if *is_closed { value.clone().floor() } else { value.clone().ceil() - 1 }, true)
            });
        }
        limits.retain(|(value, _)| value > limit);
        limits.sort();
        limits.dedup();
        limits
            .into_iter()
            .map(|(limit, is_closed)| Literal::Bound { form: form.clone(), limit, is_strict: !is_closed })
            .collect()
    }

    pub fn implies(&self, weak: &Literal) -> bool {
        match (self, weak) {
            (
                Literal::Bound { form, limit, is_strict },
                Literal::Bound { form: other, limit: far, is_strict: is_open },
            ) => (limit < far || limit == far && (*is_strict || !is_open)) && form == other,
            _ => self == weak,
        }
    }
}

/// The state that a solution gives to the current variables, with the model's comparisons as they are there.
pub fn around(shape: &Shape, terms: &Terms, valuation: &Valuation) -> Cube {
    const MOST_ORDERED: usize = 10;
    let (mut cube, mut reals) = (Cube::new(), Vec::new());
    for (place, variable) in shape.variables.iter().enumerate().filter(|(place, _)| shape.roles[*place] != Role::Input)
    {
        let ends = match &valuation[variable] {
            Enclosure::Bool(truth) => Err(Literal::Truth(place, *truth)),
            Enclosure::Float(float) => {
                float.rank.map(|rank| [Some(rank.into()), Some(rank.into())]).ok_or(Literal::IsNan(place))
            }
            Enclosure::Number { exact: Some(value), .. } => Ok([Some(value.clone()), Some(value.clone())]),
            Enclosure::Number { range, .. } => {
                Ok([&range.upper, &range.lower].map(|end| end.as_ref().map(|end| end.value.clone())))
            }
        };
        match ends {
            Err(literal) => cube.push(literal),
            Ok(ends) => {
                reals.extend(ends[0].clone().filter(|_| shape.sorts[place] == Sort::Real).map(|value| (place, value)));
                for (sign, end) in [1, -1].into_iter().zip(ends) {
                    cube.extend(end.map(|end| Literal::Bound {
                        form: Polynomial::variable(place).scaled(&sign.into()).into(),
                        limit: end * sign,
                        is_strict: false,
                    }));
                }
            }
        }
    }
    // Bounds cannot say that one clock is ahead of another.
    reals.truncate(MOST_ORDERED);
    for ((low, below), (high, above)) in reals.iter().flat_map(|a| reals.iter().map(move |b| (a, b))) {
        if low != high && below <= above && shape.ranges[*low] == shape.ranges[*high] {
            cube.push(Literal::at_most_zero(
                shape,
                &Polynomial::variable(*low).plus(&(-1).into(), &Polynomial::variable(*high)),
                below < above,
            ));
        }
    }
    let truths = Point::new(shape, terms, valuation, &shape.variables).truths.into_iter().enumerate();
    let is_new =
        |place: usize| shape.predicates[place].difference.as_ref().is_none_or(|sum| sum.variables().count() > 1);
    cube.extend(
        truths.filter(|(place, _)| is_new(*place)).filter_map(|(place, truth)| Some(Literal::Predicate(place, truth?))),
    );
    cube
}

/// Whether each literal of `outer` plainly follows from one of `inner`.
pub fn contains(outer: &[Literal], inner: &[Literal]) -> bool {
    outer.iter().all(|weak| inner.iter().any(|strong| strong.implies(weak)))
}
