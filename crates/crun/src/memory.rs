//! Objects and their bytes.

use isat3_c::ir::{self, Access, FunctionId, GlobalId, Key, Source, Start};

use crate::machine::{End, Machine};
use crate::value::{Content, DEVICE, Datum, ObjectId, Slot, Value};

/// A run that needs a longer buffer as an input is given up.
pub const LONGEST_INPUT: u64 = 1 << 14;
pub const LARGEST_OFFSET: u64 = 1 << 20;

#[derive(Clone, Debug)]
pub enum Kind {
    /// Nothing can be read or written here.
    Void,
    Function(FunctionId),
    /// A function that the witness supplies.
    Callback(Source),
    Global(GlobalId),
    Local,
    Heap,
    /// The witness allocates it. With the number of pointers on the way to it.
    Input(Source, u8),
}

#[derive(Clone, Debug)]
pub struct Object {
    pub kind: Kind,
    /// As many as have been touched.
    pub(crate) slots: Vec<Slot>,
    /// Accesses must end within this.
    pub(crate) limit: u64,
    pub(crate) is_writable: bool,
    /// How many bytes of an input are needed.
    pub extent: u64,
}

impl Machine<'_> {
    pub(crate) fn allocate(&mut self, kind: Kind, limit: u64) -> ObjectId {
        let slots = self.spare_slots.pop().unwrap_or_default();
        self.objects.push(Object { kind, slots, limit: limit.min(LARGEST_OFFSET), is_writable: true, extent: 0 });
        self.objects.len() as ObjectId - 1
    }

    pub(crate) fn release(&mut self, id: ObjectId) {
        let object = &mut self.objects[id as usize];
        (object.kind, object.limit) = (Kind::Void, 0);
        object.slots.clear();
        if object.slots.capacity() > 0 {
            self.spare_slots.push(std::mem::take(&mut object.slots));
        }
    }

    /// Where untouched bytes come from, if they are inputs.
    pub(crate) fn source(&self, object: ObjectId) -> Option<Source> {
        match &self.objects[object as usize].kind {
            Kind::Input(source, _) => Some(source.clone()),
            &Kind::Global(id) => {
                Some(self.world.program.global(id)).filter(|global| global.start == Start::Input).map(|global| Source {
                    key: Key::default().variable(id),
                    shape: Some(global.shape),
                    is_array: false,
                    name: self.makes_names.then(|| global.name.as_str().into()),
                })
            }
            _ => None,
        }
    }

    /// The object and the range of its slots, which then exist.
    #[inline]
    pub(crate) fn locate(
        &mut self,
        address: Value,
        size: u64,
        writes: bool,
    ) -> Result<(ObjectId, std::ops::Range<usize>), End> {
        let Datum::Pointer(id, offset) = address.datum else { return Err(End::Doubt) };
        let (object, end) = (&mut self.objects[id as usize], (offset as u64).saturating_add(size));
        if end > object.limit || writes && !object.is_writable {
            self.culprit = address.origin;
            return Err(End::Fault);
        }
        if end as usize > object.slots.len() {
            self.grow(id, end as usize);
        }
        Ok((id, offset as usize..end as usize))
    }

    pub(crate) fn grow(&mut self, id: ObjectId, length: usize) {
        let object = &mut self.objects[id as usize];
        if object.slots.is_empty() && (id as usize) < self.fixed {
            self.touched.push(id);
        }
        self.steps += length.saturating_sub(object.slots.len()) as u64 / 8;
        object.extent = object.extent.max(length as u64);
        object.slots.resize(length.max(object.slots.len()), Slot::default());
    }

    /// Gives a value to each of these bytes that has none yet.
    pub(crate) fn settle(&mut self, id: ObjectId, range: std::ops::Range<usize>, wanted: Option<Access>) {
        for offset in range.clone() {
            let object = &mut self.objects[id as usize];
            match (object.slots[offset].content, &object.kind) {
                (Content::Untouched, Kind::Local | Kind::Heap) => {
                    object.slots[offset] = Slot::of(Content::Uninitialized)
                }
                (Content::Untouched, &Kind::Global(global))
                    if self.world.program.global(global).start != Start::Input =>
                {
                    object.slots[offset] = self.world.initial(global, offset);
                }
                (Content::Untouched | Content::Supplied, _) => {
                    self.read_into(id, offset, wanted.filter(|_| offset == range.start))
                }
                _ => {}
            }
        }
    }

    #[inline]
    pub(crate) fn load(&mut self, address: Value, access: Access, is_volatile: bool) -> Result<Value, End> {
        if let Datum::Pointer(DEVICE, at) = address.datum {
            return self.read_device(at, access, is_volatile);
        }
        // Constant tables are read where they are.
        if let Datum::Pointer(id, offset @ 0..) = address.datum
            && let Object { kind: Kind::Global(global), is_writable: false, .. } = self.objects[id as usize]
            && self.world.program.global(global).start == Start::Image
            && let Some(slots) =
                self.world.image(global).get(offset as usize..offset as usize + usize::from(access.bytes))
        {
            return Ok(Value { datum: self.world.decode(slots, access), origin: address.origin });
        }
        let (id, range) = self.locate(address, access.bytes.into(), false)?;
        if is_volatile {
            self.refresh_register(id, range.clone(), access);
        }
        let mut datum = self.world.decode(&self.objects[id as usize].slots[range.clone()], access);
        if matches!(datum, Datum::Unknown) {
            self.settle(id, range.clone(), Some(access));
            datum = self.world.decode(&self.objects[id as usize].slots[range.clone()], access);
        }
        let slots = &self.objects[id as usize].slots[range];
        let own = slots[self.salt as usize % slots.len()].origin;
        Ok(Value { datum, origin: if own == 0 { address.origin } else { own } })
    }

    #[inline]
    pub(crate) fn store(&mut self, address: Value, access: Access, value: Value) -> Result<(), End> {
        if let Datum::Pointer(DEVICE, _) = address.datum {
            return self.touch_device();
        }
        let (id, range) = self.locate(address, access.bytes.into(), true)?;
        if matches!(value.datum, Datum::Pointer(..)) && self.source(id).is_some() {
            self.hand_over(value.datum);
        }
        self.history.serial = self.history.serial.wrapping_add(1);
        self.world.encode(value, access, self.history.serial, &mut self.objects[id as usize].slots[range]);
        Ok(())
    }

    pub(crate) fn load_bits(&mut self, address: Value, bits: ir::BitRange, is_volatile: bool) -> Result<Value, End> {
        let (mut value, mask) = (self.load(address, Access::BYTE, is_volatile)?, (1 << bits.width) - 1);
        if let (Datum::Unknown, Ok((id, range))) = (value.datum, self.locate(address, 1, false)) {
            let slot = self.objects[id as usize].slots[range.start];
            if slot.content == Content::Known && u64::from(slot.second) >> bits.shift & mask == 0 {
                value.datum = Datum::Bits(slot.byte.into());
            }
        }
        value.datum =
            if let Datum::Bits(byte) = value.datum { Datum::Bits(byte >> bits.shift & mask) } else { Datum::Unknown };
        Ok(value)
    }

    pub(crate) fn store_bits(&mut self, address: Value, bits: ir::BitRange, value: Value) -> Result<(), End> {
        if let Datum::Pointer(DEVICE, _) = address.datum {
            return self.touch_device();
        }
        let ((id, range), mask) = (self.locate(address, 1, true)?, (((1u16 << bits.width) - 1) << bits.shift) as u8);
        self.settle(id, range.clone(), Some(Access::BYTE));
        let slot = &mut self.objects[id as usize].slots[range.start];
        if slot.content != Content::Known {
            *slot = Slot { second: u8::MAX, ..Slot::of(Content::Known) };
        }
        match value.datum {
            Datum::Bits(new) => {
                (slot.byte, slot.second) = (slot.byte & !mask | (new << bits.shift) as u8, slot.second & !mask)
            }
            _ => slot.second |= mask,
        }
        slot.origin = if value.origin == 0 { slot.origin } else { value.origin };
        Ok(())
    }

    pub(crate) fn copy(&mut self, to: Value, from: Value, size: u64, may_overlap: bool) -> Result<(), End> {
        let ((source, bytes), (target, range)) = (self.locate(from, size, false)?, self.locate(to, size, true)?);
        if !may_overlap && source == target && bytes.start.abs_diff(range.start) < bytes.len() {
            return Err(End::Fault);
        }
        self.settle(source, bytes.clone(), None);
        let mut buffer = self.spare_slots.pop().unwrap_or_default();
        buffer.extend_from_slice(&self.objects[source as usize].slots[bytes]);
        self.objects[target as usize].slots[range].copy_from_slice(&buffer);
        buffer.clear();
        self.spare_slots.push(buffer);
        self.steps += size / 4;
        Ok(())
    }

    pub(crate) fn fill(&mut self, address: Value, size: u64, slot: Slot) -> Result<(), End> {
        let (id, range) = self.locate(address, size, true)?;
        self.objects[id as usize].slots[range].fill(slot);
        self.steps += size / 8;
        Ok(())
    }

    /// The whole object, and if `is_deep` all that it leads to, gets unknown values.
    pub(crate) fn scramble(&mut self, address: Datum, is_deep: bool) {
        let mut pending = if let Datum::Pointer(id, _) = address { vec![id] } else { Vec::new() };
        while let Some(id) = pending.pop() {
            let object = &self.objects[id as usize];
            if object.is_writable && object.limit > 0 {
                let (extent, limit) = (object.extent, object.limit as usize);
                self.grow(id, limit);
                if self.source(id).is_none() && is_deep {
                    self.settle(id, 0..limit, None);
                }
                let object = &mut self.objects[id as usize];
                pending.extend(
                    object
                        .slots
                        .iter()
                        .filter(|slot| is_deep && slot.content == Content::Pointer && slot.part[0] == 0)
                        .map(|slot| slot.tag),
                );
                object.slots.fill(Slot::of(Content::Unknown));
                object.extent = extent;
            }
        }
    }
}
