//! What is left of types: enough to name the parts of an object, and to declare one in a test driver.

use super::{Access, Scalar};

pub type ShapeId = u32;

#[derive(Clone, Debug)]
pub enum Shape {
    Void,
    /// With its name in C.
    Number(Access, String),
    Pointer {
        target: ShapeId,
        is_constant: bool,
        bytes: u8,
    },
    Array(ShapeId, Option<u64>),
    /// With its name in C, if it has one at file scope.
    Record {
        spelling: Option<String>,
        size: Option<u64>,
        is_union: bool,
        fields: Vec<Field>,
    },
    Function,
    Opaque(Option<u64>),
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub shape: ShapeId,
    pub first_bit: u64,
    pub is_bit_field: bool,
}

/// A scalar within an object.
#[derive(Clone, Debug)]
pub struct Leaf {
    /// Such as `.gains[2]`.
    pub path: String,
    pub shape: ShapeId,
    pub access: Access,
    pub first_bit: u64,
    pub is_bit_field: bool,
}

impl Leaf {
    pub fn bytes(&self) -> std::ops::Range<u64> {
        match self.access.scalar {
            Scalar::Int(word) if self.is_bit_field => {
                self.first_bit / 8..(self.first_bit + u64::from(word.width)).div_ceil(8)
            }
            _ => self.first_bit / 8..self.first_bit / 8 + u64::from(self.access.bytes),
        }
    }
}

#[derive(Default)]
pub struct Shapes(pub(crate) Vec<Shape>);

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.0[id as usize]
    }
}

impl Shapes {
    pub fn size(&self, id: ShapeId) -> Option<u64> {
        match self[id] {
            Shape::Void | Shape::Function => None,
            Shape::Number(Access { bytes, .. }, _) | Shape::Pointer { bytes, .. } => Some(bytes.into()),
            Shape::Array(element, length) => self.size(element)?.checked_mul(length?),
            Shape::Record { size, .. } | Shape::Opaque(size) => size,
        }
    }

    /// A name in C for this type, or for a pointer one that converts to it.
    pub fn spelling(&self, id: ShapeId) -> Option<String> {
        match &self[id] {
            Shape::Void => Some("void".into()),
            Shape::Number(_, spelling) => Some(spelling.clone()),
            Shape::Pointer { .. } => Some("void *".into()),
            Shape::Record { spelling, .. } => spelling.clone(),
            _ => None,
        }
    }

    pub fn access(&self, id: ShapeId) -> Option<Access> {
        match self[id] {
            Shape::Number(access, _) => Some(access),
            Shape::Pointer { bytes, .. } => Some(Access { scalar: Scalar::Pointer, bytes }),
            _ => None,
        }
    }

    /// The scalars that overlap these bytes of an object, in every member of a union.
    pub fn leaves(&self, id: ShapeId, bytes: std::ops::Range<u64>) -> Vec<Leaf> {
        let whole = Leaf { path: String::new(), shape: id, access: Access::BYTE, first_bit: 0, is_bit_field: false };
        let (mut pending, mut leaves) = (vec![whole], Vec::new());
        while let Some(part) = pending.pop() {
            let start = part.first_bit / 8;
            let inner = |step: String, shape, bits: u64, is_bit_field| Leaf {
                path: part.path.clone() + &step,
                shape,
                first_bit: part.first_bit + bits,
                is_bit_field,
                ..part
            };
            match (&self[part.shape], self.access(part.shape)) {
                (_, Some(access)) => {
                    let leaf = Leaf { access, ..part };
                    leaves.extend((leaf.bytes().start < bytes.end && bytes.start < leaf.bytes().end).then_some(leaf));
                }
                (&Shape::Array(element, length), _) => {
                    let Some(stride @ 1..) = self.size(element) else { continue };
                    let end = bytes
                        .end
                        .saturating_sub(start)
                        .div_ceil(stride)
                        .min(length.filter(|&length| length > 0).unwrap_or(u64::MAX));
                    let indices = (bytes.start.saturating_sub(start) / stride..end).rev();
                    pending
                        .extend(indices.map(|index| inner(format!("[{index}]"), element, 8 * index * stride, false)));
                }
                (Shape::Record { fields, .. }, _) => pending.extend(fields.iter().rev().map(|field| {
                    let step = if field.name.is_empty() { String::new() } else { format!(".{}", field.name) };
                    inner(step, field.shape, field.first_bit, field.is_bit_field)
                })),
                _ => {}
            }
        }
        leaves
    }

    /// A member, also of an anonymous struct or union, with its offset in bits from the record's start.
    pub fn member(&self, id: ShapeId, name: &str) -> Option<Field> {
        let Shape::Record { fields, .. } = &self[id] else { return None };
        fields.iter().find_map(|field| match field.name.as_str() {
            "" => self
                .member(field.shape, name)
                .map(|inner| Field { first_bit: field.first_bit + inner.first_bit, ..inner }),
            own => (own == name).then(|| field.clone()),
        })
    }
}
