//! The operators, by theory. Each function here gives nothing if it has no operator of that name for those sorts.

mod arithmetic;
mod bit_vectors;
mod fixed_point;
mod floats;
pub mod integer_power;
mod transcendental;

use isat3_term::{Op, Term};

use smallvec::SmallVec;

use crate::elaborator::Elaborator;
use crate::sorts::{Type, Typed};

/// The checker multiplies exactly only if one factor is short.
const MAX_SHIFT_AT_ONCE: u32 = 2000;

/// The arguments' one sort, and their terms. Integers mix with reals.
fn uniform(arguments: &[Typed]) -> Option<(Type, SmallVec<[Term; 4]>)> {
    let ty = arguments.iter().try_fold(arguments.first()?.ty, |ty, argument| match (ty, argument.ty) {
        (Type::Int, Type::Real) | (Type::Real, Type::Int) => Some(Type::Real),
        (ty, other) => (ty == other).then_some(ty),
    })?;
    Some((ty, arguments.iter().map(|argument| argument.term).collect()))
}

impl Elaborator {
    pub(crate) fn apply(&mut self, name: &str, indices: &[u32], arguments: &[Typed]) -> Option<Typed> {
        let plain = if indices.is_empty() {
            self.logic(name, arguments).or_else(|| self.transcendental(name, arguments))
        } else {
            None
        };
        plain
            .or_else(|| self.arithmetic(name, indices, arguments))
            .or_else(|| self.float(name, indices, arguments))
            .or_else(|| self.fixed_point(name, indices, arguments))
            .or_else(|| self.bit_vector(name, indices, arguments))
    }

    fn logic(&mut self, name: &str, arguments: &[Typed]) -> Option<Typed> {
        let fold = &mut self.fold;
        match (name, arguments) {
            ("true" | "and", []) => return Some(Type::Bool.of(fold.yes)),
            ("false" | "or", []) => return Some(Type::Bool.of(fold.no)),
            ("ite", [Typed { term: condition, ty: Type::Bool }, _, _]) => {
                return uniform(&arguments[1..])
                    .map(|(ty, branches)| ty.of(fold.ite(*condition, branches[0], branches[1])));
            }
            ("not" | "and" | "or" | "xor" | "=>" | "=" | "distinct", _) => {}
            _ => return None,
        }
        let (ty, terms) = uniform(arguments)?;
        Some(Type::Bool.of(match (name, &terms[..]) {
            ("=", [_, _, ..]) => self.chain(&terms, |elaborator, a, b| elaborator.fold.equal(a, b)),
            ("distinct", [_, _, ..]) => {
                let pairs = (0..terms.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
                let clashes = pairs
                    .map(|(first, second)| fold.patience.spend(1).then(|| fold.equal(terms[first], terms[second])));
                let clashes: Vec<Term> = clashes.collect::<Option<_>>()?;
                let any = fold.terms.or(&clashes);
                fold.not(any)
            }
            _ if ty != Type::Bool => return None,
            ("not", &[formula]) => fold.not(formula),
            ("and", _) => fold.terms.and(&terms),
            ("or", _) => fold.terms.or(&terms),
            ("xor", [_, _, ..]) => terms.into_iter().reduce(|a, b| fold.apply(Op::Xor, &[a, b]))?,
            ("=>", [_, _, ..]) => {
                terms.into_iter().rev().reduce(|conclusion, premise| fold.terms.implies(premise, conclusion))?
            }
            _ => return None,
        }))
    }

    /// The relation holds of each term and the next.
    fn chain(&mut self, terms: &[Term], mut relation: impl FnMut(&mut Self, Term, Term) -> Term) -> Term {
        let links: SmallVec<[Term; 2]> = terms.windows(2).map(|pair| relation(self, pair[0], pair[1])).collect();
        self.fold.terms.and(&links)
    }

    /// `names` are those of less, at most, greater and at least, and `ops` the first two of these.
    fn order(&mut self, name: &str, names: [&str; 4], ops: [Op; 2], terms: &[Term]) -> Option<Typed> {
        let place = names.iter().position(|known| *known == name).filter(|_| terms.len() >= 2)?;
        Some(Type::Bool.of(self.chain(terms, |elaborator, a, b| {
            elaborator.fold.apply(ops[place % 2], &if place < 2 { [a, b] } else { [b, a] })
        })))
    }

    fn shifted_up(&mut self, term: Term, distance: u32) -> Term {
        let step = distance.min(MAX_SHIFT_AT_ONCE);
        let shifted = self.fold.with_number(Op::Mul, term, rug::Integer::from(1) << step);
        if step == distance { shifted } else { self.shifted_up(shifted, distance - step) }
    }

    /// Rounds down.
    fn shifted_down(&mut self, term: Term, distance: u32) -> Term {
        let quotient = Op::Int(isat3_term::IntOp::Quotient(isat3_term::Division::Euclidean));
        if distance == 0 { term } else { self.fold.with_number(quotient, term, rug::Integer::from(1) << distance) }
    }
}
