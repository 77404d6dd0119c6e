//! Constants.

use isat3_csyntax::literal::{Encoding, Number, Text};
use isat3_term::{FloatValue, Rounding};
use rug::Rational;
use rug::ops::Pow;

use super::typing::precise;
use super::{Lowerer, Value};
use crate::ir::arithmetic::{self, wrap};
use crate::ir::{Base, Operand};
use crate::types::{FloatKind, Rank, Type};

/// Beyond this, every format overflows or underflows unless the constant has thousands of digits.
const MAX_EXPONENT: i64 = 20_000;

impl Value {
    pub fn as_integer(&self) -> Option<i128> {
        if let Operand::Bits(bits) = self.operand { Some(arithmetic::value(bits, self.ty.word()?)) } else { None }
    }
}

impl Lowerer<'_> {
    pub(super) fn integer(&self, ty: Type, value: i128) -> Value {
        Value { operand: Operand::Bits(ty.word().map_or(0, |word| wrap(value as u64, word))), ty }
    }

    pub(super) fn int(&self, value: i128) -> Value {
        self.integer(self.target.int(), value)
    }

    pub(super) fn float_constant(&mut self, ty: &Type, value: FloatValue) -> Value {
        let wide = &mut self.linker.program.wide_constants;
        wide.extend((value.format.width() > 64).then_some(value));
        let operand = if value.format.width() > 64 {
            Operand::Wide(wide.len() as u32 - 1)
        } else {
            Operand::Bits(value.to_bits() as u64)
        };
        Value { ty: ty.clone(), operand }
    }

    pub(super) fn as_float(&self, value: &Value) -> Option<FloatValue> {
        match (value.ty.format()?, value.operand) {
            (format, Operand::Bits(bits)) => Some(FloatValue::from_bits(format, bits.into())),
            (_, Operand::Wide(place)) => Some(self.linker.program.wide_constants[place as usize]),
            _ => None,
        }
    }

    /// Of a scalar type.
    pub(super) fn zero(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Pointer(_) => Value { ty: ty.clone(), operand: Operand::Address(Base::Null, 0) },
            Type::Float(float) => self.float_constant(ty, FloatValue::zero(float.format, false)),
            _ => self.integer(ty.clone(), 0),
        }
    }

    pub(super) fn unfollowed_constant(&mut self) -> Value {
        let what = "a constant that is not followed";
        self.guess(&self.target.unfollowed_scalar(what, None), what)
    }

    pub(super) fn number(&mut self, number: &Number) -> Value {
        let value = if number.scale.is_some() { self.fraction(number) } else { self.whole(number) };
        value.unwrap_or_else(|| self.unfollowed_constant())
    }

    fn whole(&mut self, Number { digits, radix, suffix, .. }: &Number) -> Option<Value> {
        let (value, is_unsigned) = (u64::from_str_radix(digits, *radix).ok()?, suffix.contains('u'));
        let ranks = match suffix.trim_matches('u') {
            "wb" => {
                let width = (value.max(1).ilog2() + 1 + u32::from(!is_unsigned)).min(65);
                return (width <= 64).then(|| self.integer(precise(width, !is_unsigned), value.into()));
            }
            longs @ ("" | "l" | "ll") => &[Rank::Int, Rank::Long, Rank::LongLong][longs.len()..],
            _ => return None,
        };
        let is_allowed = |&signed: &bool| if signed { !is_unsigned } else { is_unsigned || *radix != 10 };
        let signs = || [true, false].into_iter().filter(is_allowed);
        let mut types = ranks.iter().flat_map(|&rank| signs().map(move |signed| (rank, signed)));
        let fitting = |(rank, signed)| {
            Some(self.target.integer(rank, signed)).filter(|ty| ty.word().is_some_and(|word| word.ends().1 >= value))
        };
        let ty = types.find_map(fitting)?;
        Some(self.integer(ty, value.into()))
    }

    fn fraction(&mut self, Number { digits, radix, scale, suffix }: &Number) -> Option<Value> {
        let ty = self.target.float(match suffix.as_str() {
            "" if self.target.has_single_constants => FloatKind::Float,
            "" | "d" => FloatKind::Double,
            "f" => FloatKind::Float,
            "l" => FloatKind::LongDouble,
            "f32" => FloatKind::Float32,
            "f32x" => FloatKind::Float32x,
            "f64" => FloatKind::Float64,
            _ => return None,
        });
        let (places, exponent) =
            scale.filter(|scale| scale.1.abs() < MAX_EXPONENT && digits.len() < MAX_EXPONENT as usize)?;
        let value = Rational::from(rug::Integer::from_str_radix(digits, *radix as i32).ok()?)
            / Rational::from(*radix).pow(places as u32)
            * Rational::from(if *radix == 10 { 10 } else { 2 }).pow(exponent as i32);
        let rounded = FloatValue::round(ty.format()?, &value, Rounding::NearestEven);
        let model = self.target.float_model;
        if model.constants_have_excess
            && rounded.format.precision() < model.register_precision
            && rounded.to_rational() != Some(value)
        {
            return Some(self.guess(&ty, "the excess precision of a constant"));
        }
        Some(self.float_constant(&ty, rounded))
    }

    /// Without the terminator.
    pub(super) fn code_units(&mut self, text: &Text) -> Option<Vec<Value>> {
        let ty = self.target.code_unit(text.encoding);
        let (width, unsigned) = (ty.word()?.width, precise(32, false));
        let convert = |unit: u32| {
            let unit = self.integer(unsigned.clone(), unit.into());
            self.convert(unit, &ty)
        };
        Some(text.units(width)?.into_iter().map(convert).collect())
    }

    pub(super) fn character(&mut self, text: &Text) -> Option<Value> {
        let (int, mut units) = (self.target.int(), self.code_units(text)?);
        match (text.encoding, units.len()) {
            (Encoding::Plain, 1) => Some(self.convert(units.pop()?, &int)),
            (Encoding::Plain, 2..=8) => {
                let joined = text.units(8)?.iter().fold(0, |high, &low| high << 8 | i128::from(low));
                Some(self.integer(int, joined))
            }
            (_, 1) => units.pop(),
            _ => None,
        }
    }
}
