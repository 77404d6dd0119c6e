//! Values seen as other types. One stays whole until something reads it as another.

use isat3_c::ir::{Access, Scalar};
use isat3_term::{FloatOp, Op, Term, Word};

use crate::harness::Input;
use crate::translator::Translator;
use crate::value::{DEVICE, NULL, Offset, Target, Value};

fn unsigned(bytes: u8) -> Word {
    Word { width: 8 * u32::from(bytes), signed: false }
}

impl Translator<'_> {
    /// An integer whose low bits are those of the value, which has at most 8 bytes.
    fn bits(&mut self, value: &Value, access: Access) -> Term {
        let word = Scalar::Int(unsigned(access.bytes));
        match (value, access.scalar) {
            (&Value::Number(term), Scalar::Float(format)) => {
                match (self.fold.terms.as_float(term), self.fold.terms.op(term)) {
                    (Some(constant), _) if constant.rank.is_some() => self.fold.number(constant.to_bits()),
                    _ if let Some(&known) = self.float_bits.get(&term) => known,
                    _ => {
                        // The bits of a NaN are open.
                        let bits = self.any_number("bits", word);
                        let (float, is_unreliable) =
                            (self.fold.float(FloatOp::FromBits(format), &[bits]), self.are_unreliable(&[term]));
                        let agree = self.fold.apply(Op::Equal, &[float, term]);
                        let fact = self.fold.or(agree, is_unreliable);
                        self.note_fact(bits, fact);
                        let input = self
                            .fold
                            .terms
                            .as_variable(term)
                            .and_then(|_| self.inputs.iter().rev().find(|input| input.variable == term).copied());
                        self.inputs.extend(input.map(|input| Input { variable: bits, ..input }));
                        // Two NaNs that were computed alike may still differ.
                        self.float_bits.extend((!self.fold.is_constant(term)).then_some((term, bits)));
                        bits
                    }
                }
            }
            (&Value::Number(term), _) => term,
            (Value::Pointer(targets), _) => match targets[..] {
                [Target { object: NULL | DEVICE, offset, is_stray: false, .. }] => self.total(offset),
                _ => self.guess_number(word, &self.here("the bytes of a pointer")),
            },
        }
    }

    /// The value that has the low bits of this integer.
    pub(crate) fn with_bits(&mut self, bits: Term, access: Access) -> Value {
        match (access.scalar, self.fold.as_integer(bits)) {
            (_, Some(0)) => self.zero(access),
            _ if access.bytes > 8 => self.guess(access.scalar, &self.here("the bytes of a long double")),
            (Scalar::Int(word), _) if word.width == 1 && access.bytes == 1 => {
                let byte = self.wrap(bits, unsigned(1));
                let (offset, truth) = (self.offset_of(byte), self.wrap(byte, word));
                let is_invalid = self.is_within(offset, 2, 255);
                Value::Number(self.unless(is_invalid, access.scalar, "a _Bool that may be neither 0 nor 1", truth))
            }
            (Scalar::Int(word), _) => Value::Number(self.wrap(bits, word)),
            (Scalar::Float(format), _) => {
                let bits = self.wrap(bits, unsigned(access.bytes));
                let float = self.fold.float(FloatOp::FromBits(format), &[bits]);
                // The x87 changes a signalling NaN as it passes.
                self.float_bits.extend(
                    (self.program.pointer_bytes != 4 && !self.fold.is_constant(float)).then_some((float, bits)),
                );
                Value::Number(float)
            }
            (Scalar::Pointer, _) => {
                let address = self.wrap(bits, unsigned(access.bytes));
                self.pointer_from(address)
            }
        }
    }

    pub(crate) fn pointer_from(&mut self, address: Term) -> Value {
        if let Some(address) = self.fold.as_integer(address) {
            return self.pointer_to(if address == 0 { NULL } else { DEVICE }, Offset::at(address));
        }
        let object =
            self.unknown_object(crate::translator::Kind::Lost, &self.here("a pointer that is made from an integer"));
        self.objects[object as usize].is_null = Some(self.fold.with_number(Op::Equal, address, 0));
        self.pointer_to(object, Offset::at(0))
    }

    /// What lies `skipped` bytes into a value. It ends within it.
    pub(crate) fn part(&mut self, value: &Value, whole: Access, skipped: u8, access: Access) -> Value {
        match () {
            () if whole == access => value.clone(),
            () if whole.bytes > 8 => self.guess(access.scalar, &self.here("the bytes of a long double")),
            () => {
                let below = if self.program.is_big_endian { whole.bytes - skipped - access.bytes } else { skipped };
                let bits = self.bits(value, whole);
                let shifted = self.shift_right(bits, 8 * u32::from(below));
                self.with_bits(shifted, access)
            }
        }
    }

    /// Reads a value in two parts, of which the first has so many bytes.
    pub(crate) fn in_parts(
        &mut self,
        access: Access,
        first: u8,
        mut read: impl FnMut(&mut Self, u8, Access) -> Value,
    ) -> Value {
        if access.bytes > 8 {
            return self.guess(access.scalar, &self.here("the bytes of a long double"));
        }
        let mut parts = [(0, first), (first, access.bytes - first)].map(|(start, bytes)| {
            let value = read(self, start, Access::unsigned(bytes));
            (self.number(value, Scalar::Int(unsigned(bytes))), bytes)
        });
        if self.program.is_big_endian {
            parts.reverse();
        }
        let high = self.shift_left(parts[1].0, 8 * u32::from(parts[0].1));
        let bits = self.fold.apply(Op::Add, &[high, parts[0].0]);
        self.with_bits(bits, access)
    }

    /// The value that has this byte throughout.
    pub(crate) fn repeated(&mut self, byte: Term, access: Access) -> Value {
        let bits = self.fold.with_number(Op::Mul, byte, (u64::MAX / 255) >> (64 - 8 * access.bytes.min(8)));
        self.with_bits(bits, access)
    }
}
