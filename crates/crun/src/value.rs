//! What a register holds, and how that is spread over bytes.

use isat3_c::ir::{Access, Scalar, arithmetic};
use isat3_term::{FloatValue, Format};

pub type ObjectId = u32;
pub const NULL: ObjectId = 0;
/// The offset is an address that the program made from an integer.
pub const DEVICE: ObjectId = 1;
/// An index has left its array.
pub const STRAY: ObjectId = 2;

/// One of the inputs that a value came from, as a place among the run's reads, counted from 1. It only steers the search.
pub type Origin = u16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum {
    /// As `Operand::Bits`.
    Bits(u64),
    /// An integer that was made from a pointer stays one.
    Pointer(ObjectId, i64),
    /// A float between these two, and no NaN. A zero has either sign.
    Loose(f64, f64),
    /// Its sign and payload are open.
    Nan,
    /// The halves of `FloatValue::to_bits`, low first.
    Wide(u64, u64),
    /// An integer other than 0, with its sign unless that is 0.
    Nonzero(i8),
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub datum: Datum,
    pub origin: Origin,
}

impl From<Datum> for Value {
    fn from(datum: Datum) -> Value {
        Value { datum, origin: 0 }
    }
}

impl Datum {
    pub fn wide(value: FloatValue) -> Datum {
        Datum::Wide(value.to_bits() as u64, (value.to_bits() >> 64) as u64)
    }

    pub fn exact_float(self, format: Format) -> Option<FloatValue> {
        match self {
            Datum::Bits(bits) => Some(FloatValue::from_bits(format, bits.into())),
            Datum::Wide(low, high) => Some(FloatValue::from_bits(format, u128::from(high) << 64 | u128::from(low))),
            Datum::Nan => Some(FloatValue::nan(format)),
            _ => None,
        }
    }
}

