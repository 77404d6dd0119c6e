//! The objects that every run has, and what they hold at the start.

use isat3_c::ir::{self, Access, Base, FunctionId, GlobalId, Operand, Start};

use crate::machine::World;
use crate::memory::{Kind, LARGEST_OFFSET, LONGEST_INPUT, Object};
use crate::value::{Content, DEVICE, Datum, NULL, ObjectId, Slot, Value, gather, spread};

const FIRST_GLOBAL: ObjectId = 3;

pub fn function_object(program: &ir::Program, id: FunctionId) -> ObjectId {
    FIRST_GLOBAL + program.globals.len() as u32 + id
}

impl World<'_> {
    pub(crate) fn object_of(&self, base: Base) -> ObjectId {
        match base {
            Base::Global(id) => FIRST_GLOBAL + id,
            Base::Function(id) => function_object(self.program, id),
            Base::Null | Base::Local(_) => NULL,
        }
    }

    pub(crate) fn constant(&self, operand: Operand) -> Datum {
        match operand {
            Operand::Bits(bits) => Datum::Bits(bits),
            Operand::Wide(place) => Datum::wide(self.program.wide_constants[place as usize]),
            Operand::Address(Base::Null, address) => Datum::Pointer(if address == 0 { NULL } else { DEVICE }, address),
            Operand::Address(Base::Local(_), _) | Operand::Register(_) => Datum::Unknown,
            Operand::Address(base, offset) => Datum::Pointer(self.object_of(base), offset),
        }
    }

    /// The bytes of a variable's initialiser, up to the last that it names.
    pub(crate) fn image(&self, id: GlobalId) -> &[Slot] {
        self.images[id as usize].get_or_init(|| {
            let mut slots = Vec::new();
            for (serial, piece) in
                (1 << 31..).zip(&self.program.global(id).image).filter(|(_, piece)| piece.offset < LARGEST_OFFSET)
            {
                let size = match piece.content {
                    ir::Content::Value(access, _) => access.bytes.into(),
                    ir::Content::Zeros(size) => size.min((slots.len() as u64).saturating_sub(piece.offset)),
                    ir::Content::Unknown(size, _) => size.min(LARGEST_OFFSET),
                };
                let range = piece.offset as usize..(piece.offset + size) as usize;
                slots.resize(slots.len().max(range.end), Slot::of(Content::Known));
                match piece.content {
                    ir::Content::Value(access, value) => {
                        self.encode(self.constant(value).into(), access, serial, &mut slots[range])
                    }
                    ir::Content::Zeros(_) => slots[range].fill(Slot::of(Content::Known)),
                    ir::Content::Unknown(..) => slots[range].fill(Slot::of(Content::Unknown)),
                }
            }
            slots
        })
    }

    #[inline]
    pub(crate) fn encode(&self, value: Value, access: Access, serial: u32, slots: &mut [Slot]) {
        spread(value, access, serial, slots);
        if self.program.is_big_endian {
            slots.reverse();
        }
    }

    #[inline]
    pub(crate) fn decode(&self, slots: &[Slot], access: Access) -> Datum {
        if self.program.is_big_endian {
            gather(&slots.iter().rev().copied().collect::<Vec<_>>(), access)
        } else {
            gather(slots, access)
        }
    }

    /// What an untouched byte of a variable holds, unless it is an input.
    pub(crate) fn initial(&self, id: GlobalId, offset: usize) -> Slot {
        match self.program.global(id).start == Start::Image && !self.flow.prepared.contains(&Base::Global(id)) {
            true => self.image(id).get(offset).copied().unwrap_or(Slot::of(Content::Known)),
            false => Slot::of(Content::Unknown),
        }
    }

    pub(crate) fn fixed_objects(&self) -> Vec<Object> {
        let object = |kind, limit, is_writable| Object { kind, slots: Vec::new(), limit, is_writable, extent: 0 };
        let globals = (0..).zip(&self.program.globals).map(|(id, global)| {
            let limit = global.size.unwrap_or(if global.is_defined { 0 } else { LONGEST_INPUT });
            object(Kind::Global(id), limit.min(LARGEST_OFFSET), !global.is_constant)
        });
        let functions = (0..self.program.functions.len() as u32).map(|id| object(Kind::Function(id), 0, false));
        (0..FIRST_GLOBAL).map(|_| object(Kind::Void, 0, false)).chain(globals).chain(functions).collect()
    }
}
