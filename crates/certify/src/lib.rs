//! Checks witnesses against the formula as parsed, independently of the search.
//!
//! Only `span` and `verify` have to be right. `construct` guesses a certificate, and a bad guess is merely rejected.

mod construct;
mod span;
mod verify;

use isat3_host::Stop;
use isat3_term::{Assignment, Term, Terms, Valuation, Value, Witness};
use rug::Rational;

use span::{Precise, Quick, Span};
use verify::{Certificate, Known, Number};

/// The precisions in bits that are tried when doubles are too coarse.
const PRECISIONS: [u32; 3] = [128, 512, 2048];

/// The constraints have a solution within the ranges of the variables, which include all that they mention.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub terms: &'a Terms,
    pub variables: &'a [Term],
    pub constraints: &'a [Term],
    /// Once this is due, nothing more is confirmed.
    pub stop: &'a Stop,
}

impl Claim<'_> {
    /// Confirms an exact point.
    pub fn holds_at(&self, point: &Assignment) -> Option<Witness> {
        let certificate = Certificate::default();
        let outcome = certificate.verify::<Quick>(self, point, 53, &mut 0);
        outcome
            .or_else_precisely(self.stop, |precision| certificate.verify::<Precise>(self, point, precision, &mut 0))
            .proved()
    }

    /// Whether every point of the box is a solution.
    pub fn holds_throughout(&self, valuation: &Valuation) -> bool {
        verify::holds_throughout::<Quick>(self, valuation)
    }

    /// Proves that there is a solution close to `point`, whose reals may be off by rounding errors.
    pub fn holds_near(&self, point: &Assignment, work: &mut u64) -> Option<Witness> {
        construct::prove(self, point, work)
    }
}

/// The exact values of `roots` at `point`, where they have such.
pub fn evaluate(terms: &Terms, point: &Assignment, roots: &[Term]) -> Vec<Option<Value>> {
    let evaluator = evaluated(terms, point, roots);
    let value = |&root: &Term| match evaluator.get(root).ok()? {
        Known::Truth(truth) => Some(Value::Bool(*truth)),
        Known::Float(float) => Some(Value::Float(*float)),
        Known::Number(Number::Exact(number)) => Some(Value::Number(number.clone())),
        Known::Number(_) => None,
    };
    roots.iter().map(value).collect()
}

/// The lowest and the highest value that a number without variables may have. They are equal if it is known exactly.
pub fn enclose(terms: &Terms, term: Term) -> Option<(Rational, Rational)> {
    let mut evaluator = verify::Evaluator::<Precise>::new(terms, PRECISIONS[0], None);
    evaluator.evaluate(&[term], &|_, _, _| false);
    match evaluator.number(term).ok()? {
        Number::Exact(value) => Some((value.clone(), value.clone())),
        Number::Within(span) => span.ends(),
    }
}

/// A double near the value of a number at `point`.
pub fn approximate(terms: &Terms, point: &Assignment, term: Term) -> Option<f64> {
    evaluated(terms, point, &[term]).number(term).ok().map(Number::approximate)
}

fn evaluated<'a>(terms: &'a Terms, point: &Assignment, roots: &[Term]) -> verify::Evaluator<'a, Quick> {
    let mut evaluator = verify::Evaluator::new(terms, 53, None);
    // The point may be far larger than the terms, as when a model is printed value by value.
    for (&variable, value) in terms.cone(roots).iter().filter_map(|term| point.get_key_value(term)) {
        evaluator.set(variable, value.into());
    }
    evaluator.evaluate(roots, &|_, _, _| false);
    evaluator
}

enum Judgement {
    Proved(Witness),
    /// More precision might help.
    Undecided,
    Rejected,
}

impl Judgement {
    fn or_else_precisely(self, stop: &Stop, mut attempt: impl FnMut(u32) -> Judgement) -> Judgement {
        PRECISIONS.iter().take_while(|_| !stop.is_due()).fold(self, |outcome, &precision| {
            if matches!(outcome, Judgement::Undecided) { attempt(precision) } else { outcome }
        })
    }

    fn proved(self) -> Option<Witness> {
        if let Judgement::Proved(witness) = self { Some(witness) } else { None }
    }
}
