//! Arithmetic on pointers, and their comparison.

use isat3_csyntax::ast::Binary::{self, *};
use isat3_term::{Division, IntOp, Op, Term};

use super::state::{Cell, Pointee};
use super::{Executor, NULL, Storage, UNKNOWN, Value};
use crate::types::{INDEX, Qualified, Type};

impl Executor<'_> {
    pub(super) fn on_pointers(
        &mut self,
        operator: Binary,
        target: &std::rc::Rc<Qualified>,
        left: Value,
        right: Value,
    ) -> Value {
        let (pointer, stride) = (Type::Pointer(target.clone()), self.cell_count(&target.ty).max(1));
        if operator == Minus && matches!(right.ty, Type::Opaque(_)) {
            // It may be a number or a pointer.
            self.leak(&left.cells[0]);
            return self.guess(&Type::opaque(self.blame(&right.ty)), "pointer arithmetic");
        } else if operator == Plus && !matches!(left.ty, Type::Pointer(_)) {
            return self.on_pointers(operator, target, right, left);
        } else if matches!(operator, Plus | Minus) && !matches!(right.ty, Type::Pointer(_)) {
            let (base, index) = (&left.cells[0], self.convert(right, &INDEX).cells.remove(0));
            let step =
                self.fold.with_number(Op::Mul, index.term, stride as i128 * if operator == Plus { 1 } else { -1 });
            let moved = Cell {
                term: self.fold.apply(Op::Add, &[base.term, step]),
                taint: self.fold.or(base.taint, index.taint),
                pointee: base.pointee.clone(),
            };
            return Value { ty: pointer, cells: vec![moved] };
        }
        let [a, b] = [left, right].map(|side| {
            if matches!(side.ty, Type::Pointer(_)) { side } else { self.convert(side, &pointer) }.cells.remove(0)
        });
        let (Some(first), Some(second)) = (&a.pointee, &b.pointee) else {
            return self.guess(&Type::opaque("pointer arithmetic"), "pointer arithmetic");
        };
        let same_object = self.fold.apply(Op::Equal, &[first.object, second.object]);
        let (ty, term, mut is_known) = match operator {
            Minus => {
                let distance = self.fold.minus(a.term, b.term);
                (
                    self.target.difference_type(),
                    self.fold.with_number(Op::Int(IntOp::Quotient(Division::Truncated)), distance, stride),
                    same_object,
                )
            }
            Equals | Less | LessOrEqual => {
                let holds = self.fold.apply(
                    [Op::Equal, Op::Less, Op::LessEq]
                        [usize::from(operator != Equals) + usize::from(operator == LessOrEqual)],
                    &[a.term, b.term],
                );
                let (holds, may_alias) = (self.fold.and(same_object, holds), self.may_alias(first, second));
                let are_apart = if operator == Equals { self.fold.not(may_alias) } else { self.fold.no };
                (self.target.int(), self.fold.apply(Op::Indicator, &[holds]), self.fold.or(same_object, are_apart))
            }
            _ => return self.reject("this operator does not take pointers"),
        };
        for pointee in [first, second].into_iter().filter(|pointee| pointee.targets.contains(&UNKNOWN)) {
            let is_unknown = self.fold.with_number(Op::Equal, pointee.object, UNKNOWN);
            is_known = self.fold.and_not(is_known, is_unknown);
        }
        for pointee in [first, second].into_iter().filter(|_| operator == Equals) {
            let is_null = self.fold.with_number(Op::Equal, pointee.object, NULL);
            is_known = self.fold.or(is_known, is_null);
        }
        let (is_open, cell) =
            (self.fold.not(is_known), Cell { term, taint: self.fold.or(a.taint, b.taint), pointee: None });
        Value {
            cells: vec![self.guess_if(
                is_open,
                if operator != Minus { &Type::Bool } else { &ty },
                "a comparison of pointers",
                cell,
            )],
            ty,
        }
    }

    fn may_alias(&self, first: &Pointee, second: &Pointee) -> Term {
        let is_argument = |&id: &usize| id > UNKNOWN && self.objects[id].storage == Storage::Argument;
        if first.targets.iter().chain(second.targets.iter()).any(is_argument) { self.aliasing } else { self.fold.no }
    }
}
