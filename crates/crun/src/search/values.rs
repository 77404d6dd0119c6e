//! Values to try for an input.

use isat3_c::ir::{Scalar, arithmetic};
use isat3_term::Format;

use super::{Search, Trial};
use crate::coverage::Sample;
use crate::floats;
use crate::inputs::{FRESH, INSIDE, Read, alias, random_value};
use crate::value::{DEVICE, Datum, NULL, Origin, from_ordinal, to_bits, to_float, to_ordinal};

/// Roughly. The bits of a wide float are those of a double, as in an input.
pub fn number(datum: Datum, scalar: Scalar) -> Option<f64> {
    match (datum, scalar) {
        (Datum::Bits(bits), Scalar::Int(word)) => Some(arithmetic::value(bits, word) as f64),
        (Datum::Wide(..), Scalar::Float(format)) => Some(datum.exact_float(format)?.to_rational()?.to_f64()),
        (_, Scalar::Float(format)) => floats::ends(datum, format).map(|ends| ends[0]),
        (Datum::Pointer(_, offset), _) => Some(offset as f64),
        _ => None,
    }
}

pub fn with_number(value: f64, scalar: Scalar) -> u64 {
    match scalar {
        Scalar::Float(format) => to_bits(value, format),
        _ => from_ordinal(value.round() as i128, scalar),
    }
}

/// Values of the input that would make the operand on this side equal to the other, or pass it.
pub fn aimed_values(read: &Read, sample: &Sample, side: usize, random: &mut fastrand::Rng) -> Vec<u64> {
    let (own, other, scalar) = (sample.operands[side].datum, sample.operands[1 - side].datum, read.unit.access.scalar);
    let around = |bits: u64| [0, 1, -1].map(|step| from_ordinal(to_ordinal(bits, scalar) + step, scalar));
    let mut values = Vec::new();
    match (scalar, other) {
        (Scalar::Pointer, Datum::Pointer(NULL | DEVICE, _) | Datum::Bits(_)) => return vec![u64::from(read.bits == 0)],
        (Scalar::Pointer, Datum::Pointer(object, offset)) => {
            return [0, 8 << random.u32(..4)].map(|further| alias(object, offset + further)).into();
        }
        (Scalar::Pointer, _) => return values,
        (Scalar::Int(word), _) if word.width == 1 => return vec![read.bits ^ 1],
        _ => {}
    }
    let numbers = [number(own, sample.scalar), number(other, sample.scalar), number(Datum::Bits(read.bits), scalar)];
    if let (Scalar::Int(_), Datum::Bits(own), Datum::Bits(other)) = (sample.scalar, own, other) {
        // The operand may be a field of the input's bits, such as the high word of a double.
        let width = 8 * u32::from(read.unit.access.bytes.min(8));
        let usual = if matches!(scalar, Scalar::Float(_)) && width == 64 { 32 } else { 0 };
        for shift in [usual, if random.bool() { 8 * random.u32(..width / 8) } else { random.u32(..width) }] {
            values.extend(
                [0, 1, u64::MAX]
                    .map(|step| read.bits.wrapping_add(other.wrapping_add(step).wrapping_sub(own) << shift)),
            );
            values.push(read.bits ^ (own ^ other) << shift);
        }
        values.extend([other << usual, other << usual | 1 << (width - 1), !read.bits]);
    }
    if let [Some(own), Some(other), Some(input)] = numbers
        && (matches!(sample.scalar, Scalar::Float(_)) || own.abs() != input.abs())
    {
        values.extend(around(with_number(other, scalar)));
        values.extend(
            [input + other - own, input - other + own, -other, other + 1.0, other - 1.0, input * other / own]
                .map(|value| with_number(value, scalar)),
        );
    }
    if let (Scalar::Float(format), Scalar::Float(_)) = (scalar, sample.scalar) {
        values.push(to_bits(*random.choice(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]).unwrap_or(&0.0), format));
    }
    let mut seen = vec![read.bits];
    values.retain(|bits| {
        !seen.contains(bits) && {
            seen.push(*bits);
            true
        }
    });
    values
}

