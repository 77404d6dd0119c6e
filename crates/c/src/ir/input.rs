//! Inputs are made when they are first read. Concrete and symbolic runs agree on their keys and names.

use std::sync::Arc;

use super::{Access, FunctionId, GlobalId, Leaf, Program, Ranges, Scalar, Shape, ShapeId, Shapes};

/// A hash of the way to an input. A collision only ties two inputs of a witness together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u64);

impl Key {
    #[inline]
    pub fn child(self, step: u64) -> Key {
        let mixed =
            (self.0.rotate_left(23) ^ step).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 31).wrapping_mul(0x94d0_49bb_1331_11eb);
        Key(mixed ^ mixed >> 29)
    }

    pub fn parameter(place: usize) -> Key {
        Key(1).child(place as u64)
    }

    /// From the default key at the entry, or from the key of a call that changes the variable.
    pub fn variable(self, id: GlobalId) -> Key {
        self.child(1 << 32 | u64::from(id))
    }

    /// From the key of the caller's own site.
    pub fn site(self, function: FunctionId, line: u32) -> Key {
        self.child(u64::from(function) << 32 | u64::from(line))
    }

    /// The next three start from the key of one call of a function that a witness supplies.
    pub fn result(self) -> Key {
        self.child(0)
    }

    pub fn argument(self, place: usize) -> Key {
        self.child(2 + place as u64)
    }

    /// Whether it overwrites what its arguments lead to, where that already has a value.
    pub fn overwrites(self) -> Key {
        self.child(1)
    }

    pub fn changes_variables(self) -> Key {
        self.child(u64::MAX)
    }
}

/// Memory that is full of inputs.
#[derive(Clone, Debug)]
pub struct Source {
    pub key: Key,
    pub shape: Option<ShapeId>,
    /// It holds any number of that shape, and its name is that of a pointer.
    pub is_array: bool,
    /// Names are made only on demand.
    pub name: Option<Arc<str>>,
}

/// The scalar that becomes one input.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub offset: u64,
    pub access: Access,
    pub shape: Option<ShapeId>,
}

impl Source {
    /// What a pointer of this shape leads to.
    pub fn behind(shapes: &Shapes, pointer: Option<ShapeId>, key: Key, name: Option<Arc<str>>) -> Source {
        let target = pointer
            .and_then(|pointer| if let Shape::Pointer { target, .. } = shapes[pointer] { Some(target) } else { None });
        Source {
            key,
            shape: target.filter(|&target| shapes.size(target).is_some_and(|size| size > 0)),
            is_array: true,
            name,
        }
    }

    /// The number of the element that has this byte, and that element's offset.
    fn element(&self, shapes: &Shapes, offset: u64) -> (u64, u64) {
        match self.shape.filter(|_| self.is_array).and_then(|shape| shapes.size(shape)) {
            Some(size @ 1..) => (offset / size, offset / size * size),
            _ => (0, 0),
        }
    }

    /// The unit that has this byte. `wanted` is the read that starts there, if one does. Padding has none.
    pub fn unit(
        &self,
        program: &Program,
        ranges: &Ranges,
        entry: FunctionId,
        offset: u64,
        wanted: Option<Access>,
    ) -> Option<Unit> {
        let raw = wanted.map(|access| Unit { offset, access, shape: None });
        let Some(shape) = self.shape else { return raw.or(Some(Unit { offset, access: Access::BYTE, shape: None })) };
        if !ranges.is_empty() {
            let mut leaves = self.leaves(program, offset..offset + 1).into_iter();
            if let Some(leaf) = leaves.find(|leaf| ranges.bounds(entry, &leaf.path, leaf.access.scalar).is_some()) {
                return Some(Unit { offset: leaf.first_bit / 8, access: leaf.access, shape: Some(leaf.shape) });
            }
        }
        let start = self.element(&program.shapes, offset).1;
        let unit = unit_within(&program.shapes, shape, start, offset, wanted);
        let is_pointer = |access: Access| access.scalar == Scalar::Pointer;
        unit.filter(|unit| wanted.is_none_or(|wanted| is_pointer(wanted) == is_pointer(unit.access))).or(raw)
    }

