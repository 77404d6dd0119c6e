//! The members of structs and unions.

use std::rc::Rc;

use super::Lowerer;
use crate::types::{Qualified, Type};

pub struct Struct {
    /// In the order of the offsets of its `Arrangement`.
    pub fields: Vec<Field>,
    pub is_union: bool,
    /// An attribute that keeps its layout from being known.
    pub obstacle: Option<String>,
}

pub struct Field {
    /// Empty for an anonymous member, and for padding.
    pub name: String,
    pub ty: Qualified,
    pub is_bit_field: bool,
}

impl Field {
    pub fn is_padding(&self) -> bool {
        self.is_bit_field && self.name.is_empty()
    }
}

impl Lowerer<'_> {
    pub(super) fn definition(&self, ty: &Type) -> Option<Rc<Struct>> {
        if let Type::Record(id) = ty { self.structs.get(id).cloned() } else { None }
    }

    pub(super) fn is_incomplete(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(element, _) => self.is_incomplete(&element.ty),
            Type::Record(id) => !self.structs.contains_key(id),
            _ => false,
        }
    }

    /// What to blame for a value or a layout that is not followed.
    pub(super) fn blame(&self, ty: &Type) -> String {
        let Some(record) = self.definition(ty) else {
            return match ty {
                Type::Opaque(opaque) => opaque.what.clone(),
                Type::Array(element, _) if self.layouts.size(&element.ty).is_none() => self.blame(&element.ty),
                Type::Array(..) => "an array of unknown length".into(),
                _ => "a value of no usable type".into(),
            };
        };
        let odd = record.fields.iter().find(|field| self.layouts.size(&field.ty.ty).is_none());
        record
            .obstacle
            .clone()
            .or(odd.map(|field| self.blame(&field.ty.ty)))
            .unwrap_or("a layout that is not known".into())
    }

    /// The bits before a field.
    pub(super) fn field_offset(&self, whole: &Type, index: usize) -> Option<u64> {
        let Type::Record(id) = whole else { return None };
        self.layouts.record(*id).map(|record| record.offsets[index]).or((index == 0).then_some(0))
    }

    /// The places among the fields that lead to a member, also through anonymous structs and unions.
    pub(super) fn member_path(&self, whole: &Type, name: &str) -> Option<Vec<usize>> {
        self.definition(whole)?.fields.iter().enumerate().find_map(|(index, field)| {
            let inner = if field.name.is_empty() {
                self.member_path(&field.ty.ty, name)
            } else {
                (field.name == name).then(Vec::new)
            };
            Some([vec![index], inner?].concat())
        })
    }
}
