//! An object is a row of *cells*: one for each scalar in it, and one for each part that is not followed.

use std::rc::Rc;

use super::Executor;
use crate::types::{Length, Qualified, Type};

/// A larger array is not followed.
pub const MAX_CELLS: usize = 4096;

pub struct Struct {
    /// In the order of the offsets of its `Arrangement`.
    pub fields: Vec<Field>,
    pub is_union: bool,
    pub cells: usize,
    /// Why its members have no cells of their own.
    pub obstacle: Option<String>,
}

pub struct Field {
    /// Empty for an anonymous member, and for padding.
    pub name: String,
    pub ty: Qualified,
    /// The number of cells before it.
    pub cell: usize,
    pub is_bit_field: bool,
}

impl Field {
    pub fn is_padding(&self) -> bool {
        self.is_bit_field && self.name.is_empty()
    }
}

/// A cell's type, and the C that leads to it, such as `.gains[2]`.
pub struct Leaf {
    pub ty: Qualified,
    pub path: String,
}

impl Executor<'_> {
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

    /// The number of cells of an array or struct whose parts are followed.
    pub(super) fn inner_cells(&self, ty: &Type) -> Option<usize> {
        match ty {
            Type::Array(element, Length::Known(length @ 1..=MAX_CELLS)) => {
                Some(length * self.cell_count(&element.ty)).filter(|&cells| cells <= MAX_CELLS)
            }
            _ => self.definition(ty).filter(|record| record.obstacle.is_none()).map(|record| record.cells),
        }
    }

    pub(super) fn cell_count(&self, ty: &Type) -> usize {
        self.inner_cells(ty).unwrap_or(1)
    }

    /// What to blame for a value of a type that is not followed.
    pub(super) fn blame(&self, ty: &Type) -> String {
        match ty {
            Type::Opaque(opaque) => opaque.what.clone(),
            Type::Array(_, Length::Known(1..)) => "a large array".into(),
            Type::Array(..) => "an array of unknown length".into(),
            _ => self
                .definition(ty)
                .and_then(|record| record.obstacle.clone())
                .unwrap_or("a value of no usable type".into()),
        }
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

    pub(super) fn leaves(&self, ty: &Qualified) -> Vec<Leaf> {
        let below = |part: &Qualified, step: String| {
            self.leaves(&part.within(ty)).into_iter().map(move |leaf| Leaf { path: step.clone() + &leaf.path, ..leaf })
        };
        match (self.inner_cells(&ty.ty), &ty.ty, self.definition(&ty.ty)) {
            (Some(0), ..) => Vec::new(),
            (Some(_), Type::Array(element, Length::Known(length)), _) => {
                (0..*length).flat_map(|index| below(element, format!("[{index}]"))).collect()
            }
            (Some(_), _, Some(record)) => {
                let step = |name: &str| if name.is_empty() { String::new() } else { format!(".{name}") };
                let fields = record.fields.iter().filter(|field| !field.is_padding());
                fields.flat_map(|field| below(&field.ty, step(&field.name))).collect()
            }
            _ => vec![Leaf { ty: ty.clone(), path: String::new() }],
        }
    }
}
