//! Sets of states that IC3 blocks: conjunctions of bounds on variables, and of orderings between them.

use isat3_term::{Enclosure, FloatOp, FloatValue, Op, Sort, StateVariable, Term, Terms, Valuation};
use rug::Rational;

#[derive(Clone, PartialEq)]
pub enum CubeLiteral {
    Formula(Term),
    /// The limit of a float is a rank, and the bound then also says that it is not NaN.
    Bound {
        variable: Term,
        upper: bool,
        limit: Rational,
        strict: bool,
    },
}

pub type Cube = Vec<CubeLiteral>;

impl CubeLiteral {
    pub fn term(&self, terms: &mut Terms) -> Term {
        let (variable, upper, limit, strict) = match self {
            CubeLiteral::Formula(formula) => return *formula,
            CubeLiteral::Bound { variable, upper, limit, strict } => (*variable, *upper, limit, *strict),
        };
        let (op, limit) = match terms.sort(variable) {
            Sort::Float(format) => (
                Op::Float(if strict { FloatOp::Less } else { FloatOp::LessEq }),
                terms.float(FloatValue { format, rank: limit.numer().to_i128() }),
            ),
            _ => (if strict { Op::Less } else { Op::LessEq }, terms.number(limit)),
        };
        terms.apply(op, &if upper { [variable, limit] } else { [limit, variable] })
    }

    /// Ever weaker versions of a bound: at the model's `landmarks`, and at round numbers up to the declared end.
    pub fn weakenings(&self, terms: &Terms, landmarks: &[Term]) -> Vec<CubeLiteral> {
        let CubeLiteral::Bound { variable, upper, limit, .. } = self else { return Vec::new() };
        let (sort, outward) = (terms.sort(*variable), if *upper { 1 } else { -1 });
        let landmark = |&term: &Term| match sort {
            Sort::Float(_) => terms.as_float(term).filter(|_| terms.sort(term) == sort)?.rank.map(Rational::from),
            _ => terms.as_number(term).cloned(),
        };
        let range = terms.as_variable(*variable).map(|declaration| declaration.range.clone()).unwrap_or_default();
        let reach = (if *upper { &range.upper } else { &range.lower })
            .as_ref()
            .map_or(limit.clone().abs() * 16 + 16, |end| (end.value.clone() - limit).abs());
        let widest = reach.numer().significant_bits() as i32 - reach.denom().significant_bits() as i32 + 1;
        let grids = (if sort == Sort::Real { widest - 14 } else { 0 }..=widest)
            .rev()
            .take(40)
            .map(|exponent| Rational::from(outward) << exponent);
        let round = grids.flat_map(|grid| [1, 2].map(|cells| ((limit.clone() / &grid).floor() + cells) * &grid));
        let is_beyond = |value: &Rational| (value.clone() - limit) * outward > 0 && range.contains(value);
        let is_a_float = |value: &Rational| !matches!(sort, Sort::Float(format) if *value > format.infinity() || *value < !format.infinity());
        let mut limits: Vec<Rational> = landmarks
            .iter()
            .filter_map(landmark)
            .chain(round)
            .filter(|value| is_beyond(value) && is_a_float(value))
            .collect();
        limits.sort_by(|a, b| if *upper { a.cmp(b) } else { b.cmp(a) });
        limits.dedup();
        limits
            .into_iter()
            .flat_map(|limit| {
                [true, false].map(|strict| CubeLiteral::Bound {
                    variable: *variable,
                    upper: *upper,
                    limit: limit.clone(),
                    strict,
                })
            })
            .collect()
    }
}

pub fn conjunction(cube: &[CubeLiteral], terms: &mut Terms) -> Term {
    let literals: Vec<Term> = cube.iter().map(|literal| literal.term(terms)).collect();
    terms.and(&literals)
}

/// The state that a solution gives to the variables' current copies.
pub fn around(valuation: &Valuation, variables: &[StateVariable], terms: &mut Terms) -> Cube {
    let mut cube = Cube::new();
    for &StateVariable { current: variable, .. } in variables {
        let bound = |upper, limit: Rational| CubeLiteral::Bound { variable, upper, limit, strict: false };
        match &valuation[&variable] {
            Enclosure::Bool(truth) => {
                cube.push(CubeLiteral::Formula(if *truth { variable } else { terms.not(variable) }))
            }
            Enclosure::Float(FloatValue { rank: Some(rank), .. }) => {
                cube.extend([true, false].map(|upper| bound(upper, (*rank).into())))
            }
            Enclosure::Float(_) => cube.push(CubeLiteral::Formula(terms.apply(Op::Float(FloatOp::IsNan), &[variable]))),
            Enclosure::Number { exact: Some(value), .. } => {
                cube.extend([true, false].map(|upper| bound(upper, value.clone())))
            }
            Enclosure::Number { range, .. } => {
                let ends = [(true, &range.upper), (false, &range.lower)];
                cube.extend(
                    ends.into_iter().filter_map(|(upper, end)| Some(bound(upper, end.as_ref()?.value.clone()))),
                );
            }
        }
    }
    cube
}

/// Bounds cannot say that one clock is ahead of another, so cubes also order each pair of variables of one real range.
pub fn orderings(cube: &Cube, terms: &mut Terms) -> Cube {
    const MOST_VARIABLES: usize = 10;
    let reals = cube.iter().filter_map(|literal| match literal {
        CubeLiteral::Bound { variable, upper: true, limit, .. } => Some((*variable, limit)),
        _ => None,
    });
    let reals: Vec<(Term, &Rational)> =
        reals.filter(|(variable, _)| terms.sort(*variable) == Sort::Real).take(MOST_VARIABLES).collect();
    let range = |terms: &Terms, variable| terms.as_variable(variable).map(|declaration| declaration.range.clone());
    let mut orderings = Cube::new();
    for (&(low, low_value), &(high, high_value)) in reals.iter().flat_map(|a| reals.iter().map(move |b| (a, b))) {
        if low != high && low_value <= high_value && range(terms, low) == range(terms, high) {
            orderings.push(CubeLiteral::Formula(
                terms.apply(if low_value < high_value { Op::Less } else { Op::LessEq }, &[low, high]),
            ));
        }
    }
    orderings
}

/// Whether each literal of `outer` plainly follows from one of `inner`.
pub fn contains(outer: &[CubeLiteral], inner: &[CubeLiteral]) -> bool {
    let implies = |strong: &CubeLiteral, weak: &CubeLiteral| match (strong, weak) {
        (
            CubeLiteral::Bound { variable, upper, limit, strict },
            CubeLiteral::Bound { variable: other, upper: side, limit: far, strict: open },
        ) => {
            (variable, upper) == (other, side) && if limit == far { *strict || !*open } else { (limit < far) == *upper }
        }
        _ => strong == weak,
    };
    outer.iter().all(|weak| inner.iter().any(|strong| implies(strong, weak)))
}