#[inline]
pub fn to_float(bits: u64, format: Format) -> f64 {
    if format == Format::SINGLE { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// Rounds to nearest.
#[inline]
pub fn to_bits(value: f64, format: Format) -> u64 {
    if format == Format::SINGLE { (value as f32).to_bits().into() } else { value.to_bits() }
}

/// Numbers in their order, with neighbours 1 apart. A wide float is given as a double.
#[inline]
pub fn to_ordinal(bits: u64, scalar: Scalar) -> i128 {
    match scalar {
        Scalar::Int(word) => arithmetic::value(bits, word),
        Scalar::Float(format) => {
            let sign = 1 << (format.width().min(64) - 1);
            if bits & sign == 0 { bits.into() } else { !i128::from(bits ^ sign) }
        }
        Scalar::Pointer => bits.into(),
    }
}

/// Integers wrap, and floats stop at the infinities.
pub fn from_ordinal(ordinal: i128, scalar: Scalar) -> u64 {
    match scalar {
        Scalar::Int(word) => arithmetic::wrap(ordinal as u64, word),
        Scalar::Float(format) => {
            let format = if format == Format::SINGLE { format } else { Format::DOUBLE };
            FloatValue { format, rank: Some(ordinal.clamp(!format.infinity(), format.infinity())) }.to_bits() as u64
        }
        Scalar::Pointer => ordinal as u64,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Content {
    /// It holds what its object started with.
    #[default]
    Untouched,
    /// An input that a supplied function has written, and nothing has read. The tag is the place of its supply.
    Supplied,
    Uninitialized,
    Unknown,
    /// But for the bits that are set in `second`.
    Known,
    /// Of the offset. The tag is the object.
    Pointer,
    /// Of both ends. The tag tells values apart.
    Loose,
    Nan,
    Wide,
}

/// One byte of memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub content: Content,
    pub byte: u8,
    pub second: u8,
    /// The significance of the byte within its value, and the size of that value.
    pub part: [u8; 2],
    pub origin: Origin,
    pub tag: u32,
}

impl Slot {
    pub const fn of(content: Content) -> Slot {
        Slot { content, byte: 0, second: 0, part: [0, 0], origin: 0, tag: 0 }
    }
}

/// Fills the slots, lowest byte first.
#[inline]
pub fn spread(Value { datum, origin }: Value, access: Access, serial: u32, slots: &mut [Slot]) {
    let (content, first, second, tag): (_, u128, u64, _) = match (datum, access.scalar) {
        (Datum::Bits(bits), _) => (Content::Known, bits.into(), 0, 0),
        (Datum::Pointer(NULL | DEVICE, address), _) => (Content::Known, (address as u64).into(), 0, 0),
        (Datum::Pointer(object, offset), _) => (Content::Pointer, (offset as u64).into(), 0, object),
        (Datum::Loose(low, high), Scalar::Float(format)) => {
            (Content::Loose, to_bits(low, format).into(), to_bits(high, format), serial)
        }
        (Datum::Nan, _) => (Content::Nan, 0, 0, serial),
        (Datum::Wide(low, high), _) => (Content::Wide, u128::from(high) << 64 | u128::from(low), 0, serial),
        _ => (Content::Unknown, 0, 0, 0),
    };
    let (first, second) = (first.to_le_bytes(), u128::from(second).to_le_bytes());
    for (index, slot) in slots.iter_mut().enumerate() {
        *slot =
            Slot { content, byte: first[index], second: second[index], part: [index as u8, access.bytes], origin, tag };
    }
}

/// The inverse of `spread`, for any view of the bytes.
#[inline]
pub fn gather(slots: &[Slot], access: Access) -> Datum {
    let (mut bytes, mut is_known) = ([0; 16], true);
    for (byte, slot) in bytes.iter_mut().zip(slots) {
        (*byte, is_known) = (slot.byte, is_known & (slot.content == Content::Known) & (slot.second == 0));
    }
    let all = u128::from_le_bytes(bytes);
    let known = |bits: u64| match access.scalar {
        // A `_Bool` that holds 2 is neither true nor false.
        Scalar::Int(word) if word.width == 1 && bits > 1 => Datum::Unknown,
        Scalar::Int(word) => Datum::Bits(arithmetic::wrap(bits, word)),
        Scalar::Float(_) if access.bytes > 8 => {
            if all == 0 {
                Datum::Wide(0, 0)
            } else {
                Datum::Unknown
            }
        }
        Scalar::Float(_) => Datum::Bits(bits),
        Scalar::Pointer => Datum::Pointer(if bits == 0 { NULL } else { DEVICE }, bits as i64),
    };
    if is_known {
        return known(all as u64);
    }
    let first = slots[0];
    let is_run = (first.part[0]..)
        .zip(slots)
        .all(|(index, slot)| (slot.content, slot.tag, slot.part) == (first.content, first.tag, [index, first.part[1]]));
    let (is_whole, second) =
        (first.part == [0, access.bytes], slots.iter().rev().fold(0, |high, slot| high << 8 | u64::from(slot.second)));
    match (first.content, access.scalar) {
        _ if !is_run => Datum::Unknown,
        (Content::Pointer, Scalar::Pointer | Scalar::Int(_)) if is_whole => {
            let spare = 64 - 8 * u32::from(access.bytes);
            Datum::Pointer(first.tag, (all as i64) << spare >> spare)
        }
        (Content::Loose, Scalar::Float(format)) if is_whole => {
            Datum::Loose(to_float(all as u64, format), to_float(second, format))
        }
        // The top bytes that both ends share.
        (Content::Loose, Scalar::Int(_))
            if first.part[0] + access.bytes == first.part[1]
                && all as u64 == second
                && second << (65 - 8 * access.bytes) != 0 =>
        {
            known(second)
        }
        (Content::Nan, Scalar::Float(_)) if is_whole => Datum::Nan,
        (Content::Wide, Scalar::Float(_)) if is_whole => Datum::Wide(all as u64, (all >> 64) as u64),
        _ => Datum::Unknown,
    }
}
