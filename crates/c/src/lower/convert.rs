//! Conversions, and floats that the compiler can compute.

use isat3_term::{FloatOp, Op, Rounding, Term};

use super::{Lowerer, Value};
use crate::ir::arithmetic::wrap;
use crate::ir::{Base, Comparison, Instruction, Operand, Scalar};
use crate::types::Type;

impl Lowerer<'_> {
    /// An `int` that is 1 unless the value is 0.
    pub(super) fn truth(&mut self, value: Value) -> Value {
        let value = if value.ty.is_scalar() { value } else { self.guess(&Type::Bool, &self.blame(&value.ty)) };
        let zero = self.zero(&value.ty);
        self.compare(Comparison::NotEqual, value, zero)
    }

    /// Whatever addresses the value holds get out of sight.
    pub(super) fn escape(&mut self, value: &Value) {
        if !value.ty.is_number() && value.ty != Type::Void {
            self.emit(Instruction::Escape(value.operand));
        }
    }

    pub(super) fn convert(&mut self, value: Value, ty: &Type) -> Value {
        let operand = match (self.access(&value.ty).map(|from| from.scalar), self.access(ty).map(|into| into.scalar)) {
            _ if value.ty == *ty => value.operand,
            _ if *ty == Type::Void => Operand::Bits(0),
            _ if *ty == Type::Bool => self.truth(value).operand,
            (Some(Scalar::Pointer), Some(Scalar::Pointer)) => {
                self.note_view(&value, ty);
                value.operand
            }
            (Some(from), Some(into)) if from == into => value.operand,
            (Some(Scalar::Pointer), Some(Scalar::Float(_))) | (Some(Scalar::Float(_)), Some(Scalar::Pointer)) => {
                return self.reject("a pointer and a float do not convert");
            }
            (Some(from), Some(into)) => match self.converted_constant(&value, ty, into) {
                Some(constant) => constant,
                None => self.produce(|to| Instruction::Convert { to, from, into, value: value.operand }),
            },
            _ => {
                self.escape(&value);
                let culprit = if matches!(value.ty, Type::Opaque(_)) { &value.ty } else { ty };
                let is_opaque = matches!(culprit, Type::Opaque(_));
                return self.guess(
                    ty,
                    &if is_opaque { self.blame(culprit) } else { "a conversion that is not followed".into() },
                );
            }
        };
        Value { ty: ty.clone(), operand }
    }

    /// A `void *` gets its type from its use.
    fn note_view(&mut self, pointer: &Value, ty: &Type) {
        if let (Type::Pointer(old), Type::Pointer(new), Operand::Register(_)) = (&pointer.ty, ty, pointer.operand)
            && self.layouts.size(&old.ty).is_none_or(|size| size == 1)
            && !matches!(new.ty, Type::Void | Type::Function(_))
        {
            let shape = self.shape(&new.ty);
            self.emit(Instruction::View { pointer: pointer.operand, shape });
        }
    }

    fn converted_constant(&mut self, value: &Value, ty: &Type, into: Scalar) -> Option<Operand> {
        Some(match (into, value.as_integer(), value.operand) {
            (Scalar::Int(word), Some(whole), _) => Operand::Bits(wrap(whole as u64, word)),
            (Scalar::Int(word), _, Operand::Address(Base::Null, address)) => {
                let unsigned = self.target.size_type().word()?;
                // The compilers differ in how they widen a pointer.
                (word.width <= unsigned.width || address >> (unsigned.width - 1) == 0)
                    .then(|| Operand::Bits(wrap(address as u64, word)))?
            }
            (Scalar::Int(word), ..) => {
                let whole = Rounding::TowardZero.to_integer(&self.as_float(value)?.to_rational()?);
                let (lowest, highest) = word.ends();
                (lowest..=highest).contains(&whole).then(|| Operand::Bits(whole.to_u64_wrapping()))?
            }
            (Scalar::Pointer, whole, _) => {
                Operand::Address(Base::Null, wrap(whole? as u64, self.target.size_type().word()?) as i64)
            }
            (Scalar::Float(format), ..) => {
                self.folded(ty, &|rounding| FloatOp::Convert(format, rounding), &[value])?.operand
            }
        })
    }

    pub(super) fn constant_term(&mut self, value: &Value) -> Option<Term> {
        let float = self.as_float(value).map(|float| self.fold.terms.float(float));
        float.or_else(|| value.as_integer().map(|whole| self.fold.number(whole)))
    }

    /// The result of an operation on constants, if every way of running it gives the same.
    pub(super) fn folded(&mut self, ty: &Type, op: &dyn Fn(Rounding) -> FloatOp, operands: &[&Value]) -> Option<Value> {
        let terms: Vec<Term> = operands.iter().map(|operand| self.constant_term(operand)).collect::<Option<_>>()?;
        let [nearest, down, up] = [Rounding::NearestEven, Rounding::Down, Rounding::Up]
            .map(|rounding| self.fold.apply(Op::Float(op(rounding)), &terms));
        let (model, result) = (self.target.float_model, self.fold.terms.as_float(nearest)?);
        let has_excess = model.constants_have_excess && result.format.precision() < model.register_precision;
        let is_settled = self.is_translating && !has_excess;
        (is_settled || down == up && result.rank.is_some()).then(|| self.float_constant(ty, result))
    }
}
