//! From types to shapes and signatures. Shapes are filled in at the end of the unit, when all structs are complete.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::ir::{Class, Field, Passing, Shape, ShapeId, Signature, SignatureId};
use crate::types::{FloatKind, Length, Qualified, Rank, Type};

#[derive(Default)]
pub struct Table {
    pending: Vec<(ShapeId, Type)>,
    /// By the debugging text of a type.
    known: FxHashMap<String, ShapeId>,
    spellings: FxHashMap<usize, String>,
}

impl Lowerer<'_> {
    pub(super) fn shape(&mut self, ty: &Type) -> ShapeId {
        let shapes = &mut self.linker.program.shapes.0;
        *self.shapes.known.entry(format!("{ty:?}")).or_insert_with(|| {
            self.shapes.pending.push((shapes.len() as ShapeId, ty.clone()));
            shapes.push(Shape::Void);
            shapes.len() as ShapeId - 1
        })
    }

    /// Notes how a driver can name a struct or union.
    pub(super) fn name_record(&mut self, ty: &Type, spelling: String) {
        if let (Type::Record(id), 1) = (ty, self.scopes.len()) {
            self.shapes.spellings.entry(*id).or_insert(spelling);
        }
    }

    pub(super) fn finish_shapes(&mut self) {
        while let Some((id, ty)) = self.shapes.pending.pop() {
            self.linker.program.shapes.0[id as usize] = self.describe(&ty);
        }
    }

    fn describe(&mut self, ty: &Type) -> Shape {
        match (ty, self.access(ty)) {
            (Type::Void, _) => Shape::Void,
            (Type::Function(_), _) => Shape::Function,
            (Type::Pointer(target), Some(access)) => {
                Shape::Pointer { target: self.shape(&target.ty), is_constant: is_constant(target), bytes: access.bytes }
            }
            (_, Some(access)) => Shape::Number(access, spell_number(ty)),
            (Type::Array(element, length), _) => Shape::Array(
                self.shape(&element.ty),
                if let Length::Known(length) = length { Some(*length as u64) } else { None },
            ),
            (Type::Record(id), _) if let Some(record) = self.definition(ty) => {
                let fields = record.fields.iter().enumerate().filter(|(_, field)| !field.is_padding()).filter_map(
                    |(index, field)| {
                        let first_bit = self.field_offset(ty, index)?;
                        Some(Field {
                            name: field.name.clone(),
                            shape: self.shape(&field.ty.ty),
                            first_bit,
                            is_bit_field: field.is_bit_field,
                        })
                    },
                );
                let fields = fields.collect();
                Shape::Record {
                    spelling: self.shapes.spellings.get(id).cloned(),
                    size: self.layouts.size(ty),
                    is_union: record.is_union,
                    fields,
                }
            }
            _ => Shape::Opaque(self.layouts.size(ty)),
        }
    }

    pub(super) fn signature<'t>(
        &mut self,
        result: &Type,
        parameters: impl IntoIterator<Item = &'t Type>,
    ) -> SignatureId {
        let mut passing = |ty: &Type| {
            let class = match self.access(ty) {
                _ if *ty == Type::Void => Class::Nothing,
                Some(access) => Class::Scalar(access),
                None => Class::Memory(self.layouts.size(ty)),
            };
            Passing { class, shape: self.shape(ty) }
        };
        let signature =
            Signature { result: passing(result), parameters: parameters.into_iter().map(passing).collect() };
        self.linker.signature(signature)
    }
}

fn is_constant(ty: &Rc<Qualified>) -> bool {
    ty.constant || matches!(&ty.ty, Type::Array(element, _) if is_constant(element))
}

fn spell_number(ty: &Type) -> String {
    match ty {
        Type::Int(integer) => {
            let sign = if integer.word.signed { "signed" } else { "unsigned" };
            match integer.rank {
                Rank::Precise => format!("{sign} _BitInt({})", integer.word.width),
                Rank::PlainChar => "char".into(),
                Rank::Char => format!("{sign} char"),
                Rank::Short => format!("{sign} short"),
                Rank::Int => format!("{sign} int"),
                Rank::Long => format!("{sign} long"),
                Rank::LongLong => format!("{sign} long long"),
            }
            .replace("signed ", if integer.word.signed && integer.rank != Rank::Char { "" } else { "signed " })
        }
        Type::Float(float) => match float.kind {
            FloatKind::Float => "float",
            FloatKind::Double => "double",
            FloatKind::LongDouble => "long double",
            FloatKind::Float32 => "_Float32",
            FloatKind::Float32x => "_Float32x",
            FloatKind::Float64 => "_Float64",
        }
        .into(),
        _ => "_Bool".into(),
    }
}
