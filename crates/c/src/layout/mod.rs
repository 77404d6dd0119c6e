//! Where the bytes of an object lie: sizes, alignments, and the offsets of members and bit-fields.
//!
//! Each answer is the compiler's own or nothing, never an estimate.

#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::target::{BitFields, Target};
use crate::types::{Alignment, Length, Qualified, Type};

/// Keeps the arithmetic on bit offsets from overflowing.
const MAX_BYTES: u64 = 1 << 56;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
}

pub struct Member {
    /// Empty for an anonymous struct or union, and for padding.
    pub name: String,
    /// As declared, also for a bit-field.
    pub ty: Qualified,
    pub width: Option<u64>,
    pub is_packed: bool,
    pub alignment: Alignment,
}

/// What the attributes and pragmas around a struct or union ask for.
pub struct Packing {
    pub is_union: bool,
    pub is_packed: bool,
    pub alignment: Alignment,
    /// The most that `#pragma pack` grants a member.
    pub limit: Alignment,
}

pub struct Arrangement {
    pub layout: Layout,
    /// For each member, in bits. Bits count from the lowest of each byte, or from the highest on a big-endian target.
    pub offsets: Vec<u64>,
}

pub struct Layouts<'a> {
    target: &'a Target,
    records: FxHashMap<usize, Rc<Arrangement>>,
}

impl Alignment {
    fn or(self, natural: u64) -> Option<u64> {
        match self {
            Alignment::Natural => Some(natural),
            Alignment::Given(bytes) => Some(bytes),
            Alignment::Unknown => None,
        }
    }
}

impl<'a> Layouts<'a> {
    pub fn new(target: &'a Target) -> Self {
        Layouts { target, records: FxHashMap::default() }
    }

    pub fn size(&self, ty: &Type) -> Option<u64> {
        match ty {
            // GNU C gives `void` and functions a size.
            Type::Void | Type::Function(_) | Type::Bool => Some(1),
            Type::Int(integer) => (self.target.bytes_of(integer.rank)).or_else(|| {
                (self.target.pointer_bytes == 8).then(|| integer.word.width.div_ceil(8).next_power_of_two().into())
            }),
            Type::Float(float) => Some(self.target.float_bytes(float.kind)),
            Type::Pointer(target) => (!target.has_address_space).then_some(self.target.pointer_bytes),
            Type::Array(element, Length::Known(length)) => {
                self.size(&element.ty)?.checked_mul(*length as u64).filter(|&size| size < MAX_BYTES)
            }
            Type::Array(..) => None,
            Type::Record(id) => self.record(*id).map(|record| record.layout.size),
            Type::Opaque(opaque) => opaque.size,
        }
    }

    /// As a member of a struct.
    pub fn alignment(&self, ty: &Qualified) -> Option<u64> {
        match (&ty.ty, ty.alignment) {
            (_, Alignment::Given(_) | Alignment::Unknown) => ty.alignment.or(1),
            (Type::Array(element, _), _) => self.alignment(element),
            (Type::Record(id), _) => self.record(*id).map(|record| record.layout.alignment),
            (Type::Opaque(opaque), _) => opaque.alignment,
            (Type::Function(_), _) => None,
            (scalar, _) => self.target.alignment_of_scalar(self.size(scalar)?),
        }
    }

    /// Of a variable on its own, which on 32-bit x86 may be more.
    pub fn preferred_alignment(&self, ty: &Qualified) -> Option<u64> {
        let required = self.alignment(ty)?;
        match (&ty.ty, ty.alignment, self.size(&ty.ty)) {
            _ if self.target.alignment_of_scalar(8) != Some(4) => Some(required),
            (Type::Array(element, _), Alignment::Natural, _) => self.preferred_alignment(element),
            (Type::Int(_) | Type::Float(_), Alignment::Natural, Some(8)) => Some(8),
            (Type::Opaque(_), ..) => None,
            _ => Some(required),
        }
    }

    pub fn record(&self, id: usize) -> Option<&Rc<Arrangement>> {
        self.records.get(&id)
    }

    pub fn define(&mut self, id: usize, members: &[Member], packing: &Packing) {
        match self.arrange(members, packing) {
            Some(arrangement) => self.records.insert(id, arrangement.into()),
            None => self.records.remove(&id),
        };
    }

    fn arrange(&self, members: &[Member], packing: &Packing) -> Option<Arrangement> {
        let (mut end, mut alignment, mut offsets) = (0u64, packing.alignment.or(1)?, Vec::new());
        for member in members {
            // The compilers disagree on how `-fpack-struct` combines with these.
            let is_special = member.width == Some(0) || [member.alignment, packing.limit] != [Alignment::Natural; 2];
            if self.target.packs_structs && is_special || end > 8 * MAX_BYTES {
                return None;
            }
            let free = if packing.is_union { 0 } else { end };
            let (offset, bits, needed) = match member.width {
                Some(width) => self.place_bit_field(member, width, packing, free)?,
                None => self.place_member(member, packing, free)?,
            };
            (end, alignment) = (end.max(offset + bits), alignment.max(needed));
            offsets.push(offset);
        }
        Some(Arrangement { layout: Layout { size: end.div_ceil(8).next_multiple_of(alignment), alignment }, offsets })
    }

    fn is_packed(&self, member: &Member, packing: &Packing) -> bool {
        member.is_packed || packing.is_packed || self.target.packs_structs
    }

    /// The offset and the size in bits, and the alignment that the member asks of its struct.
    fn place_member(&self, member: &Member, packing: &Packing, free: u64) -> Option<(u64, u64, u64)> {
        let is_flexible = matches!(member.ty.ty, Type::Array(_, Length::Missing));
        let size = if is_flexible { 0 } else { self.size(&member.ty.ty)? };
        let natural = if self.is_packed(member, packing) { 1 } else { self.alignment(&member.ty)? };
        let alignment = natural.max(member.alignment.or(1)?).min(packing.limit.or(u64::MAX)?);
        Some((free.next_multiple_of(8 * alignment), 8 * size, alignment))
    }

    fn place_bit_field(&self, member: &Member, width: u64, packing: &Packing, free: u64) -> Option<(u64, u64, u64)> {
        let is_plain = [member.alignment, member.ty.alignment] == [Alignment::Natural; 2];
        let rule = self.target.bit_fields.filter(|_| is_plain)?;
        let (bits, natural) = (8 * self.size(&member.ty.ty)?, self.alignment(&member.ty)?);
        let is_packed = self.is_packed(member, packing);
        let is_dense = is_packed || packing.limit != Alignment::Natural || rule == BitFields::Dense;
        let straddles = free % (8 * natural) + width > bits;
        let offset = if width == 0 || straddles && !is_dense { free.next_multiple_of(8 * natural) } else { free };
        let needed = match packing.limit {
            _ if member.name.is_empty() && rule != BitFields::Arm => 1,
            _ if width == 0 => natural,
            Alignment::Natural if is_packed => 1,
            limit => natural.min(limit.or(natural)?),
        };
        (width <= bits).then_some((offset, width, needed))
    }
}
