//! Integers and reals.

use isat3_term::{Division, IntOp, Op, Term};

use super::uniform;
use crate::elaborator::Elaborator;
use crate::sorts::{Type, Typed};

impl Elaborator {
    pub(super) fn arithmetic(&mut self, name: &str, indices: &[u32], arguments: &[Typed]) -> Option<Typed> {
        let (ty, terms) = uniform(arguments).filter(|(ty, _)| matches!(ty, Type::Int | Type::Real))?;
        let fold = &mut self.fold;
        Some(match (name, indices, &terms[..]) {
            ("+", [], _) => ty.of(fold.apply(Op::Add, &terms)),
            ("*", [], _) => ty.of(fold.apply(Op::Mul, &terms)),
            ("-", [], [_]) => ty.of(fold.apply(Op::Neg, &terms)),
            ("-", [], [first, rest @ ..]) => {
                let summands: Vec<Term> =
                    [*first].into_iter().chain(rest.iter().map(|&term| fold.apply(Op::Neg, &[term]))).collect();
                ty.of(fold.apply(Op::Add, &summands))
            }
            ("abs", [], [_]) => ty.of(fold.apply(Op::Abs, &terms)),
            ("min" | "max", [], [_, _]) => ty.of(fold.apply(if name == "min" { Op::Min } else { Op::Max }, &terms)),
            ("/", [], [_, _, ..]) => Type::Real.of(terms.into_iter().reduce(|a, b| self.divide(a, b))?),
            ("div", [], [_, _, ..]) if ty == Type::Int => ty.of(terms
                .into_iter()
                .reduce(|a, b| self.total("div", Op::Int(IntOp::Quotient(Division::Euclidean)), ty.of(a), b))?),
            ("mod", [], &[a, b]) if ty == Type::Int => {
                ty.of(self.total("mod", Op::Int(IntOp::Remainder(Division::Euclidean)), ty.of(a), b))
            }
            ("divisible", &[divisor @ (1..)], &[a]) if ty == Type::Int => {
                let remainder = fold.with_number(Op::Int(IntOp::Remainder(Division::Euclidean)), a, divisor);
                Type::Bool.of(fold.with_number(Op::Equal, remainder, 0))
            }
            ("to_real", [], &[a]) => Type::Real.of(a),
            ("to_int", [], &[a]) => Type::Int.of(self.floor(a)),
            ("is_int", [], &[a]) => {
                let floor = self.floor(a);
                Type::Bool.of(self.fold.equal(a, floor))
            }
            (_, [], _) => return self.order(name, ["<", "<=", ">", ">="], [Op::Less, Op::LessEq], &terms),
            _ => return None,
        })
    }

    pub(super) fn floor(&mut self, term: Term) -> Term {
        if self.fold.terms.sort(term) == isat3_term::Sort::Int {
            term
        } else {
            self.fold.apply(Op::Int(IntOp::Floor), &[term])
        }
    }

    pub(super) fn divide(&mut self, dividend: Term, divisor: Term) -> Term {
        self.total("/", Op::Div, Type::Real.of(dividend), divisor)
    }

    /// Division by zero is a free function of the dividend.
    pub(super) fn total(&mut self, function: &'static str, op: Op, dividend: Typed, divisor: Term) -> Term {
        let (is_zero, usual) =
            (self.fold.with_number(Op::Equal, divisor, 0), self.fold.apply(op, &[dividend.term, divisor]));
        self.unspecified_if(is_zero, function, &[dividend], dividend.ty.of(usual)).term
    }
}
