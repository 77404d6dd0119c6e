//! The inputs of one call. Each is made when it is first read.

use std::sync::Arc;

use isat3_c::ir::{Access, FunctionId, GlobalId, Key, Scalar, Shape, Source, Unit, arithmetic};
use isat3_term::Format;
use rustc_hash::FxHashMap;

use crate::floats;
use crate::machine::{End, Machine};
use crate::memory::{Kind, LONGEST_INPUT};
use crate::value::{Content, Datum, NULL, ObjectId, Origin, Slot, Value, from_ordinal, to_bits, to_float, to_ordinal};

/// A pointer input is 0 for null, this for a new object, `INSIDE`, or else an `alias`.
pub const FRESH: u64 = 1;
/// Some way into a new object, for code that steps back, as to the struct around a member.
pub const INSIDE: u64 = 2;
const LEAD: u64 = 256;
/// Further pointers are null unless the call says otherwise, so that lists end.
const USUAL_DEPTH: u8 = 5;
const USUAL_FUEL: u64 = 30_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub root: FunctionId,
    /// Gives the inputs that have no value of their own. With 0, they are 0.
    pub seed: u64,
    /// As `Operand::Bits`. A wide float is given as a double.
    pub values: FxHashMap<Key, u64>,
    /// The most steps that it may take.
    pub fuel: u64,
}

/// Who puts an input where.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holder {
    /// The caller: as an argument, or into an object.
    Parameter(usize),
    Object(ObjectId),
    /// A supplied function, in the turn at this place: as its result, through an argument, or into a variable.
    Result(usize),
    Argument(usize, usize),
    Variable(usize, GlobalId),
    Device,
    /// A choice of the search, which the program does not read.
    Nobody,
}

#[derive(Clone, Debug)]
pub struct Read {
    pub key: Key,
    pub holder: Holder,
    pub unit: Unit,
    pub bits: u64,
    pub datum: Datum,
    /// The lvalues that it fills, if names are made. There are several for a byte of bit-fields.
    pub names: Vec<isat3_c::ir::Leaf>,
    pub name: Option<String>,
}

impl Call {
    pub fn new(root: FunctionId, seed: u64) -> Call {
        Call { root, seed, values: FxHashMap::default(), fuel: USUAL_FUEL }
    }

    fn value(&self, key: Key, scalar: Scalar, depth: u8) -> u64 {
        match (self.values.get(&key), scalar) {
            (Some(&bits), _) => bits,
            (_, Scalar::Pointer) => (depth < USUAL_DEPTH).into(),
            _ if self.seed == 0 => 0,
            _ => random_value(key.child(self.seed).0, self.seed, scalar),
        }
    }
}

/// A pointer into an object that the caller has made earlier.
pub fn alias(object: ObjectId, offset: i64) -> u64 {
    (offset as u64) << 32 | u64::from(object)
}

/// Small values keep loops short and indices valid, so most styles favour them.
pub fn random_value(random: u64, style: u64, scalar: Scalar) -> u64 {
    const SIZES: [[u8; 8]; 6] = [
        [1, 1, 1, 1, 1, 1, 1, 1],
        [0, 0, 0, 0, 1, 1, 2, 3],
        [0, 1, 1, 2, 2, 2, 3, 4],
        [1, 2, 2, 2, 2, 2, 2, 2],
        [0, 1, 2, 3, 3, 4, 4, 4],
        [5; 8],
    ];
    let (size, rest) = (SIZES[(style % 6) as usize][(random % 8) as usize], random >> 3);
    let (sign, magnitude) = (if rest & 1 == 0 { 1 } else { -1 }, rest >> 8);
    match scalar {
        Scalar::Int(word) => {
            let sign = if word.signed { sign } else { 1 };
            let whole = match size {
                0 => 0,
                1 => magnitude as i64 % 4,
                2 => sign * (magnitude as i64 % 20),
                3 => sign * (magnitude as i64 & ((1 << ((rest >> 1) % u64::from(word.width.min(52)))) - 1)),
                4 => random.rotate_left(29) as i64,
                _ => 1 + (style / 6 % 5) as i64,
            };
            arithmetic::wrap(whole as u64, word)
        }
        Scalar::Float(format) => {
            let (fraction, reach) = ((magnitude % 2048) as f64 / 1024.0, format.max_exponent().min(1023));
            let size = match size {
                0 => 0.0,
                1 => (magnitude % 5) as f64 / 2.0,
                2 | 5 => fraction * [1.0, 1.0, 4.0, 32.0][(rest >> 1) as usize % 4],
                3 => fraction * 2f64.powi((magnitude >> 11) as i32 & 63) / 2f64.powi(32),
                _ => fraction * 2f64.powi(((magnitude >> 11) % (2 * reach as u64)) as i32 - reach),
            };
            to_bits(sign as f64 * size + 0.0, format)
        }
        Scalar::Pointer => FRESH,
    }
}

