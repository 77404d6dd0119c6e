//! Constants.

use isat3_term::{FloatValue, Format, Rounding, Word};
use lang_c::ast::{Constant, Float, FloatBase, FloatFormat, Integer, IntegerBase, IntegerSize};
use rug::Rational;
use rug::ops::Pow;

use super::state::Cell;
use super::{Executor, NULL, Value};
use crate::types::{INT, Type, long_double};

impl Executor<'_> {
    pub(super) fn scalar(&self, ty: Type, term: isat3_term::Term) -> Value {
        Value { ty, cells: vec![self.plain(term)] }
    }

    pub(super) fn integer(&mut self, ty: Type, value: i128) -> Value {
        let term = self.fold.number(value);
        self.scalar(ty, term)
    }

    pub(super) fn float_constant(&mut self, value: FloatValue) -> Value {
        let term = self.fold.terms.float(value);
        self.scalar(Type::Float(value.format), term)
    }

    pub(super) fn zero(&mut self, ty: &Type) -> Cell {
        match ty {
            Type::Pointer(_) => self.pointer_to(NULL),
            Type::Float(format) => self.float_constant(FloatValue::zero(*format, false)).cells.remove(0),
            _ => self.integer(INT, 0).cells.remove(0),
        }
    }

    pub(super) fn literal(&mut self, constant: &Constant) -> Value {
        let value = match constant {
            Constant::Integer(integer) => whole(integer).map(|(word, value)| self.integer(Type::Int(word), value)),
            Constant::Float(float) => fraction(float).map(|value| self.float_constant(value)),
            Constant::Character(text) => character(text).map(|byte| self.integer(INT, (byte as i8).into())),
        };
        value.unwrap_or_else(|| self.guess(&Type::Opaque, "a constant that is not followed"))
    }
}

fn whole(integer: &Integer) -> Option<(Word, i128)> {
    let radix = match integer.base {
        IntegerBase::Decimal => 10,
        IntegerBase::Octal => 8,
        IntegerBase::Hexadecimal => 16,
        IntegerBase::Binary => 2,
    };
    let value = i128::from_str_radix(&integer.number, radix).ok().filter(|_| !integer.suffix.imaginary)?;
    let words = [32, 64].into_iter().flat_map(|width| [true, false].map(|signed| Word { width, signed }));
    let is_allowed = |word: &Word| {
        let has_sign = if word.signed { !integer.suffix.unsigned } else { integer.suffix.unsigned || radix != 10 };
        has_sign && (word.width == 64 || integer.suffix.size == IntegerSize::Int) && word.ends().1 >= value
    };
    words.into_iter().find(is_allowed).map(|word| (word, value))
}

fn fraction(float: &Float) -> Option<FloatValue> {
    let format = match float.suffix.format {
        _ if float.suffix.imaginary => return None,
        FloatFormat::Float => Format::SINGLE,
        FloatFormat::Double => Format::DOUBLE,
        FloatFormat::LongDouble => long_double(),
        FloatFormat::TS18661Format(_) => return None,
    };
    let (radix, base, markers) =
        if float.base == FloatBase::Decimal { (10, 10, ['e', 'E']) } else { (16, 2, ['p', 'P']) };
    let (digits, exponent) = float.number.split_once(markers).unwrap_or((&float.number, "0"));
    let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = rug::Integer::from_str_radix(&format!("0{before}{after}"), radix).ok()?;
    let value = Rational::from(digits) / Rational::from(radix).pow(u32::try_from(after.len()).ok()?)
        * Rational::from(base).pow(i32::from(exponent.parse::<i16>().ok()?));
    Some(FloatValue::round(format, &value, Rounding::NearestEven))
}

fn character(text: &str) -> Option<u8> {
    let inner = text.strip_prefix('\'')?.strip_suffix('\'')?;
    match inner.as_bytes() {
        [plain] => Some(*plain),
        [b'\\', b'x', ..] => u8::from_str_radix(&inner[2..], 16).ok(),
        [b'\\', b'0'..=b'7', ..] if inner.len() <= 4 => u8::from_str_radix(&inner[1..], 8).ok(),
        [b'\\', letter] => {
            Some(b"abtnvfr".iter().position(|known| known == letter).map_or(*letter, |place| 7 + place as u8))
                .filter(|&byte| byte != b'e')
        }
        _ => None,
    }
}
