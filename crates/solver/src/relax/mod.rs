//! Simpler formulas that have all the solutions of the problem, so that their refutations hold for it.

mod cord;
mod reals;

use isat3_term::{Assignment, Division, IntOp, Op, Range, Sort, Term, TermMap, Terms, Value, Variable};
use isat3_tuning::Tuning;
use rug::Rational;

use crate::search::Search;

pub use cord::Cord;
pub use reals::Reals;

/// A formula in an arena of its own.
#[derive(Default)]
pub struct Relaxation {
    pub tuning: &'static Tuning,
    pub terms: Terms,
    /// What stands for each term of the problem.
    pub images: TermMap<Term>,
    pub variables: Vec<Term>,
    pub constraints: Vec<Term>,
}

pub trait Scheme: Send {
    /// What stands for `term`, whose operands have their images. Nothing if it stays as it is.
    fn image(&mut self, target: &mut Relaxation, source: &Terms, term: Term, main: Option<&Search>) -> Option<Term>;

    /// The value that a solution of the relaxation suggests for a variable of the problem.
    fn value(&self, target: &Relaxation, _source: &Terms, variable: Term, point: &Assignment) -> Value {
        point[&target.images[&variable]].clone()
    }

    /// Adds constraints against a solution that is none of the problem, and returns whether there were any.
    fn refine(&mut self, _target: &mut Relaxation, _point: &Assignment) -> bool {
        false
    }
}

impl Relaxation {
    pub fn translate(&mut self, scheme: &mut dyn Scheme, source: &Terms, root: Term, main: Option<&Search>) -> Term {
        for term in source.cone_until(&[root], |term| self.images.contains_key(&term)) {
            let image = scheme.image(self, source, term, main).unwrap_or_else(|| {
                let copy = self.terms.copy_node(source, term, &self.operands(source, term));
                self.variables.extend(source.as_variable(term).map(|_| copy));
                copy
            });
            self.images.insert(term, image);
        }
        self.images[&root]
    }

    fn operands(&self, source: &Terms, term: Term) -> Vec<Term> {
        source.operands(term).iter().map(|operand| self.images[operand]).collect()
    }

    fn fresh(&mut self, sort: Sort, range: Range) -> Term {
        let variable = self.terms.variable(Variable { name: "relaxed".into(), sort, range });
        self.variables.push(variable);
        variable
    }

    fn fresh_real(&mut self) -> Term {
        self.fresh(Sort::Real, Range::default())
    }

    fn with(&mut self, op: Op, term: Term, constant: impl Into<Rational>) -> Term {
        let constant = self.terms.number(constant);
        self.terms.apply(op, &[term, constant])
    }

    fn require_if(&mut self, premises: &[Term], conclusions: &[Term]) {
        let (premise, conclusion) = (self.terms.and(premises), self.terms.and(conclusions));
        self.constraints.push(self.terms.implies(premise, conclusion));
    }

    /// `term` where `condition` holds, and undefined elsewhere.
    fn only_if(&mut self, condition: Term, term: Term) -> Term {
        let zero = self.terms.number(0);
        let undefined = self.with(Op::Int(IntOp::Quotient(Division::Euclidean)), zero, 0);
        self.terms.apply(Op::Ite, &[condition, term, undefined])
    }
}
