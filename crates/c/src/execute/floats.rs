//! Floating-point operations, under whatever liberties the target, the flags and the program allow.
//!
//! With excess precision a value may lie between the numbers of its type, and be rounded at any later moment. Such a
//! value is tainted, so every use of a tainted float is a guess of its own. Exact results are the same everywhere.

use isat3_term::{FloatOp, FloatValue, Op, Rounding, Sort, Term};

use super::Executor;
use super::state::{Cell, Condition};
use crate::target::FloatModel;
use crate::trust::Environment;
use crate::types::Type;

const MAX_PRODUCT_SEARCH: usize = 64;

impl Executor<'_> {
    fn float_model(&self) -> FloatModel {
        let (model, environment) = (self.target.float_model, self.knowledge.environment);
        if self.is_translating {
            let register_precision = if model.constants_have_excess { model.register_precision } else { 0 };
            return FloatModel { register_precision, ..FloatModel::default() };
        }
        FloatModel {
            has_any_rounding: model.has_any_rounding || environment >= Environment::AnyRounding,
            is_unruly: model.is_unruly || environment == Environment::Anything,
            ..model
        }
    }

    pub(super) fn has_excess(&self, ty: &Type) -> bool {
        ty.format().is_some_and(|format| format.precision() < self.float_model().register_precision)
    }

    fn liberty(&self) -> &'static str {
        match self.float_model().is_unruly {
            true if self.target.float_model.is_unruly => {
                "arithmetic that need not follow IEEE 754, as with -ffast-math,"
            }
            true => "a change of the floating-point environment, which affects arithmetic",
            false => "excess precision",
        }
    }

    /// Holds where the machine may not treat the operands as their terms say.
    pub(super) fn are_unreliable(&mut self, operands: &[&Cell]) -> Term {
        let (model, mut any) = (self.float_model(), self.fold.no);
        for cell in operands {
            let Sort::Float(format) = self.fold.terms.sort(cell.term) else { continue };
            if model.is_unruly || model.register_precision > 0 {
                any = self.fold.or(any, cell.taint);
            }
            if model.is_unruly {
                let least_normal = FloatValue { format, rank: Some(1 << (format.precision() - 1)) };
                let ends = [least_normal, FloatValue::largest(format, false)].map(|end| self.fold.terms.float(end));
                let size = self.fold.float(FloatOp::Abs, &[cell.term]);
                let (is_large, is_finite) = (
                    self.fold.float(FloatOp::LessEq, &[ends[0], size]),
                    self.fold.float(FloatOp::LessEq, &[size, ends[1]]),
                );
                let (is_normal, is_nonzero) = (self.fold.and(is_large, is_finite), self.fold.is_nonzero(cell.term));
                let is_special = self.fold.and_not(is_nonzero, is_normal);
                any = self.fold.or(any, is_special);
            }
        }
        any
    }

    /// The result of an operation that does not round.
    pub(super) fn unrounded(&mut self, ty: &Type, result: Cell, operands: &[&Cell]) -> Cell {
        let is_unreliable = self.are_unreliable(operands);
        self.guess_if(is_unreliable, ty, self.liberty(), result)
    }

    pub(super) fn float_test(&mut self, condition: Condition, operands: &[&Cell]) -> Condition {
        let is_unreliable = self.are_unreliable(operands);
        if is_unreliable == self.fold.no {
            return condition;
        }
        let either = self.guessed_truth(self.liberty());
        Condition {
            holds: self.fold.ite(is_unreliable, either, condition.holds),
            taint: self.fold.or(condition.taint, is_unreliable),
        }
    }

    pub(super) fn rounded(&mut self, ty: &Type, op: &dyn Fn(Rounding) -> FloatOp, operands: &[&Cell]) -> Cell {
        let (model, terms) = (self.float_model(), operands.iter().map(|cell| cell.term).collect::<Vec<_>>());
        let taint = operands.iter().fold(self.fold.no, |any, cell| self.fold.or(any, cell.taint));
        let mut result = Cell { term: self.fold.float(op(Rounding::NearestEven), &terms), taint, pointee: None };
        if model.is_unruly
            && !terms.iter().all(|&term| self.fold.is_constant(term) || self.fold.terms.sort(term) == Sort::Int)
        {
            return self.guess_cell(ty, self.liberty());
        }
        let is_loose = model.is_unruly || self.has_excess(ty);
        if is_loose || model.has_any_rounding {
            // Every rounding gives one of these two.
            let [down, up] = [Rounding::Down, Rounding::Up].map(|rounding| self.fold.float(op(rounding), &terms));
            let mut is_exact = self.fold.apply(Op::Equal, &[down, up]);
            if !model.has_any_rounding {
                let are_zeros = self.fold.float(FloatOp::Equal, &[down, up]);
                is_exact = self.fold.or(is_exact, are_zeros);
            }
            let is_inexact = self.fold.not(is_exact);
            if is_loose {
                result = self.guess_if(is_inexact, ty, self.liberty(), result);
            } else {
                let goes_up = self.guessed_truth("the rounding mode");
                (result.term, result.taint) = (self.fold.ite(goes_up, up, down), self.fold.or(taint, is_inexact));
            }
        }
        if model.may_fuse && matches!(op(Rounding::Up), FloatOp::Add(_)) {
            result = self.fused(ty, result, [terms[0], terms[1]]);
        }
        self.unrounded(ty, result, operands)
    }

    /// A sum with a product may be rounded only once.
    fn fused(&mut self, ty: &Type, mut sum: Cell, terms: [Term; 2]) -> Cell {
        let what = "a multiplication and addition that may be fused (see -ffp-contract=off)";
        for (side, other) in [(terms[0], terms[1]), (terms[1], terms[0])] {
            let is_negated = self.fold.terms.op(side) == Op::Float(FloatOp::Neg);
            let product = if is_negated { self.fold.terms.operands(side)[0] } else { side };
            match (self.fold.terms.op(product), self.fold.terms.operands(product)) {
                (Op::Float(FloatOp::Mul(rounding)), &[a, b]) => {
                    let a = if is_negated { self.fold.float(FloatOp::Neg, &[a]) } else { a };
                    let once = self.fold.float(FloatOp::FusedMulAdd(rounding), &[a, b, other]);
                    let (agree, fuses) = (self.fold.apply(Op::Equal, &[once, sum.term]), self.guessed_truth(what));
                    let differ = self.fold.not(agree);
                    (sum.term, sum.taint) = (self.fold.ite(fuses, once, sum.term), self.fold.or(sum.taint, differ));
                }
                _ if self.may_be_product(product) => return self.guess_cell(ty, what),
                _ => {}
            }
        }
        sum
    }

    fn may_be_product(&self, term: Term) -> bool {
        let mut pending = vec![term];
        for _ in 0..MAX_PRODUCT_SEARCH {
            let Some(term) = pending.pop() else { return false };
            match self.fold.terms.op(term) {
                Op::Float(FloatOp::Mul(_)) => return true,
                Op::Float(FloatOp::Neg) | Op::Ite => pending.extend(self.fold.terms.operands(term)),
                _ => {}
            }
        }
        true
    }
}
