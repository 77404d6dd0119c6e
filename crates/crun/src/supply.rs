//! Functions that a witness supplies: callbacks, and those that the program leaves undefined.

use std::sync::Arc;

use isat3_c::ir::{Access, Call, Class, FunctionId, Key, Shape, SignatureId, Source, Unit};

use crate::inputs::{Holder, Read};
use crate::machine::{End, Frame, Machine};
use crate::memory::Kind;
use crate::value::{Content, Datum, ObjectId, Origin, Slot, Value};

/// A supplied function writes at most so many bytes through one pointer.
const MOST_WRITTEN: u64 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    Function(FunctionId),
    Callback(ObjectId),
}

/// One call of a stub.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub stub: Stub,
    pub signature: SignatureId,
    /// The entry that it calls before it does anything else.
    pub handler: Option<FunctionId>,
}

impl Machine<'_> {
    pub(crate) fn supply(
        &mut self,
        stub: Stub,
        name: Option<Arc<str>>,
        frame: &Frame,
        call: &Call,
        line: u32,
    ) -> Result<Value, End> {
        let (program, turn) = (self.world.program, self.turns.len());
        let (signature, key) =
            (program.signature(call.signature), self.occurrence(frame.context.site(frame.function, line)));
        let declared =
            if let Stub::Function(id) = stub { program.signature(program.function(id).signature) } else { signature };
        if !signature.suits(declared) {
            return Err(End::Doubt);
        }
        self.turns.push(Turn { stub, signature: call.signature, handler: None });
        self.call_handler(key)?;
        let (overwrites, name) = (self.flag(key.overwrites(), None), name.as_deref());
        for (place, (&argument, passing)) in call.arguments.iter().zip(&declared.parameters).enumerate() {
            let address = self.value(frame, argument).datum;
            self.hand_over(address);
            if let (Datum::Pointer(id, offset @ 0..), Shape::Pointer { is_constant: false, .. }) =
                (address, &program.shapes[passing.shape])
            {
                let name = name.map(|name| format!("(argument {} of {name})", place + 1).into());
                self.offer(
                    id,
                    offset as usize,
                    Source::behind(&program.shapes, Some(passing.shape), key.argument(place), name),
                    Holder::Argument(turn, place),
                    overwrites,
                );
            }
        }
        for place in
            0..if !self.touched.is_empty() && self.flag(key.changes_variables(), None) { self.touched.len() } else { 0 }
        {
            if let (id, Some(source)) = (self.touched[place], self.source(self.touched[place]))
                && let Kind::Global(global) = self.objects[id as usize].kind
                && self.world.ranges.is_empty()
            {
                let name =
                    name.zip(source.name.as_ref()).map(|(name, variable)| format!("({variable} after {name})").into());
                self.offer(
                    id,
                    0,
                    Source { key: key.variable(global), name, ..source },
                    Holder::Variable(turn, global),
                    true,
                );
            }
        }
        let (result, name) = (signature.result, name.map(|name| format!("{name}()")));
        match result.class {
            Class::Scalar(access) => {
                return Ok(self.read(
                    key.result(),
                    Holder::Result(turn),
                    Unit { offset: 0, access, shape: Some(result.shape) },
                    name,
                    0,
                ));
            }
            Class::Memory(size) => {
                let (id, _) = self.locate(self.value(frame, call.destination), size.ok_or(End::Doubt)?, true)?;
                self.objects[id as usize].slots.clear();
                let source =
                    Source { key: key.result(), shape: Some(result.shape), is_array: false, name: name.map(Arc::from) };
                self.offer(id, 0, source, Holder::Result(turn), true);
            }
            Class::Nothing => {}
        }
        Ok(Datum::Unknown.into())
    }

    /// Makes inputs of the bytes from `start` on that have no value, or if it `overwrites`, that hold no pointer.
    fn offer(&mut self, id: ObjectId, start: usize, source: Source, holder: Holder, overwrites: bool) {
        let object = &self.objects[id as usize];
        let (is_input, is_static) = (self.source(id).is_some(), matches!(object.kind, Kind::Global(_)));
        let end = if is_input { object.slots.len() } else { object.limit as usize }.min(start + MOST_WRITTEN as usize);
        if !object.is_writable || start >= end || (is_input || is_static) && !overwrites {
            return;
        }
        self.grow(id, end);
        if is_static && !is_input {
            self.settle(id, start..end, None);
        }
        let supplied = Slot { tag: self.supplies.len() as u32, ..Slot::of(Content::Supplied) };
        for slot in &mut self.objects[id as usize].slots[start..end] {
            *slot = match slot.content {
                Content::Untouched if is_input => continue,
                Content::Untouched | Content::Uninitialized | Content::Supplied | Content::Unknown => supplied,
                Content::Pointer => continue,
                _ if overwrites => supplied,
                _ => continue,
            };
        }
        self.steps += (end - start) as u64 / 8;
        self.supplies.push((source, holder, start));
    }

    /// The system puts bytes here. They are inputs if it `succeeds`.
    pub(crate) fn receive(&mut self, id: ObjectId, range: std::ops::Range<usize>, source: Source, succeeds: bool) {
        let supplied = Slot { tag: self.supplies.len() as u32, ..Slot::of(Content::Supplied) };
        self.supplies.push((source, Holder::Device, range.start));
        self.steps += range.len() as u64 / 8;
        self.objects[id as usize].slots[range].fill(if succeeds { supplied } else { Slot::of(Content::Unknown) });
    }

    /// What outlasts the call must be read while the call is known.
    pub(crate) fn settle_supplies(&mut self) {
        if self.supplies.is_empty() {
            return;
        }
        let heap = (self.fixed..self.objects.len())
            .filter(|&id| matches!(self.objects[id].kind, Kind::Heap))
            .map(|id| id as ObjectId);
        for id in heap.chain(self.touched.iter().copied()).filter(|&id| self.source(id).is_none()).collect::<Vec<_>>() {
            for offset in 0..self.objects[id as usize].slots.len() {
                if self.objects[id as usize].slots[offset].content == Content::Supplied {
                    self.read_into(id, offset, None);
                }
            }
        }
    }

    /// Outside code gets this value, so it may later call the function that it points to.
    pub(crate) fn hand_over(&mut self, value: Datum) {
        if let Datum::Pointer(object, 0) = value
            && let Kind::Function(id) = self.objects[object as usize].kind
            && !self.history.handed.contains(&id)
        {
            self.history.handed.push(id);
        }
    }

    /// A choice that is false unless the call says otherwise.
    pub(crate) fn flag(&mut self, key: Key, name: Option<String>) -> bool {
        let bits = self.call.values.get(&key).map_or(0, |bits| bits & 1);
        let access =
            Access { scalar: isat3_c::ir::Scalar::Int(isat3_term::Word { width: 1, signed: false }), bytes: 1 };
        let (unit, name) = (Unit { offset: 0, access, shape: None }, name.filter(|_| bits == 1));
        self.reads.push(Read {
            key,
            holder: Holder::Nobody,
            unit,
            bits,
            datum: Datum::Pointer(crate::value::NULL, 0),
            names: Vec::new(),
            name,
        });
        bits == 1
    }

    pub(crate) fn last_origin(&self) -> Origin {
        Origin::try_from(self.reads.len()).ok().filter(|_| self.tracks_origins).unwrap_or(0)
    }
}
