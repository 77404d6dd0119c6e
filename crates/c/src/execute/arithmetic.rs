//! Conversions and operators on values. Signed overflow wraps; any other undefined result is a guess.

use isat3_term::{Bitwise, Division, FloatOp, FloatValue, IntOp, Op, Rounding, Term, Word};
use lang_c::ast::BinaryOperator::{self, *};
use rug::Rational;

use super::state::{Cell, Condition, Pointee};
use super::{Executor, NULL, Storage, UNKNOWN, Value};
use crate::types::{INT, LONG, Qualified, Type};

const NEAREST: Rounding = Rounding::NearestEven;

impl Executor<'_> {
    pub(super) fn truth(&mut self, value: &Value) -> Condition {
        match (&value.ty, value.cells.first()) {
            (Type::Bool | Type::Int(_) | Type::Float(_) | Type::Pointer(_), Some(cell)) => Condition {
                holds: self.fold.is_nonzero(cell.pointee.as_ref().map_or(cell.term, |pointee| pointee.object)),
                taint: cell.taint,
            },
            _ => Condition {
                holds: self.guessed_variable(&Type::Opaque, "a value of a type that is not followed"),
                taint: self.fold.yes,
            },
        }
    }

    pub(super) fn flag(&mut self, condition: Condition) -> Value {
        Value {
            ty: INT,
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
            (Type::Pointer(from), Type::Pointer(to)) if from.ty == to.ty || *Self::targets(&cell) == [NULL].into() => {
                cell.term
            }
            (Type::Int(_), Type::Pointer(_)) if self.fold.as_integer(cell.term) == Some(0) => {
                return Value { ty: ty.clone(), cells: vec![self.pointer_to(NULL)] };
            }
            (Type::Bool | Type::Int(_) | Type::Float(_), Type::Float(format)) => {
                self.fold.float(FloatOp::Convert(*format, NEAREST), &[cell.term])
            }
            (Type::Bool | Type::Int(_), Type::Int(word)) => {
                let fits = value
                    .ty
                    .word()
                    .map(Word::ends)
                    .is_some_and(|(lowest, highest)| lowest >= word.ends().0 && highest <= word.ends().1);
                if fits { cell.term } else { self.fold.wrap(cell.term, *word) }
            }
            (Type::Float(format), Type::Int(word)) => {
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
                return Value {
                    ty: ty.clone(),
                    cells: vec![self.guess_if(
                        is_undefined,
                        ty,
                        "a conversion of a float that may not fit",
                        Cell { term, ..cell },
                    )],
                };
            }
            _ => {
                value.cells.iter().for_each(|cell| self.leak(cell));
                return self.guess(ty, "a conversion that is not followed");
            }
        };
        Value { ty: ty.clone(), cells: vec![cell] }
    }

    fn targets(cell: &Cell) -> &std::collections::BTreeSet<super::ObjectId> {
        &cell.pointee.as_ref().expect("a pointer has a pointee").targets
    }

    /// Any binary operator without an assignment or a short circuit.
    pub(super) fn binary(&mut self, operator: &BinaryOperator, left: Value, right: Value) -> Value {
        match (operator, &left.ty, &right.ty) {
            (Greater, ..) => return self.binary(&Less, right, left),
            (GreaterOrEqual, ..) => return self.binary(&LessOrEqual, right, left),
            (NotEquals, ..) => {
                let equal = self.binary(&Equals, left, right);
                return self.logical_not(&equal);
            }
            (Plus, Type::Bool | Type::Int(_), Type::Pointer(_)) => return self.binary(operator, right, left),
            (_, Type::Pointer(target), _) | (_, _, Type::Pointer(target)) => {
                return self.on_pointers(operator, &target.clone(), left, right);
            }
            _ => {}
        }
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let ty = left.ty.common(if is_shift { &left.ty } else { &right.ty });
        if ty == Type::Opaque {
            return self.guess(&ty, "arithmetic on a type that is not followed");
        }
        let (a, b) = (
            self.convert(left, &ty).cells.remove(0),
            self.convert(right, if is_shift { &LONG } else { &ty }).cells.remove(0),
        );
        let (taint, x, y) = (self.fold.or(a.taint, b.taint), a.term, b.term);
        let (term, is_undefined) = match (operator, ty.word()) {
            (Less | LessOrEqual | Equals, word) => {
                let ops = [(Op::Less, FloatOp::Less), (Op::LessEq, FloatOp::LessEq), (Op::Equal, FloatOp::Equal)];
                let (whole, float) = ops[usize::from(*operator != Less) + usize::from(*operator == Equals)];
                let holds = self.fold.apply(if word.is_some() { whole } else { Op::Float(float) }, &[x, y]);
                return self.flag(Condition { holds, taint });
            }
            (_, Some(word)) => self.on_integers(operator, word, x, y),
            (Plus | Minus, None) => {
                let addend = if *operator == Minus { self.fold.float(FloatOp::Neg, &[y]) } else { y };
                (self.fold.float(FloatOp::Add(NEAREST), &[x, addend]), self.fold.no)
            }
            (Multiply, None) => (self.fold.float(FloatOp::Mul(NEAREST), &[x, y]), self.fold.no),
            (Divide, None) => (self.fold.float(FloatOp::Div(NEAREST), &[x, y]), self.fold.no),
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
    fn on_integers(&mut self, operator: &BinaryOperator, word: Word, x: Term, y: Term) -> (Term, Term) {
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
                let op = if *operator == Divide { IntOp::Quotient } else { IntOp::Remainder };
                return (fold.apply(Op::Int(op(Division::Truncated)), &[x, y]), fold.or(is_zero, overflows));
            }
            ShiftLeft | ShiftRight => {
                let is_near = fold.is_index(y, word.width as usize);
                is_undefined = fold.not(is_near);
                let op = if *operator == ShiftLeft { Op::Mul } else { Op::Int(IntOp::Quotient(Division::Euclidean)) };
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

    fn on_pointers(
        &mut self,
        operator: &BinaryOperator,
        target: &std::rc::Rc<Qualified>,
        left: Value,
        right: Value,
    ) -> Value {
        let (pointer, stride) = (Type::Pointer(target.clone()), self.cell_count(&target.ty).max(1));
        if matches!(operator, Plus | Minus) && !matches!(right.ty, Type::Pointer(_)) {
            let (base, index) = (&left.cells[0], self.convert(right, &LONG).cells.remove(0));
            let step =
                self.fold.with_number(Op::Mul, index.term, stride as i128 * if *operator == Plus { 1 } else { -1 });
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
            return self.guess(&Type::Opaque, "pointer arithmetic");
        };
        let same_object = self.fold.apply(Op::Equal, &[first.object, second.object]);
        let (ty, term, mut is_known) = match operator {
            Minus => {
                let distance = self.fold.minus(a.term, b.term);
                (
                    LONG,
                    self.fold.with_number(Op::Int(IntOp::Quotient(Division::Truncated)), distance, stride),
                    same_object,
                )
            }
            Equals | Less | LessOrEqual => {
                let holds = self.fold.apply(
                    [Op::Equal, Op::Less, Op::LessEq]
                        [usize::from(*operator != Equals) + usize::from(*operator == LessOrEqual)],
                    &[a.term, b.term],
                );
                let (holds, may_alias) = (self.fold.and(same_object, holds), self.may_alias(first, second));
                let are_apart = if *operator == Equals { self.fold.not(may_alias) } else { self.fold.no };
                (INT, self.fold.apply(Op::Indicator, &[holds]), self.fold.or(same_object, are_apart))
            }
            _ => return self.reject("this operator does not take pointers"),
        };
        for pointee in [first, second].into_iter().filter(|pointee| pointee.targets.contains(&UNKNOWN)) {
            let is_unknown = self.fold.with_number(Op::Equal, pointee.object, UNKNOWN);
            is_known = self.fold.and_not(is_known, is_unknown);
        }
        for pointee in [first, second].into_iter().filter(|_| *operator == Equals) {
            let is_null = self.fold.with_number(Op::Equal, pointee.object, NULL);
            is_known = self.fold.or(is_known, is_null);
        }
        let (is_open, cell) =
            (self.fold.not(is_known), Cell { term, taint: self.fold.or(a.taint, b.taint), pointee: None });
        Value {
            cells: vec![self.guess_if(
                is_open,
                if ty == INT { &Type::Bool } else { &ty },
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
