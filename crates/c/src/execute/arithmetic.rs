//! Conversions and operators on values. Signed overflow wraps; any other undefined result is a guess.

use isat3_csyntax::ast::Binary::{self, *};
use isat3_term::{Bitwise, Division, FloatOp, FloatValue, IntOp, Op, Rounding, Term, Word};
use rug::Rational;

use super::state::{Cell, Condition};
use super::{Executor, NULL, Value};
use crate::types::{Float, INDEX, Integer, Type};

impl Executor<'_> {
    pub(super) fn truth(&mut self, value: &Value) -> Condition {
        match (&value.ty, value.cells.first()) {
            (ty, Some(cell)) if ty.is_scalar() => {
                let holds = self.fold.is_nonzero(cell.pointee.as_ref().map_or(cell.term, |pointee| pointee.object));
                self.float_test(Condition { holds, taint: cell.taint }, &[cell])
            }
            _ => Condition { holds: self.guessed_truth(&self.blame(&value.ty)), taint: self.fold.yes },
        }
    }

    pub(super) fn flag(&mut self, condition: Condition) -> Value {
        Value {
            ty: self.target.int(),
            cells: vec![Cell {
                term: self.fold.apply(Op::Indicator, &[condition.holds]),
                taint: condition.taint,
                pointee: None,
            }],
        }
    }

    pub(super) fn convert(&mut self, value: Value, ty: &Type) -> Value {
        let Some(mut cell) = value.cells.first().cloned().filter(|_| value.ty != *ty) else {
            return if value.ty == *ty { value } else { self.guess(ty, "a conversion") };
        };
        cell.term = match (&value.ty, ty) {
            (_, Type::Void) => return self.integer(Type::Void, 0),
            (_, Type::Bool) => {
                let truth = self.truth(&value);
                return Value { ty: Type::Bool, ..self.flag(truth) };
            }
            (Type::Pointer(from), Type::Pointer(to))
                if from.ty.resembles(&to.ty) || *Self::targets(&cell) == [NULL].into() =>
            {
                cell.term
            }
            (Type::Int(_), Type::Pointer(_)) if self.fold.as_integer(cell.term) == Some(0) => {
                return Value { ty: ty.clone(), cells: vec![self.pointer_to(NULL)] };
            }
            (from, Type::Float(to)) if from.is_number() => {
                let (source, op) = (cell.clone(), |rounding| FloatOp::Convert(to.format, rounding));
                let digits = from.format().map(|format| format.precision()).or(from.word().map(|word| word.width));
                if digits > Some(to.format.precision()) {
                    return Value { ty: ty.clone(), cells: vec![self.rounded(ty, &op, &[&source])] };
                } else if !from.resembles(ty) {
                    cell.term = self.fold.float(op(Rounding::NearestEven), &[cell.term]);
                }
                return Value { ty: ty.clone(), cells: vec![self.unrounded(ty, cell, &[&source])] };
            }
            (Type::Bool | Type::Int(_), Type::Int(Integer { word, .. })) => {
                let fits = value
                    .ty
                    .word()
                    .map(Word::ends)
                    .is_some_and(|(lowest, highest)| lowest >= word.ends().0 && highest <= word.ends().1);
                if fits { cell.term } else { self.fold.wrap(cell.term, *word) }
            }
            (Type::Float(Float { format, .. }), Type::Int(Integer { word, .. })) => {
                let (lowest, highest) = word.ends();
                let [below, above] = [(lowest - 1, Rounding::Down), (highest + 1, Rounding::Up)].map(
                    |(end, rounding): (rug::Integer, _)| {
                        self.fold.terms.float(FloatValue::round(*format, &end.into(), rounding))
                    },
                );
                let ends = [
                    self.fold.float(FloatOp::Less, &[below, cell.term]),
                    self.fold.float(FloatOp::Less, &[cell.term, above]),
                ];
                let fits = self.fold.and(ends[0], ends[1]);
                let (is_undefined, term) =
                    (self.fold.not(fits), self.fold.float(FloatOp::ToWord(*word, Rounding::TowardZero), &[cell.term]));
                let result = self.unrounded(ty, Cell { term, ..cell.clone() }, &[&cell]);
                let what = "a conversion of a float that may not fit";
                return Value { ty: ty.clone(), cells: vec![self.guess_if(is_undefined, ty, what, result)] };
            }
            _ => {
                value.cells.iter().for_each(|cell| self.leak(cell));
                let is_opaque = matches!(value.ty, Type::Opaque(_));
                return self.guess(
                    ty,
                    &if is_opaque { self.blame(&value.ty) } else { "a conversion that is not followed".into() },
                );
            }
        };
        Value { ty: ty.clone(), cells: vec![cell] }
    }

    fn targets(cell: &Cell) -> &std::collections::BTreeSet<super::ObjectId> {
        &cell.pointee.as_ref().expect("a pointer has a pointee").targets
    }

    /// Any binary operator without an assignment or a short circuit.
    pub(super) fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        match (operator, &left.ty, &right.ty) {
            (Greater, ..) => return self.binary(Less, right, left),
            (GreaterOrEqual, ..) => return self.binary(LessOrEqual, right, left),
            (NotEquals, ..) => {
                let equal = self.binary(Equals, left, right);
                return self.logical_not(&equal);
            }
            (_, Type::Pointer(target), _) | (_, _, Type::Pointer(target)) => {
                return self.on_pointers(operator, &target.clone(), left, right);
            }
            _ => {}
        }
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let ty = self.target.common(&left.ty, if is_shift { &left.ty } else { &right.ty });
        if !ty.is_number() {
            return self.guess(&ty, &self.blame(&ty));
        }
        let (a, b) = (
            self.convert(left, &ty).cells.remove(0),
            self.convert(right, if is_shift { &INDEX } else { &ty }).cells.remove(0),
        );
        let (taint, x, y) = (self.fold.or(a.taint, b.taint), a.term, b.term);
        let (term, is_undefined) = match (operator, ty.word()) {
            (Less | LessOrEqual | Equals, word) => {
                let ops = [(Op::Less, FloatOp::Less), (Op::LessEq, FloatOp::LessEq), (Op::Equal, FloatOp::Equal)];
                let (whole, float) = ops[usize::from(operator != Less) + usize::from(operator == Equals)];
                let holds = self.fold.apply(if word.is_some() { whole } else { Op::Float(float) }, &[x, y]);
                let condition = self.float_test(Condition { holds, taint }, &[&a, &b]);
                return self.flag(condition);
            }
            (_, Some(word)) => self.on_integers(operator, word, x, y),
            (Plus | Minus | Multiply | Divide, None) => {
                let b = Cell { term: if operator == Minus { self.fold.float(FloatOp::Neg, &[y]) } else { y }, ..b };
                let op = match operator {
                    Multiply => FloatOp::Mul,
                    Divide => FloatOp::Div,
                    _ => FloatOp::Add,
                };
                return Value { cells: vec![self.rounded(&ty, &op, &[&a, &b])], ty };
            }
            _ => return self.reject("this operator needs integers"),
        };
        if !is_shift {
            // The processor may trap.
            self.doubt(is_undefined);
        }
        let what = if is_shift { "a shift that may be too far" } else { "a division that may be undefined" };
        Value { cells: vec![self.guess_if(is_undefined, &ty, what, Cell { term, taint, pointee: None })], ty }
    }

    pub(super) fn logical_not(&mut self, value: &Value) -> Value {
        let Condition { holds, taint } = self.truth(value);
        let holds = self.fold.not(holds);
        self.flag(Condition { holds, taint })
    }

    /// The result, and the condition that it is undefined.
    fn on_integers(&mut self, operator: Binary, word: Word, x: Term, y: Term) -> (Term, Term) {
        let fold = &mut self.fold;
        let mut is_undefined = fold.no;
        let exact = match operator {
            Plus => fold.apply(Op::Add, &[x, y]),
            Minus => fold.minus(x, y),
            Multiply => fold.apply(Op::Mul, &[x, y]),
            Divide | Modulo => {
                let [is_zero, is_minus_one] = [0, -1].map(|value| fold.with_number(Op::Equal, y, value));
                let is_lowest = if word.signed { fold.with_number(Op::Equal, x, word.ends().0) } else { fold.no };
                let overflows = fold.and(is_minus_one, is_lowest);
                let op = if operator == Divide { IntOp::Quotient } else { IntOp::Remainder };
                return (fold.apply(Op::Int(op(Division::Truncated)), &[x, y]), fold.or(is_zero, overflows));
            }
            ShiftLeft | ShiftRight => {
                let is_near = fold.is_index(y, word.width as usize);
                is_undefined = fold.not(is_near);
                let op = if operator == ShiftLeft { Op::Mul } else { Op::Int(IntOp::Quotient(Division::Euclidean)) };
                let distances: Vec<u32> = (0..word.width)
                    .filter(|&distance| fold.as_integer(y).is_none_or(|known| known == i128::from(distance)))
                    .collect();
                distances.into_iter().fold(x, |others, distance| {
                    let (is_it, shifted) = (
                        fold.with_number(Op::Equal, y, distance),
                        fold.with_number(op, x, Rational::from(1) << distance),
                    );
                    fold.ite(is_it, shifted, others)
                })
            }
            _ => {
                let low_bits = |mask: Term| {
                    fold.as_integer(mask).filter(|&mask| mask > 0 && mask & (mask + 1) == 0).map(i128::count_ones)
                };
                match (operator, low_bits(y).map(|width| (x, width)).or(low_bits(x).map(|width| (y, width)))) {
                    (BitwiseAnd, Some((masked, width))) => {
                        return (fold.wrap(masked, Word { width, signed: false }), is_undefined);
                    }
                    (BitwiseAnd, _) => fold.apply(Op::Int(IntOp::Bitwise(Bitwise::And, word.width)), &[x, y]),
                    (BitwiseOr, _) => fold.apply(Op::Int(IntOp::Bitwise(Bitwise::Or, word.width)), &[x, y]),
                    _ => fold.apply(Op::Int(IntOp::Bitwise(Bitwise::Xor, word.width)), &[x, y]),
                }
            }
        };
        (fold.wrap(exact, word), is_undefined)
    }
}
