//! What is left of memory between calls.

use isat3_c::ir::{Access, Base, FunctionId, GlobalId, Start};

use crate::machine::{Machine, World};
use crate::memory::{Kind, LARGEST_OFFSET, Object};
use crate::value::{Content, Datum, ObjectId, Slot};

/// All that earlier calls have left.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    statics: Vec<(ObjectId, Vec<Slot>)>,
    dynamic: Vec<Object>,
    pub(crate) history: History,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    /// The functions whose addresses outside code has been given.
    pub handed: Vec<FunctionId>,
    /// Null pointers and non-finite numbers among the inputs, and divisions of floats by zero.
    pub blemishes: u32,
    /// Why a test driver cannot make these calls.
    pub obstacle: Option<&'static str>,
    pub serial: u32,
}

impl World<'_> {
    /// A scalar of a static variable.
    pub fn inspect(&self, snapshot: &Snapshot, id: GlobalId, offset: u64, access: Access) -> Datum {
        let own = snapshot.statics.iter().find(|(object, _)| *object == self.object_of(Base::Global(id)));
        let slot = |offset: usize| {
            own.and_then(|(_, slots)| slots.get(offset).copied())
                .filter(|slot| slot.content != Content::Untouched)
                .unwrap_or_else(|| self.initial(id, offset))
        };
        let slots: Vec<Slot> = (offset as usize..).take(access.bytes.into()).map(slot).collect();
        if offset < LARGEST_OFFSET { self.decode(&slots, access) } else { Datum::Unknown }
    }
}

impl Machine<'_> {
    /// Between calls: inputs are free again, and what nothing points to is dropped.
    pub(crate) fn tidy(&mut self) {
        let (mut kept, fixed) = (self.fixed, self.fixed);
        let mut inspect = |object: &Object| {
            let pointers = object.slots.iter().filter(|slot| slot.content == Content::Pointer);
            kept = pointers.map(|slot| slot.tag as usize + 1).fold(kept, usize::max);
        };
        let (objects, program) = (&mut self.objects, self.world.program);
        self.touched.retain(|&id| {
            let object = &mut objects[id as usize];
            if matches!(object.kind, Kind::Global(id) if program.global(id).start == Start::Input) {
                object.slots.clear();
            }
            inspect(object);
            !object.slots.is_empty()
        });
        for object in &mut objects[fixed..] {
            if matches!(object.kind, Kind::Heap) { inspect(object) } else { object.slots.clear() }
        }
        self.drop_objects_from(kept);
    }

    fn drop_objects_from(&mut self, first: usize) {
        (first..self.objects.len()).for_each(|id| self.release(id as ObjectId));
        self.objects.truncate(first);
    }

    /// Only after a call that has returned.
    pub fn snapshot(&mut self) -> Snapshot {
        self.tidy();
        let plain = |slots: &Vec<Slot>| slots.iter().map(|&slot| Slot { origin: 0, ..slot }).collect();
        let statics = self.touched.iter().map(|&id| (id, plain(&self.objects[id as usize].slots))).collect();
        let dynamic = self.objects[self.fixed..].iter().map(|object| Object {
            slots: plain(&object.slots),
            kind: object.kind.clone(),
            ..*object
        });
        Snapshot { statics, dynamic: dynamic.collect(), history: self.history.clone() }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.drop_objects_from(self.fixed);
        self.touched.drain(..).for_each(|id| self.objects[id as usize].slots.clear());
        for (id, slots) in &snapshot.statics {
            self.objects[*id as usize].slots.extend_from_slice(slots);
            self.touched.push(*id);
            self.work += slots.len() as u64 / 16;
        }
        self.objects.extend_from_slice(&snapshot.dynamic);
        self.history.clone_from(&snapshot.history);
    }
}