impl Machine<'_> {
    /// Makes an input. `depth` counts the pointers on the way to it.
    pub(crate) fn read(&mut self, key: Key, holder: Holder, unit: Unit, name: Option<String>, depth: u8) -> Value {
        let scalar = unit.access.scalar;
        let mut bits = self.call.value(key, scalar, depth);
        let bounds = name.as_ref().and_then(|name| self.world.ranges.bounds(self.call.root, name, narrowed(scalar)));
        if let Some((lowest, highest)) = bounds {
            // The ends of a wide float's range were rounded to doubles.
            let margin = i128::from(narrowed(scalar) != scalar && lowest + 2 <= highest);
            bits = from_ordinal(to_ordinal(bits, scalar).max(lowest + margin).min(highest - margin), scalar);
        }
        let known_objects = self.objects.len();
        let datum = match scalar {
            Scalar::Int(word) => Datum::Bits(arithmetic::wrap(bits, word)),
            Scalar::Float(format) => {
                let value = to_float(bits, format);
                self.history.blemishes += u32::from(!value.is_finite());
                // Some processors change a signalling NaN as they pass it.
                bits = bits & u64::MAX >> (64 - format.width().min(64))
                    | u64::from(value.is_nan()) << (format.precision().min(53) - 2);
                if format.width() > 64 { floats::widen(value, format) } else { Datum::Bits(bits) }
            }
            Scalar::Pointer => self.pointer(
                bits,
                Source::behind(&self.world.program.shapes, unit.shape, key, name.as_deref().map(Arc::from)),
                unit,
                depth,
            ),
        };
        let bits = match datum {
            Datum::Bits(bits) => bits,
            Datum::Pointer(_, 1..) if self.objects.len() > known_objects => INSIDE,
            _ if self.objects.len() > known_objects => FRESH,
            _ => bits,
        };
        self.steps += 4;
        self.reads.push(Read { key, holder, unit, bits, datum, names: Vec::new(), name });
        Value { datum, origin: Origin::try_from(self.reads.len()).ok().filter(|_| self.tracks_origins).unwrap_or(0) }
    }

    fn pointer(&mut self, bits: u64, mut source: Source, unit: Unit, depth: u8) -> Datum {
        let (shapes, (shared, offset)) = (&self.world.program.shapes, (bits as ObjectId, bits >> 32));
        if bits == 0 {
            self.history.blemishes += 1;
            return Datum::Pointer(NULL, 0);
        }
        // Ranges belong to names, so they would be lost on a second one.
        if bits != FRESH
            && self.world.ranges.is_empty()
            && self.objects.get(shared as usize).is_some_and(|object| offset <= object.limit && object.is_writable)
            && self.source(shared).is_some()
        {
            let object = &mut self.objects[shared as usize];
            object.extent = object.extent.max(offset);
            self.history.blemishes += 1;
            return Datum::Pointer(shared, offset as i64);
        }
        let is_function = unit.shape.is_some_and(
            |shape| matches!(shapes[shape], Shape::Pointer { target, .. } if matches!(shapes[target], Shape::Function)),
        );
        let size = source.shape.and_then(|shape| shapes.size(shape)).unwrap_or(1);
        let skipped =
            if bits == INSIDE && !is_function && self.world.ranges.is_empty() { LEAD.div_ceil(size) } else { 0 };
        if skipped > 0 {
            self.history.blemishes += 1;
            let cast = if source.shape.is_some() { "" } else { "(char *)" };
            source.name = source.name.map(|name| format!("({cast}{name} - {skipped})").into());
        }
        let id = match is_function {
            true => self.allocate(Kind::Callback(source), 0),
            false => self.allocate(Kind::Input(source, depth.saturating_add(1)), LONGEST_INPUT.max(4 * size)),
        };
        self.objects[id as usize].extent = (skipped + 1) * size;
        Datum::Pointer(id, (skipped * size) as i64)
    }

    /// Makes the input that has this byte.
    pub(crate) fn read_into(&mut self, id: ObjectId, offset: usize, wanted: Option<Access>) {
        let (object, world) = (&self.objects[id as usize], self.world);
        let (pending, depth) = (object.slots[offset], if let Kind::Input(_, depth) = object.kind { depth } else { 0 });
        let (source, holder, base) = match pending.content {
            Content::Supplied => self.supplies[pending.tag as usize].clone(),
            _ => (self.source(id).expect("other objects settle by themselves"), Holder::Object(id), 0),
        };
        let Some(mut unit) = source.unit(world.program, world.ranges, self.call.root, (offset - base) as u64, wanted)
        else {
            return self.objects[id as usize].slots[offset] = Slot::of(Content::Uninitialized);
        };
        let range =
            |unit: Unit| base + unit.offset as usize..base + unit.offset as usize + usize::from(unit.access.bytes);
        let is_pending = |at: usize| {
            object.slots.get(at).map_or(pending.content == Content::Untouched, |slot| {
                (slot.content, slot.tag) == (pending.content, pending.tag)
            })
        };
        if range(unit).end as u64 > object.limit || !range(unit).all(is_pending) {
            // Part of it has a value. A byte by itself could break the range of the whole.
            if !world.ranges.is_empty() {
                return self.objects[id as usize].slots[offset] = Slot::of(Content::Unknown);
            }
            unit = Unit { offset: (offset - base) as u64, access: Access::BYTE, shape: None };
        }
        let value = self.read(
            source.key.child(unit.offset),
            holder,
            unit,
            source.name_of(world.program, world.ranges, self.call.root, unit),
            depth,
        );
        if let (None, Some(read)) = (unit.shape, self.reads.last_mut()) {
            read.names = source.leaves(world.program, unit.offset..unit.offset + 1);
            read.names.retain(|leaf| leaf.is_bit_field);
        }
        self.grow(id, range(unit).end);
        self.history.serial = self.history.serial.wrapping_add(1);
        world.encode(value, unit.access, self.history.serial, &mut self.objects[id as usize].slots[range(unit)]);
    }

    pub(crate) fn touch_device(&mut self) -> Result<(), End> {
        self.history.obstacle = Some("it uses a device's address");
        Ok(())
    }

    /// A register may give another value each time.
    pub(crate) fn read_device(&mut self, address: i64, access: Access, is_volatile: bool) -> Result<Value, End> {
        self.touch_device()?;
        if !is_volatile || access.scalar == Scalar::Pointer {
            return Ok(Datum::Unknown.into());
        }
        let key = self.occurrence(Key(2).child(address as u64));
        let name = self.makes_names.then(|| format!("*(volatile {} *){address:#x}", access.spelling()));
        Ok(self.read(key, Holder::Device, Unit { offset: 0, access, shape: None }, name, 0))
    }

    /// A volatile input that already has a value may be a device's register, and have another by now.
    pub(crate) fn refresh_register(&mut self, id: ObjectId, range: std::ops::Range<usize>, access: Access) {
        const ARE_DEVICES_LIVE: Key = Key(3);
        let is_set =
            !matches!(self.objects[id as usize].slots[range.start].content, Content::Untouched | Content::Supplied);
        let is_eligible = is_set && access.scalar != Scalar::Pointer && self.world.ranges.is_empty();
        let Some(source) = is_eligible.then(|| self.source(id)).flatten() else { return };
        if self.occurrence(ARE_DEVICES_LIVE) == ARE_DEVICES_LIVE.child(0) {
            self.flag(ARE_DEVICES_LIVE, None);
        }
        if self.call.values.get(&ARE_DEVICES_LIVE).is_some_and(|bits| bits & 1 == 1) {
            self.history.obstacle = Some("it needs a volatile variable to change by itself");
            let (world, offset) = (self.world, range.start as u64);
            let unit = source.unit(world.program, world.ranges, self.call.root, offset, Some(access));
            let unit = unit.filter(|unit| unit.access == access).unwrap_or(Unit { offset, access, shape: None });
            let name = source.name_of(world.program, world.ranges, self.call.root, unit);
            let key = self.occurrence(source.key.child(offset));
            let value = self.read(key, Holder::Device, unit, name.map(|name| name + " when read again"), 0);
            self.history.serial = self.history.serial.wrapping_add(1);
            world.encode(value, access, self.history.serial, &mut self.objects[id as usize].slots[range]);
        }
    }

    /// Another key for each time that this one is used in a call.
    pub(crate) fn occurrence(&mut self, key: Key) -> Key {
        let count = self.occurrences.entry(key).or_default();
        *count += 1;
        key.child(*count - 1)
    }
}

fn narrowed(scalar: Scalar) -> Scalar {
    if matches!(scalar, Scalar::Float(format) if format.width() > 64) { Scalar::Float(Format::DOUBLE) } else { scalar }
}