impl Search {
    /// Changes a few inputs of the focus. `origin` is a likely one.
    pub(super) fn scatter(&mut self, trial: &mut Trial, reads: &[Read], origin: Origin) {
        let donor = self.any_case().filter(|case| case.call.root == trial.steps[trial.focus].0.root);
        let call = trial.call();
        match (self.random.u8(..24), donor) {
            (0, _) => call.seed = self.random.u64(..),
            // New inputs from some point of the run on.
            (1 | 2, _) => {
                call.values = reads[..self.random.usize(..=reads.len())]
                    .iter()
                    .take(256)
                    .map(|read| (read.key, read.bits))
                    .collect();
                call.seed = self.random.u64(..);
            }
            (3, Some(donor)) => call.values.extend(donor.call.values.iter().filter(|_| self.random.bool())),
            // Several alike at once, as for a zero vector or a singular matrix.
            (4 | 5, _) if !reads.is_empty() => {
                let first = self.random.usize(..reads.len());
                let (scalar, count) = (reads[first].unit.access.scalar, 2 << self.random.u32(..5));
                let bits = if self.random.bool() { 0 } else { self.any_value(&reads[first], reads) };
                let alike =
                    reads[first..].iter().filter(|read| read.unit.access.scalar == scalar && scalar != Scalar::Pointer);
                call.values.extend(alike.take(count).map(|read| (read.key, bits)));
            }
            _ => {
                for _ in 0..1 << self.random.u32(..3).min(self.random.u32(..4)) {
                    let likely = reads.get(usize::from(origin).wrapping_sub(1)).filter(|_| self.random.u8(..3) == 0);
                    if let Some(read) = likely.or_else(|| self.random.choice(reads)) {
                        call.values.insert(read.key, self.any_value(read, reads));
                    }
                }
            }
        }
    }

    fn any_value(&mut self, read: &Read, reads: &[Read]) -> u64 {
        let (random, scalar) = (&mut self.random, read.unit.access.scalar);
        let nudged = |bits: u64, random: &mut fastrand::Rng| {
            from_ordinal(to_ordinal(bits, scalar) + [0, 0, 1, -1][random.usize(..4)], scalar)
        };
        let integer = random.choice(&self.hints.integers).copied().unwrap_or(0);
        match (scalar, random.u8(..12)) {
            (Scalar::Pointer, 0) => 0,
            (Scalar::Pointer, 1)
                if let Some(&Read { datum: Datum::Pointer(object, offset), .. }) = random.choice(reads) =>
            {
                alias(object, offset)
            }
            (Scalar::Pointer, 2) => INSIDE,
            (Scalar::Pointer, _) => FRESH,
            (_, 0) => 0,
            (_, 1) if let Some(other) = random.choice(reads).filter(|other| other.unit.access.scalar == scalar) => {
                nudged(other.bits, random)
            }
            (_, 2) => read.bits ^ 1 << random.u32(..8 * u32::from(read.unit.access.bytes.min(8))),
            (Scalar::Int(_), 3 | 4) => nudged(integer, random),
            (Scalar::Int(_), 5) => read.bits.wrapping_add(random.i64(-8..9) as u64),
            (Scalar::Int(word), 6) => nudged(
                [1 << (word.width - 1), u64::MAX, 1 << random.u32(..word.width), read.bits.wrapping_neg()]
                    [random.usize(..4)],
                random,
            ),
            (Scalar::Float(format), 3 | 4) => {
                let constant = match (random.choice(&self.hints.floats), format == Format::SINGLE) {
                    (Some(&float), _) if random.u8(..4) > 0 => float,
                    (_, true) => f32::from_bits(integer as u32).into(),
                    (_, false) => f64::from_bits(integer << 32),
                };
                nudged(to_bits(if random.u8(..3) == 0 { -constant } else { constant }, format), random)
            }
            (Scalar::Float(format), 5 | 6) => {
                let old = to_float(read.bits, format);
                to_bits(
                    [
                        -old,
                        old.round(),
                        old + 1.0,
                        old - 1.0,
                        old * (0.5 + random.f64()),
                        old * 2f64.powi(random.i32(-12..12)),
                    ][random.usize(..6)],
                    format,
                )
            }
            (Scalar::Float(format), 7) => {
                let extremes = [1, 1 << (format.precision().min(53) - 1), i128::MAX]
                    .map(|ordinal| to_float(from_ordinal(ordinal, scalar), format));
                let special = [
                    f64::NAN,
                    0.0,
                    1.0,
                    extremes[0],
                    extremes[1],
                    extremes[2],
                    floats::step(extremes[2], format, -1),
                    random.u8(..) as f64,
                ];
                to_bits(special[random.usize(..special.len())] * if random.bool() { 1.0 } else { -1.0 }, format)
            }
            _ => random_value(random.u64(..), random.u64(..), scalar),
        }
    }
}
