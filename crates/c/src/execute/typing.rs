//! From specifiers and declarators to types, and from types to cells and sizes.

use std::rc::Rc;

use isat3_term::{Format, Word};
use lang_c::ast::*;
use lang_c::span::Node;

use super::{Executor, Meaning, Value};
use crate::types::{INT, LONG, MAX_CELLS, Qualified, Type, declared_name, long_double};

pub struct Field {
    /// Empty for an anonymous member.
    pub name: String,
    pub ty: Qualified,
    pub offset: usize,
    /// Bit-fields and attributes make the struct's size unknown.
    has_odd_layout: bool,
}

/// A scalar within an object, and the C that leads to it, such as `.gains[2]`.
pub struct Leaf {
    pub ty: Qualified,
    pub path: String,
}

/// These attributes change a type or its size in ways that are not followed.
fn alters_type(extensions: &[Node<Extension>]) -> bool {
    let names = ["mode", "vector_size", "packed", "cleanup", "alias", "weak"];
    extensions.iter().any(|extension| matches!(&extension.node, Extension::Attribute(attribute) if names.contains(&attribute.name.node.trim_matches('_'))))
}

fn qualify(ty: &mut Qualified, qualifier: &TypeQualifier) {
    ty.constant |= *qualifier == TypeQualifier::Const;
    ty.volatile |= matches!(qualifier, TypeQualifier::Volatile | TypeQualifier::Atomic);
}

impl<'a> Executor<'a> {
    pub(super) fn declared_base(&mut self, specifiers: &'a [Node<DeclarationSpecifier>]) -> Qualified {
        let (mut types, mut qualifiers, mut is_odd) = (Vec::new(), Vec::new(), false);
        specifiers.iter().for_each(|specifier| match &specifier.node {
            DeclarationSpecifier::TypeSpecifier(ty) => types.push(&ty.node),
            DeclarationSpecifier::TypeQualifier(qualifier) => qualifiers.push(&qualifier.node),
            DeclarationSpecifier::Extension(extensions) => is_odd |= alters_type(extensions),
            _ => {}
        });
        self.base(&types, &qualifiers, is_odd)
    }

    fn named_base(&mut self, specifiers: &'a [Node<SpecifierQualifier>]) -> Qualified {
        let (mut types, mut qualifiers, mut is_odd) = (Vec::new(), Vec::new(), false);
        specifiers.iter().for_each(|specifier| match &specifier.node {
            SpecifierQualifier::TypeSpecifier(ty) => types.push(&ty.node),
            SpecifierQualifier::TypeQualifier(qualifier) => qualifiers.push(&qualifier.node),
            SpecifierQualifier::Extension(extensions) => is_odd |= alters_type(extensions),
        });
        self.base(&types, &qualifiers, is_odd)
    }

    pub(super) fn type_named(&mut self, name: &'a TypeName) -> Qualified {
        let base = self.named_base(&name.specifiers);
        self.derive(base, name.declarator.as_ref())
    }

