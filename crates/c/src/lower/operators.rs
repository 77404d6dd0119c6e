//! Operators on values. Those on constants are computed here.

use std::rc::Rc;

use isat3_csyntax::ast::Binary;
use isat3_term::{FloatOp, FloatValue, Op};

use super::{Lowerer, Value};
use crate::ir::{Arithmetic, Base, Comparison, Instruction, Operand, Scalar, arithmetic};
use crate::types::{INDEX, Qualified, Type};

impl Lowerer<'_> {
    /// Any binary operator without an assignment or a short circuit.
    pub(super) fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        let operator = match operator {
            Binary::Greater => return self.compare(Comparison::Less, right, left),
            Binary::GreaterOrEqual => return self.compare(Comparison::LessOrEqual, right, left),
            Binary::Less => return self.compare(Comparison::Less, left, right),
            Binary::LessOrEqual => return self.compare(Comparison::LessOrEqual, left, right),
            Binary::Equals => return self.compare(Comparison::Equal, left, right),
            Binary::NotEquals => return self.compare(Comparison::NotEqual, left, right),
            Binary::Multiply => Arithmetic::Multiply,
            Binary::Divide => Arithmetic::Divide,
            Binary::Modulo => Arithmetic::Remainder,
            Binary::Plus => Arithmetic::Add,
            Binary::Minus => Arithmetic::Subtract,
            Binary::ShiftLeft => Arithmetic::ShiftLeft,
            Binary::ShiftRight => Arithmetic::ShiftRight,
            Binary::BitwiseAnd => Arithmetic::And,
            Binary::BitwiseXor => Arithmetic::Xor,
            Binary::BitwiseOr => Arithmetic::Or,
        };
        match (operator, left.ty.clone(), right.ty.clone()) {
            (Arithmetic::Subtract, Type::Pointer(target), Type::Pointer(_)) => self.difference(&target, left, right),
            (Arithmetic::Subtract, Type::Pointer(_), Type::Opaque(opaque)) => {
                // It may be a number or a pointer.
                self.escape(&left);
                self.guess(&Type::opaque(&opaque.what), "pointer arithmetic")
            }
            (Arithmetic::Add | Arithmetic::Subtract, Type::Pointer(target), _) => {
                let operand =
                    self.element_address(left.operand, &target.ty, right, operator == Arithmetic::Subtract, None);
                Value { operand, ..left }
            }
            (Arithmetic::Add, _, Type::Pointer(_)) => self.binary(Binary::Plus, right, left),
            (_, Type::Pointer(_), _) | (_, _, Type::Pointer(_)) => self.reject("this operator does not take pointers"),
            _ => self.compute(operator, left, right),
        }
    }

    pub(super) fn compute(&mut self, operator: Arithmetic, left: Value, right: Value) -> Value {
        let is_shift = matches!(operator, Arithmetic::ShiftLeft | Arithmetic::ShiftRight);
        let ty = self.target.common(&left.ty, if is_shift { &left.ty } else { &right.ty });
        let Some(scalar) = self.access(&ty).map(|access| access.scalar) else {
            [left, right].iter().for_each(|operand| self.escape(operand));
            return self.guess(&ty, &self.blame(&ty));
        };
        let (a, b) = (self.convert(left, &ty), self.convert(right, if is_shift { &INDEX } else { &ty }));
        let constant = match (scalar, operator, a.operand, b.operand) {
            (Scalar::Int(word), _, Operand::Bits(x), Operand::Bits(y)) => {
                arithmetic::compute(operator, word, x, y).map(Operand::Bits)
            }
            (Scalar::Int(_), ..) => None,
            (_, Arithmetic::Add, ..) => self.folded(&ty, &FloatOp::Add, &[&a, &b]).map(|sum| sum.operand),
            (_, Arithmetic::Multiply, ..) => self.folded(&ty, &FloatOp::Mul, &[&a, &b]).map(|product| product.operand),
            (_, Arithmetic::Divide, ..) => self.folded(&ty, &FloatOp::Div, &[&a, &b]).map(|quotient| quotient.operand),
            (_, Arithmetic::Subtract, ..) => {
                let negated = self.as_float(&b).map(|_| self.negate(b.clone()));
                negated.and_then(|negated| self.folded(&ty, &FloatOp::Add, &[&a, &negated])).map(|sum| sum.operand)
            }
            _ => return self.reject("this operator needs integers"),
        };
        let operands = [a.operand, b.operand];
        Value {
            ty,
            operand: constant
                .unwrap_or_else(|| self.produce(|to| Instruction::Compute { to, operator, scalar, operands })),
        }
    }

    /// Of a float.
    pub(super) fn negate(&mut self, value: Value) -> Value {
        match (self.as_float(&value), value.ty.format()) {
            (Some(FloatValue { format, rank: Some(rank) }), _) => {
                self.float_constant(&value.ty, FloatValue { format, rank: Some(!rank) })
            }
            (_, Some(format)) => {
                Value { operand: self.produce(|to| Instruction::Negate { to, format, value: value.operand }), ..value }
            }
            _ => value,
        }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        let pointer = [&left.ty, &right.ty].into_iter().find(|ty| matches!(ty, Type::Pointer(_))).cloned();
        let ty = pointer.unwrap_or_else(|| self.target.common(&left.ty, &right.ty));
        let Some(scalar) = self.access(&ty).map(|access| access.scalar) else {
            // Vectors compare to vectors.
            let is_scalar = matches!(&ty, Type::Opaque(opaque) if opaque.is_scalar);
            let flag = self.guess(if is_scalar { &Type::Bool } else { &ty }, &self.blame(&ty));
            return if is_scalar { self.convert(flag, &self.target.int()) } else { flag };
        };
        let [a, b] = [left, right].map(|side| {
            if scalar == Scalar::Pointer && matches!(side.ty, Type::Pointer(_)) {
                side
            } else {
                self.convert(side, &ty)
            }
        });
        if let Some(truth) = self.compare_constants(comparison, &a, &b) {
            return self.int(truth.into());
        }
        let (site, operands) = (self.linker.program.sites, [a.operand, b.operand]);
        self.linker.program.sites += 1;
        Value {
            ty: self.target.int(),
            operand: self.produce(|to| Instruction::Compare { to, comparison, scalar, operands, site }),
        }
    }

    fn compare_constants(&mut self, comparison: Comparison, a: &Value, b: &Value) -> Option<bool> {
        match (a.operand, b.operand) {
            (Operand::Address(first, x), Operand::Address(second, y)) if first == second => {
                Some(comparison.holds(x as u64, y as u64))
            }
            (Operand::Address(..), Operand::Address(Base::Null, 0)) if comparison == Comparison::NotEqual => Some(true),
            _ if a.ty.word().is_some() => Some(comparison.holds(a.as_integer()?, b.as_integer()?)),
            _ if self.target.float_model.is_unruly && !self.is_translating => None,
            _ => {
                let terms = [self.constant_term(a)?, self.constant_term(b)?];
                let op = match comparison {
                    Comparison::Less => FloatOp::Less,
                    Comparison::LessOrEqual => FloatOp::LessEq,
                    Comparison::Equal | Comparison::NotEqual => FloatOp::Equal,
                };
                Some((self.fold.apply(Op::Float(op), &terms) == self.fold.yes) != (comparison == Comparison::NotEqual))
            }
        }
    }

    fn difference(&mut self, target: &Rc<Qualified>, left: Value, right: Value) -> Value {
        let ty = self.target.difference_type();
        let Some(stride @ 1..) = self.layouts.size(&target.ty) else { return self.guess(&ty, "pointer arithmetic") };
        let bytes = match (left.operand, right.operand) {
            (Operand::Address(first, x), Operand::Address(second, y)) if first == second => {
                Operand::Bits(x.wrapping_sub(y) as u64)
            }
            (first, second) => self.produce(|to| Instruction::Distance { to, operands: [first, second] }),
        };
        let elements =
            self.compute(Arithmetic::Divide, Value { ty: INDEX, operand: bytes }, self.integer(INDEX, stride.into()));
        self.convert(elements, &ty)
    }

    /// `length` is that of the array, if the element is going to be used.
    pub(super) fn element_address(
        &mut self,
        base: Operand,
        element: &Type,
        index: Value,
        goes_back: bool,
        length: Option<u64>,
    ) -> Operand {
        let Some(size) = self.layouts.size(element) else {
            return self.obstruct(&format!("arithmetic on a pointer, given {},", self.blame(element)));
        };
        let (index, stride) =
            (self.convert(index, &INDEX).operand, if goes_back { -(size as i64) } else { size as i64 });
        match index {
            Operand::Bits(steps) if length.is_none_or(|length| steps < length) => {
                self.displaced(base, (steps as i64).wrapping_mul(stride))
            }
            _ => self.produce(|to| Instruction::Index { to, base, index, stride, length }),
        }
    }

    pub(super) fn displaced(&mut self, address: Operand, bytes: i64) -> Operand {
        match address {
            _ if bytes == 0 => address,
            Operand::Address(base, offset) => Operand::Address(base, offset.wrapping_add(bytes)),
            base => self.produce(|to| Instruction::Index {
                to,
                base,
                index: Operand::Bits(bytes as u64),
                stride: 1,
                length: None,
            }),
        }
    }
}