    /// The scalars that overlap these bytes of one element, with their whole names as paths.
    pub fn leaves(&self, program: &Program, bytes: std::ops::Range<u64>) -> Vec<Leaf> {
        let (Some(shape), Some(name)) = (self.shape, &self.name) else { return Vec::new() };
        let (index, start) = self.element(&program.shapes, bytes.start);
        let element = if self.is_array { format!("{name}[{index}]") } else { name.to_string() };
        let leaves = program.shapes.leaves(shape, bytes.start - start..bytes.end - start).into_iter();
        leaves
            .map(|leaf| Leaf { path: format!("{element}{}", leaf.path), first_bit: 8 * start + leaf.first_bit, ..leaf })
            .collect()
    }

    /// As C spells it. What the types give no name gets a cast.
    pub fn name_of(&self, program: &Program, ranges: &Ranges, entry: FunctionId, unit: Unit) -> Option<String> {
        let name = self.name.as_ref()?;
        let is_it = |leaf: &Leaf| Some(leaf.shape) == unit.shape && leaf.first_bit == 8 * unit.offset;
        let leaves = self.leaves(program, unit.offset..unit.offset + 1).into_iter().filter(is_it);
        let leaf = leaves.min_by_key(|leaf| ranges.bounds(entry, &leaf.path, leaf.access.scalar).is_none());
        Some(leaf.map(|leaf| leaf.path).unwrap_or_else(|| {
            let (ty, address) = (unit.access.spelling(), if self.is_array { "" } else { "&" });
            match (unit.offset / u64::from(unit.access.bytes), unit.offset % u64::from(unit.access.bytes)) {
                (index, 0) => format!("(({ty} *){address}{name})[{index}]"),
                _ => format!("(({ty} *)((char *){address}{name} + {}))[0]", unit.offset),
            }
        }))
    }
}

/// In a union, the member that suits the read is preferred. Bit-fields come byte by byte.
fn unit_within(shapes: &Shapes, shape: ShapeId, start: u64, offset: u64, wanted: Option<Access>) -> Option<Unit> {
    match (&shapes[shape], shapes.access(shape)) {
        (_, Some(access)) => {
            (offset - start < u64::from(access.bytes)).then_some(Unit { offset: start, access, shape: Some(shape) })
        }
        (&Shape::Array(element, length), _) => {
            let stride = shapes.size(element).filter(|&stride| stride > 0)?;
            let index = Some((offset - start) / stride)
                .filter(|&index| length.is_none_or(|length| index < length || length == 0))?;
            unit_within(shapes, element, start + index * stride, offset, wanted)
        }
        (Shape::Record { fields, is_union, .. }, _) => {
            let before = &fields[..fields.partition_point(|field| start + field.first_bit / 8 <= offset)];
            let within = |field: &super::Field| match field.is_bit_field {
                true => Some(Unit { offset, access: Access::BYTE, shape: None }),
                false => unit_within(shapes, field.shape, start + field.first_bit / 8, offset, wanted),
            };
            if !is_union {
                return within(before.last()?);
            }
            before.iter().filter_map(within).min_by_key(|unit| {
                (Some(unit.access) != wanted, unit.access.scalar != Scalar::Pointer || wanted.is_some())
            })
        }
        _ => Some(Unit { offset, access: wanted.unwrap_or(Access::BYTE), shape: None }),
    }
}

impl Access {
    /// A C type of this kind and size, on any target.
    pub fn spelling(self) -> String {
        match self.scalar {
            Scalar::Int(word) if word.width == 1 && self.bytes == 1 => "_Bool".into(),
            Scalar::Int(word) => format!("{}int{}_t", if word.signed { "" } else { "u" }, 8 * self.bytes),
            Scalar::Float(_) => if self.bytes == 4 {
                "float"
            } else if self.bytes == 8 {
                "double"
            } else {
                "long double"
            }
            .into(),
            Scalar::Pointer => "void *".into(),
        }
    }
}
