//! Arithmetic, comparisons and conversions.

use isat3_c::ir::{Arithmetic, Comparison, Scalar, arithmetic};
use isat3_term::Word;

use crate::floats;
use crate::machine::{End, Frame, Machine};
use crate::memory::Kind;
use crate::value::{DEVICE, Datum, NULL, ObjectId, STRAY, Value, to_float, to_ordinal};

/// What `calloc` guarantees on the machines that run a test driver.
const ALIGNMENT: u64 = 8;

impl Machine<'_> {
    #[inline(always)]
    pub(crate) fn compute(
        &mut self,
        frame: &Frame,
        operator: Arithmetic,
        scalar: Scalar,
        a: Value,
        b: Value,
    ) -> Result<Value, End> {
        let divides = matches!(operator, Arithmetic::Divide | Arithmetic::Remainder);
        let datum = match (scalar, a.datum, b.datum) {
            (Scalar::Int(word), Datum::Bits(x), Datum::Bits(y)) => match arithmetic::compute(operator, word, x, y) {
                Some(bits) => Datum::Bits(bits),
                None if divides => return Err(self.blame(b.origin, End::Fault)),
                None => {
                    self.history.blemishes += 1;
                    Datum::Unknown
                }
            },
            (Scalar::Float(format), x, y) => {
                self.history.blemishes +=
                    u32::from(divides && matches!(y, Datum::Bits(bits) if to_float(bits, format) == 0.0));
                self.steps += if format.width() > 64 { floats::WIDE_COST } else { 0 };
                floats::compute(&frame.model, operator, format, x, y)
            }
            // The processor may trap.
            (_, _, divisor) if divides && !matches!(divisor, Datum::Bits(bits) if bits != 0 && bits != u64::MAX) => {
                return Err(self.blame(b.origin, End::Doubt));
            }
            (_, x, y) => self.compute_roughly(operator, x, y),
        };
        Ok(Value { datum, origin: self.either(a.origin, b.origin) })
    }

    /// On integers that are not both known.
    fn compute_roughly(&self, operator: Arithmetic, a: Datum, b: Datum) -> Datum {
        use {Arithmetic::*, Datum::*};
        let is_aligned = |id: ObjectId| {
            matches!(
                &self.objects[id as usize].kind,
                Kind::Heap | Kind::Input(isat3_c::ir::Source { is_array: true, .. }, _)
            )
        };
        match (operator, a, b) {
            (Multiply | And, Bits(0), _) | (Multiply | And, _, Bits(0)) => Bits(0),
            (Multiply, Bits(1), other) | (Multiply, other, Bits(1)) => other,
            (Subtract, Bits(0), Nonzero(sign)) => Nonzero(-sign),
            (Add, Pointer(id, offset), Bits(more)) | (Add, Bits(more), Pointer(id, offset)) if more < 1 << 14 => {
                Pointer(id, offset + more as i64)
            }
            (Subtract, Pointer(first, x), Pointer(second, y)) if first == second && x >= y => Bits((x - y) as u64),
            (And, Pointer(id, offset), Bits(mask @ ..ALIGNMENT)) if is_aligned(id) => Bits(offset as u64 & mask),
            (Remainder, Pointer(id, offset), Bits(size @ (2 | 4 | ALIGNMENT)))
                if is_aligned(id) && (offset as u64).is_multiple_of(size) =>
            {
                Bits(0)
            }
            _ => Unknown,
        }
    }

    #[inline(always)]
    pub(crate) fn compare(
        &mut self,
        frame: &Frame,
        comparison: Comparison,
        scalar: Scalar,
        operands: [Value; 2],
        site: u32,
    ) -> Value {
        let [a, b] = operands;
        let (truth, gap) = match (scalar, a.datum, b.datum) {
            (Scalar::Int(_), Datum::Bits(x), Datum::Bits(y)) => {
                let (x, y) = (to_ordinal(x, scalar), to_ordinal(y, scalar));
                (Some(comparison.holds(x, y)), x.abs_diff(y) as u64)
            }
            (Scalar::Float(format), x, y) => floats::compare(&frame.model, comparison, format, x, y),
            (_, x, y) => self.compare_roughly(comparison, scalar, x, y),
        };
        self.observer.compared(site, truth, gap, scalar, operands);
        Value {
            datum: truth.map_or(Datum::Unknown, |truth| Datum::Bits(truth.into())),
            origin: self.either(a.origin, b.origin),
        }
    }

    fn compare_roughly(&self, comparison: Comparison, scalar: Scalar, a: Datum, b: Datum) -> (Option<bool>, u64) {
        use Datum::*;
        const FAR: u64 = 1 << 40;
        let unequal = matches!(comparison, Comparison::Equal | Comparison::NotEqual)
            .then_some(comparison == Comparison::NotEqual);
        // The end of one object may be the start of another, and literals may share their bytes.
        let is_inside = |id: ObjectId, offset: i64| match &self.objects[id as usize] {
            object if matches!(object.kind, Kind::Function(_) | Kind::Callback(_)) => offset == 0,
            object => {
                (offset as u64) < if matches!(object.kind, Kind::Input(..)) { object.extent } else { object.limit }
            }
        };
        let is_literal = |id: ObjectId| matches!(self.objects[id as usize].kind, Kind::Global(id) if self.world.program.global(id).is_literal);
        let is_signed = matches!(scalar, Scalar::Int(Word { signed: true, .. }));
        let truth = match (a, b) {
            (Pointer(STRAY, _), _) | (_, Pointer(STRAY, _)) => None,
            (Pointer(NULL | DEVICE, x), Pointer(NULL | DEVICE, y)) => {
                return (Some(comparison.holds(x as u64, y as u64)), x.abs_diff(y));
            }
            (Pointer(first, x), Pointer(second, y)) if first == second => {
                return (Some(comparison.holds(x, y)), x.abs_diff(y));
            }
            (Pointer(..), Pointer(NULL, 0) | Bits(0)) | (Pointer(NULL, 0) | Bits(0), Pointer(..)) => unequal,
            (Pointer(first, x), Pointer(second, y)) => unequal
                .filter(|_| is_inside(first, x) && is_inside(second, y) && !(is_literal(first) && is_literal(second))),
            (Nonzero(sign @ (-1 | 1)), Bits(0)) if is_signed => Some(comparison.holds(sign, 0)),
            (Bits(0), Nonzero(sign @ (-1 | 1))) if is_signed => Some(comparison.holds(0, sign)),
            (Nonzero(_), Bits(0)) | (Bits(0), Nonzero(_)) => unequal,
            _ => None,
        };
        (truth, FAR)
    }

    #[inline(always)]
    pub(crate) fn convert(&mut self, frame: &Frame, from: Scalar, into: Scalar, datum: Datum) -> Datum {
        let width = 8 * u32::from(self.world.program.pointer_bytes);
        match (from, into, datum) {
            (Scalar::Int(_), Scalar::Int(word), Datum::Bits(bits)) => Datum::Bits(arithmetic::wrap(bits, word)),
            (Scalar::Float(_), ..) | (_, Scalar::Float(_), _) => floats::convert(&frame.model, from, into, datum),
            (_, Scalar::Pointer, Datum::Bits(bits)) => {
                let address = arithmetic::wrap(bits, Word { width, signed: false });
                Datum::Pointer(if address == 0 { NULL } else { DEVICE }, address as i64)
            }
            // The compilers differ in how they widen a pointer.
            (_, Scalar::Int(word), Datum::Pointer(NULL | DEVICE, address))
                if word.width <= width || address >> (width - 1) == 0 =>
            {
                Datum::Bits(arithmetic::wrap(address as u64, word))
            }
            (_, Scalar::Int(word), Datum::Pointer(..)) if word.width == width => datum,
            (_, Scalar::Pointer, Datum::Pointer(..)) => datum,
            (Scalar::Int(old), Scalar::Int(new), Datum::Nonzero(sign)) if new.width >= old.width => {
                Datum::Nonzero(if new.signed { sign } else { 0 })
            }
            _ => Datum::Unknown,
        }
    }
}
