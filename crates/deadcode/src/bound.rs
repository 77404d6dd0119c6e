//! One invariant of a cut: a bound on one of its variables.

use isat3_cterms::{Cut, Harness};
use isat3_solver::packed::{pack, value_of};
use isat3_term::{FloatOp, Op, Sort, Term, TermMap, Terms, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    AtMost,
    AtLeast,
    IsNumber,
}

const SHAPES: [(Shape, &str); 3] =
    [(Shape::AtMost, "at-most"), (Shape::AtLeast, "at-least"), (Shape::IsNumber, "number")];

#[derive(Clone, Copy)]
pub struct Bound {
    pub cut: usize,
    pub place: usize,
    pub shape: Shape,
    /// `IsNumber` ignores it.
    pub limit: Term,
}

/// Whether a term of the right sort is the same in all iterations of the loop at this cut.
pub fn is_steady(terms: &Terms, cuts: &[Cut], (cut, place): (usize, usize), limit: Term) -> bool {
    let (condition, variables) = &cuts[cut].copies[0];
    cut > 0
        && terms.sort(limit) == terms.sort(variables[place])
        && terms.variables_in(&[limit]).last().is_some_and(|youngest| youngest < condition)
}

/// The terms from which a limit that is no constant is taken.
fn sources(terms: &Terms, cut: &Cut, place: usize) -> Vec<Term> {
    terms.cone(&cut.arrivals.iter().flat_map(|arrival| [arrival.0, arrival.1[place]]).collect::<Vec<_>>())
}

impl Bound {
    /// A bound says nothing about NaN.
    fn formula(&self, terms: &mut Terms, value: Term) -> Term {
        let less = if terms.sort(value) == Sort::Int { Op::Less } else { Op::Float(FloatOp::Less) };
        let violation = match self.shape {
            Shape::AtMost => terms.apply(less, &[self.limit, value]),
            Shape::AtLeast => terms.apply(less, &[value, self.limit]),
            Shape::IsNumber => terms.apply(Op::Float(FloatOp::IsNan), &[value]),
        };
        terms.not(violation)
    }

    /// Of a cut's copies, or of its arrivals.
    pub fn holds_of_all(&self, terms: &mut Terms, rows: &[(Term, Vec<Term>)]) -> Term {
        let each = rows.iter().map(|(condition, values)| {
            let formula = self.formula(terms, values[self.place]);
            terms.implies(*condition, formula)
        });
        let each: Vec<Term> = each.collect();
        terms.and(&each)
    }

    /// Makes it a fact about each copy of its variable, and returns those facts.
    pub fn note(&self, terms: &mut Terms, facts: &mut TermMap<Vec<Term>>, cuts: &[Cut]) -> Vec<Term> {
        let noted = cuts[self.cut].copies.iter().map(|copy| {
            let (fact, known) =
                (self.holds_of_all(terms, std::slice::from_ref(copy)), facts.entry(copy.1[self.place]).or_default());
            known.extend((!known.contains(&fact)).then_some(fact));
            fact
        });
        noted.collect()
    }

    /// As a word of a proof file. A constant is an integer or the rank of a float, and another limit is `t` with its place.
    pub fn spell(&self, Harness { terms, cuts, .. }: &Harness) -> String {
        let constant =
            terms.as_float(self.limit).map(Value::Float).or(terms.as_number(self.limit).cloned().map(Value::Number));
        let limit = match (self.shape, constant) {
            (Shape::IsNumber, _) => "0".into(),
            (_, Some(constant)) => pack(&constant).to_string(),
            _ => format!("t{}", sources(terms, &cuts[self.cut], self.place).partition_point(|&term| term < self.limit)),
        };
        format!("{}:{}:{}:{limit}", self.cut, self.place, SHAPES[self.shape as usize].1)
    }

    pub fn read(word: &str, Harness { terms, cuts, .. }: &mut Harness) -> Option<Bound> {
        let [cut, place, shape, limit] = word.split(':').collect::<Vec<_>>()[..] else { return None };
        let (cut, place): (usize, usize) = (cut.parse().ok()?, place.parse().ok()?);
        let (sort, shape) =
            (terms.sort(*cuts.get(cut)?.copies[0].1.get(place)?), SHAPES.iter().find(|it| it.1 == shape)?.0);
        let limit = match (limit.strip_prefix('t'), sort) {
            (_, Sort::Bool | Sort::Real) => None,
            (_, Sort::Int) if shape == Shape::IsNumber => None,
            (Some(index), _) => {
                let limit = *sources(terms, &cuts[cut], place).get(index.parse::<usize>().ok()?)?;
                is_steady(terms, cuts, (cut, place), limit).then_some(limit)
            }
            (None, _) => {
                let fits = |rank: &i128| !matches!(sort, Sort::Float(it) if !(-1 - it.infinity()..=it.infinity()).contains(rank));
                Some(terms.constant(&value_of(sort, limit.parse().ok().filter(fits)?)))
            }
        };
        Some(Bound { cut, place, shape, limit: limit? })
    }
}