    fn base(&mut self, specifiers: &[&'a TypeSpecifier], qualifiers: &[&TypeQualifier], is_odd: bool) -> Qualified {
        let has = |wanted: TypeSpecifier| specifiers.contains(&&wanted);
        let integer = |width| Type::Int(Word { width, signed: !has(TypeSpecifier::Unsigned) });
        let named = specifiers.iter().find_map(|specifier| match specifier {
            TypeSpecifier::Struct(definition) => Some(self.struct_type(definition).into()),
            TypeSpecifier::Enum(definition) => Some(self.enum_type(&definition.node).into()),
            TypeSpecifier::TypedefName(name) => Some(if let Some(Meaning::Type(ty)) = self.meaning(&name.node.name) {
                ty.clone()
            } else {
                Type::Opaque.into()
            }),
            TypeSpecifier::TypeOf(operand) => Some(match &operand.node {
                TypeOf::Expression(expression) => self.type_of(expression),
                TypeOf::Type(name) => self.type_named(&name.node),
            }),
            TypeSpecifier::Complex | TypeSpecifier::Atomic(_) | TypeSpecifier::TS18661Float(_) => {
                Some(Type::Opaque.into())
            }
            _ => None,
        });
        let mut ty = named.unwrap_or_else(|| {
            Qualified::from(match () {
                () if has(TypeSpecifier::Void) => Type::Void,
                () if has(TypeSpecifier::Bool) => Type::Bool,
                () if has(TypeSpecifier::Float) => Type::Float(Format::SINGLE),
                () if has(TypeSpecifier::Double) => {
                    Type::Float(if has(TypeSpecifier::Long) { long_double() } else { Format::DOUBLE })
                }
                () if has(TypeSpecifier::Char) => integer(8),
                () if has(TypeSpecifier::Short) => integer(16),
                () => integer(if has(TypeSpecifier::Long) { 64 } else { 32 }),
            })
        });
        qualifiers.iter().for_each(|qualifier| qualify(&mut ty, qualifier));
        if is_odd { Type::Opaque.into() } else { ty }
    }

    pub(super) fn derive(&mut self, mut ty: Qualified, declarator: Option<&'a Node<Declarator>>) -> Qualified {
        let Some(Node { node: declarator, .. }) = declarator else { return ty };
        let is_prefix = |derived: &&Node<DerivedDeclarator>| matches!(derived.node, DerivedDeclarator::Pointer(_));
        if alters_type(&declarator.extensions) {
            ty = Type::Opaque.into();
        }
        for derived in declarator
            .derived
            .iter()
            .filter(is_prefix)
            .chain(declarator.derived.iter().rev().filter(|derived| !is_prefix(derived)))
        {
            ty = match &derived.node {
                DerivedDeclarator::Pointer(qualifiers) => {
                    let mut pointer = Type::Pointer(ty.into()).into();
                    for qualifier in qualifiers {
                        if let PointerQualifier::TypeQualifier(qualifier) = &qualifier.node {
                            qualify(&mut pointer, &qualifier.node);
                        }
                    }
                    pointer
                }
                DerivedDeclarator::Array(array) => {
                    let length = match &array.node.size {
                        ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                            self.array_length(size)
                        }
                        _ => Some(0),
                    };
                    Qualified { ty: self.array_of(&ty, length), ..ty }
                }
                DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_) => {
                    Type::Function(ty.ty.into()).into()
                }
                DerivedDeclarator::Block(_) => Type::Opaque.into(),
            };
        }
        if let DeclaratorKind::Declarator(inner) = &declarator.kind.node { self.derive(ty, Some(inner)) } else { ty }
    }

    /// In a prototype the length may name a parameter, which is not in scope here.
    fn array_length(&mut self, size: &'a Node<Expression>) -> Option<usize> {
        let error = self.error.take();
        let length = self.constant(size);
        self.error = error;
        usize::try_from(length?).ok()
    }

    pub(super) fn array_of(&self, element: &Qualified, length: Option<usize>) -> Type {
        length
            .filter(|length| length.saturating_mul(self.cell_count(&element.ty)) <= MAX_CELLS)
            .map_or(Type::Opaque, |length| Type::Array(element.clone().into(), length))
    }

    fn struct_type(&mut self, definition: &'a Node<StructType>) -> Type {
        let tag = definition.node.identifier.as_ref().map(|name| format!(" {}", name.node.name));
        let scopes = if definition.node.declarations.is_some() {
            &self.scopes[self.scopes.len() - 1..]
        } else {
            &self.scopes[..]
        };
        let known = tag.as_ref().and_then(|tag| scopes.iter().rev().find_map(|scope| scope.get(tag)));
        let id = if let Some(Meaning::Type(Qualified { ty: Type::Struct(id), .. })) = known {
            *id
        } else {
            definition.span.start
        };
        tag.inspect(|tag| self.bind(tag, Meaning::Type(Type::Struct(id).into())));
        let (mut fields, mut offset) = (Vec::new(), 0);
        for declaration in definition.node.declarations.iter().flatten() {
            let StructDeclaration::Field(field) = &declaration.node else { continue };
            let base = self.named_base(&field.node.specifiers);
            let members = field
                .node
                .declarators
                .iter()
                .map(|member| (member.node.declarator.as_ref(), member.node.bit_width.as_deref()));
            for (declarator, width) in members.chain(field.node.declarators.is_empty().then_some((None, None))) {
                let mut ty = self.derive(base.clone(), declarator);
                match (width.map(|width| self.constant(width)), &ty.ty) {
                    (Some(Some(width @ 1..=32)), Type::Int(word)) => {
                        ty.ty = Type::Int(Word { width: width as u32, ..*word })
                    }
                    (Some(_), Type::Bool) | (None, _) => {}
                    (Some(_), _) => ty.ty = Type::Opaque,
                }
                let (name, is_padding) = (
                    declarator.and_then(|declarator| declared_name(&declarator.node)).unwrap_or_default(),
                    declarator.is_none() && width.is_some(),
                );
                let has_odd_layout = width.is_some() || self.source.may_change_layouts;
                if is_padding {
                    ty.ty = Type::Array(Qualified::from(INT).into(), 0);
                }
                let cells = self.cell_count(&ty.ty);
                fields.push(Field { name: name.into(), ty, offset, has_odd_layout });
                offset += cells;
            }
        }
        if definition.node.kind.node == StructKind::Union {
            return Type::Opaque;
        }
        if definition.node.declarations.is_some() && offset <= 4 * MAX_CELLS {
            self.structs.insert(id, fields.into());
        }
        Type::Struct(id)
    }

    /// As in GCC, an enumeration is unsigned unless it has a negative constant.
    fn enum_type(&mut self, definition: &'a EnumType) -> Type {
        let tag = definition.identifier.as_ref().map(|name| format!(" {}", name.node.name));
        if definition.enumerators.is_empty() {
            return if let Some(Meaning::Type(known)) = tag.and_then(|tag| self.meaning(&tag)) {
                known.ty.clone()
            } else {
                Type::Opaque
            };
        }
        let (mut next, mut ty) = (Some(0), Type::Int(Word { width: 32, signed: false }));
        for enumerator in &definition.enumerators {
            let value = enumerator
                .node
                .expression
                .as_ref()
                .map_or(next, |expression| self.constant(expression))
                .filter(|&value| i32::try_from(value).is_ok());
            let constant = match value {
                Some(value) => self.integer(INT, value),
                None => self.guess(&Type::Opaque, "an enumeration constant"),
            };
            ty = match value {
                None => Type::Opaque,
                Some(..0) if ty != Type::Opaque => INT,
                _ => ty,
            };
            self.bind(&enumerator.node.identifier.node.name, Meaning::Enumerator(constant));
            next = value.map(|value| value + 1);
        }
        tag.inspect(|tag| self.bind(tag, Meaning::Type(ty.clone().into())));
        ty
    }

    pub(super) fn constant(&mut self, expression: &'a Node<Expression>) -> Option<i128> {
        let value = self.evaluate(expression);
        let Value { cells, .. } = self.convert(value, &LONG);
        self.fold.as_integer(cells[0].term)
    }

    pub(super) fn fields(&self, ty: &Type) -> Option<Rc<[Field]>> {
        if let Type::Struct(id) = ty { self.structs.get(id).cloned() } else { None }
    }

    /// A member's offset and type, also through anonymous structs.
    pub(super) fn member(&self, whole: &Qualified, name: &str) -> Option<(usize, Qualified)> {
        self.fields(&whole.ty)?.iter().find_map(|field| {
            let ty = field.ty.within(whole);
            let (offset, ty) = if field.name.is_empty() {
                self.member(&ty, name)?
            } else {
                (field.name == name).then_some((0, ty))?
            };
            Some((field.offset + offset, ty))
        })
    }

    pub(super) fn cell_count(&self, ty: &Type) -> usize {
        match (ty, self.fields(ty)) {
            (Type::Array(element, length), _) => length * self.cell_count(&element.ty),
            (_, Some(fields)) => fields.last().map_or(0, |last| last.offset + self.cell_count(&last.ty.ty)),
            _ => 1,
        }
    }

    pub(super) fn leaves(&self, ty: &Qualified) -> Vec<Leaf> {
        let below = |part: &Qualified, step: String| {
            self.leaves(&part.within(ty)).into_iter().map(move |leaf| Leaf { path: step.clone() + &leaf.path, ..leaf })
        };
        match (&ty.ty, self.fields(&ty.ty)) {
            (Type::Array(element, length), _) => {
                (0..*length).flat_map(|index| below(element, format!("[{index}]"))).collect()
            }
            (_, Some(fields)) => fields
                .iter()
                .flat_map(|field| {
                    below(&field.ty, if field.name.is_empty() { String::new() } else { format!(".{}", field.name) })
                })
                .collect(),
            _ => vec![Leaf { ty: ty.clone(), path: String::new() }],
        }
    }

    /// Size and alignment in bytes, where they are certain.
    pub(super) fn layout(&self, ty: &Type) -> Option<(usize, usize)> {
        let scalar = |bits: u32| {
            Some((bits.next_power_of_two().div_ceil(8) as usize, bits.next_power_of_two().div_ceil(8) as usize))
        };
        match ty {
            Type::Bool => scalar(8),
            Type::Int(word) => scalar(word.width),
            Type::Float(format) => scalar(format.width()),
            Type::Pointer(_) => scalar(64),
            Type::Array(element, length) => {
                self.layout(&element.ty).map(|(size, alignment)| (size * length, alignment))
            }
            _ => {
                let (size, alignment) = self.fields(ty)?.iter().try_fold((0usize, 1), |(end, strictest), field| {
                    let (size, alignment) = self.layout(&field.ty.ty).filter(|_| !field.has_odd_layout)?;
                    Some((end.next_multiple_of(alignment) + size, alignment.max(strictest)))
                })?;
                Some((size.next_multiple_of(alignment), alignment))
            }
        }
    }
}
