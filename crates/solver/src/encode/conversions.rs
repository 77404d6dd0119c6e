//! Conversions from and to floats. One that undoes an exact conversion gives back the original.

use isat3_interval::float::{FloatKind, FloatRule};
use isat3_term::{FloatValue, Format, Rounding, Word};

use super::Builder;
use super::arithmetic::Number;
use super::floats::{Float, rank_of_power};
use super::rounding_laws::Conversion;
use crate::exact::Fraction;
use crate::literal::{Lit, NumVar};
use crate::network::{Definition, LinearForm, Operation, Primitive, Relation};

impl Builder<'_> {
    pub(super) fn convert(&mut self, x: &Float, format: Format, rounding: Rounding) -> Float {
        let was_widened =
            x.format.precision() >= format.precision() && x.format.exponent_bits() >= format.exponent_bits();
        match self.converted_from(x) {
            _ if format == x.format => x.clone(),
            Some((FloatKind::FromFloat(source), original)) if source == format && was_widened => {
                Float { format, rank: LinearForm::variable(original), ..x.clone() }
            }
            _ => {
                self.rounded(FloatRule { kind: FloatKind::FromFloat(x.format), format, rounding }, [&x.rank; 2], x.nan)
            }
        }
    }

    /// The operand of the conversion that `x` is the result of, with the kind of that conversion.
    fn converted_from(&self, x: &Float) -> Option<(FloatKind, NumVar)> {
        let mut rank = x.rank.clone();
        let [(var, Fraction::Small(1, 1))] = rank.tidy() else { return None };
        match self.state.network.definition(*var) {
            Definition::Operation(Operation { primitive: Primitive::Float(rule), slots, guard })
                if *guard == !x.nan =>
            {
                Some((rule.kind, slots[1]))
            }
            _ => None,
        }
    }

    /// The integer that `x` was converted from, if that was certainly exact.
    fn exact_integer(&mut self, x: &Float) -> Option<LinearForm> {
        let (FloatKind::FromInteger, integer) = self.converted_from(x)? else { return None };
        let limit = Fraction::from(1i128 << x.format.precision().min(x.format.max_exponent() as u32));
        let mut form = LinearForm::variable(integer);
        self.span(&mut form).iter().all(|end| end.as_ref().is_some_and(|end| end.abs() <= limit)).then_some(form)
    }

    pub(super) fn round_number(&mut self, number: Number, format: Format, rounding: Rounding) -> Float {
        let (mut form, defined) = self.parts(number);
        if let Some(constant) = form.as_constant() {
            return Float { defined, ..FloatValue::round(format, &constant.rational(), rounding).into() };
        }
        let operand = self.variable_for(form.clone());
        if let &Definition::Operation(Operation { primitive: Primitive::RealOfFloat(source), slots, guard }) =
            self.state.network.definition(operand)
        {
            // Where the operand is NaN or infinite, the result is undefined.
            let original = Float { format: source, nan: !guard, rank: LinearForm::variable(slots[1]), defined };
            let unsigned = self.with_zero(&original, FloatValue::zero(source, false));
            return Float { defined, ..self.convert(&unsigned, format, rounding) };
        }
        let rule = if self.is_integer(operand) {
            Primitive::Float(FloatRule { kind: FloatKind::FromInteger, format, rounding })
        } else {
            Primitive::RoundReal(format, rounding)
        };
        let (known, float) = (self.state.next_variable(), self.float_result(rule, format, [operand; 2], Lit::FALSE));
        if self.state.next_variable() > known && !self.is_integer(operand) {
            self.relate_conversion(Conversion {
                real: form,
                float: float.clone(),
                rounding: Some(rounding),
                guard: Lit::TRUE,
            });
        }
        Float { defined, ..float }
    }

    pub(super) fn reinterpret(&mut self, number: Number, format: Format) -> Float {
        let (form, defined) = self.parts(number);
        let signed = self.wrap(form, Word { width: format.width(), signed: true });
        let is_negative = self.compare(signed.clone(), Relation::Below);
        let mirrored = LinearForm::constant((-1 - i128::MAX.unbounded_shr(128 - format.width())).into());
        let mirrored = mirrored.minus(LinearForm::constant(Fraction::ONE)).minus(signed.clone());
        let pattern = Float { format, nan: Lit::FALSE, rank: self.select(is_negative, [mirrored, signed]), defined };
        let beyond = [
            self.rank_is(&pattern, Relation::Above, format.infinity()),
            self.rank_is(&pattern, Relation::Below, !format.infinity()),
        ];
        Float { nan: self.or(&beyond), ..pattern }
    }

    pub(super) fn round_to_word(&mut self, x: &Float, word: Word, rounding: Rounding) -> LinearForm {
        if let Some(integer) = self.exact_integer(x) {
            return self.wrap(integer, word);
        }
        // From this magnitude on, a float is a multiple of the word's modulus.

        let huge = rank_of_power(x.format, (word.width + x.format.precision() - 1) as i32);
        let matters = vec![!x.nan, self.rank_is(x, Relation::Below, huge), self.rank_is(x, Relation::Above, !huge)];
        let (guard, operand) = (self.and(matters), self.variable_for(x.rank.clone()));
        let rule = Primitive::Float(FloatRule { kind: FloatKind::ToInteger, format: x.format, rounding });
        let (whole, is_new) = self.operation(rule, [operand; 2], guard);
        if is_new {
            for half in self.is_zero(LinearForm::variable(whole)) {
                self.state.require_unchecked(&[guard, half]);
            }
        }
        self.wrap(LinearForm::variable(whole), word)
    }

    pub(super) fn real_value(&mut self, x: &Float) -> Number {
        if let Some(integer) = self.exact_integer(x) {
            return Number::new(integer, x.defined);
        }
        let is_infinite = self.is_infinite(x);
        let (guard, operand) = (self.and(vec![!x.nan, !is_infinite]), self.variable_for(x.rank.clone()));
        let (value, is_new) = self.operation(Primitive::RealOfFloat(x.format), [operand; 2], guard);
        if is_new {
            self.relate_conversion(Conversion {
                real: LinearForm::variable(value),
                float: x.clone(),
                rounding: None,
                guard,
            });
        }
        Number::new(LinearForm::variable(value), self.and(vec![guard, x.defined]))
    }

    fn parts(&mut self, number: Number) -> (LinearForm, Lit) {
        (self.form(number.shape), number.defined)
    }
}
