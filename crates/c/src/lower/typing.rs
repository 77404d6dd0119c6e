//! From specifiers, declarators and attributes to types.

use isat3_csyntax::ast::{
    self, Attribute, Base, Declarator, Derivation, Expression, Modifiers, Node, Specifiers, Subject, Typed,
};
use isat3_term::Word;

use super::place::{Location, Place};
use super::{Lowerer, Meaning, Value};
use crate::trust::unknown_attribute;
use crate::types::{Alignment, FloatKind, Integer, Length, Opaque, Prototype, Qualified, Rank, Type};

pub fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.name == name)
}

impl<'a> Lowerer<'a> {
    pub(super) fn type_named(&mut self, name: &'a Typed) -> Qualified {
        let base = self.base(&name.specifiers);
        self.alias_of(base, &name.specifiers, &name.declarator)
    }

    /// In a `typedef` or a type's name, `aligned` belongs to the type, and may also lower its alignment.
    pub(super) fn alias_of(
        &mut self,
        base: Qualified,
        specifiers: &'a Specifiers,
        declarator: &'a Declarator,
    ) -> Qualified {
        let ty = self.derive(base, specifiers, declarator);
        match self.requested_alignment(&[&specifiers.attributes, &declarator.attributes]) {
            Alignment::Natural => ty,
            alignment => Qualified { alignment, ..ty },
        }
    }

    pub(super) fn type_of_subject(&mut self, subject: &'a Subject) -> Qualified {
        match subject {
            Subject::Type(name) => self.type_named(name),
            Subject::Expression(expression) => self.type_of(expression),
        }
    }

    pub(super) fn base(&mut self, specifiers: &'a Specifiers) -> Qualified {
        let modifiers = specifiers.modifiers;
        let mut ty = match &specifiers.base {
            Base::Unstated if modifiers == (Modifiers { complex: true, ..Modifiers::default() }) => {
                self.builtin_type("double", modifiers).into()
            }
            Base::Unstated | Base::Inferred => self.builtin_type("int", modifiers).into(),
            Base::Builtin(name) => self.builtin_type(name, modifiers).into(),
            Base::Named(name) => match self.meaning(name) {
                Some(Meaning::Type(ty)) => ty.clone(),
                _ => Type::opaque(format!("the type '{name}'")).into(),
            },
            Base::BitInt(width) => match self.constant(width) {
                Some(width @ 1..=64) => precise(width as u32, !modifiers.unsigned).into(),
                _ => self.target.unfollowed_scalar("a wide _BitInt", None).into(),
            },
            Base::Record(definition) => self.record_type(definition).into(),
            Base::Enum(definition) => self.enum_type(definition),
            Base::TypeOf { subject, is_unqualified: true } => unqualified(self.type_of_subject(subject)),
            Base::TypeOf { subject, .. } => self.type_of_subject(subject),
        };
        if modifiers.complex {
            let (size, alignment) = (self.layouts.size(&ty.ty).map(|half| 2 * half), self.layouts.alignment(&ty));
            ty.ty = Type::Opaque(Opaque { what: "a complex number".into(), size, alignment, is_scalar: true }.into());
        }
        self.qualify(ty, specifiers.qualifiers)
    }

    fn builtin_type(&self, name: &str, modifiers: Modifiers) -> Type {
        let unfollowed = |size| self.target.unfollowed_scalar(&format!("the type '{name}'"), size);
        match name {
            "void" => Type::Void,
            "_Bool" => Type::Bool,
            "char" if !modifiers.signed && !modifiers.unsigned => self.target.char(),
            "char" => self.target.integer(Rank::Char, modifiers.signed),
            "int" if modifiers.short => self.target.integer(Rank::Short, !modifiers.unsigned),
            "int" => {
                let rank = [Rank::Int, Rank::Long, Rank::LongLong][usize::from(modifiers.longs.min(2))];
                self.target.integer(rank, !modifiers.unsigned)
            }
            "float" => self.target.float(FloatKind::Float),
            "double" => self.target.float(if modifiers.longs > 0 { FloatKind::LongDouble } else { FloatKind::Double }),
            "_Float32" => self.target.float(FloatKind::Float32),
            "_Float32x" => self.target.float(FloatKind::Float32x),
            "_Float64" => self.target.float(FloatKind::Float64),
            "_Float16" | "__fp16" | "__bf16" => unfollowed(Some(2)),
            "__int128" | "__int128_t" | "__uint128_t" | "_Float128" | "__float128" => unfollowed(Some(16)),
            _ => Type::opaque(format!("the type '{name}'")),
        }
    }

    pub(super) fn qualify(&self, mut ty: Qualified, qualifiers: ast::Qualifiers) -> Qualified {
        ty.constant |= qualifiers.constant;
        ty.volatile |= qualifiers.volatile || qualifiers.atomic;
        ty.has_address_space |= qualifiers.has_address_space;
        let size = self.layouts.size(&ty.ty);
        if qualifiers.atomic && (size.is_none() || size != self.layouts.alignment(&ty)) {
            // The compilers differ in how they pad and align such a type.
            return Qualified { ty: Type::opaque("an atomic type"), ..ty };
        }
        ty
    }

    pub(super) fn derive(
        &mut self,
        mut ty: Qualified,
        specifiers: &'a Specifiers,
        declarator: &'a Declarator,
    ) -> Qualified {
        for attributes in [&specifiers.attributes, &declarator.attributes] {
            ty.ty = self.resized(ty.ty, attributes);
        }
        for derivation in &declarator.derivations {
            ty = match derivation {
                Derivation::Pointer(qualifiers) => self.qualify(Type::pointer(ty).into(), *qualifiers),
                Derivation::Array(length) => {
                    let length = length.as_ref().map_or(Length::Missing, |length| self.array_length(length));
                    Qualified::from(Type::Array(ty.clone().into(), length)).within(&ty)
                }
                Derivation::Function(parameters) => {
                    Type::Function(Prototype { result: ty.ty, parameters: self.parameter_types(parameters) }.into())
                        .into()
                }
            };
        }
        let lists = [&specifiers.attributes, &declarator.attributes];
        let has_odd_mode = !declarator.derivations.is_empty() && lists.iter().any(|list| has_attribute(list, "mode"));
        let unknown = lists.iter().find_map(|list| unknown_attribute(self.source, list));
        match (unknown.or(has_odd_mode.then(|| "the attribute 'mode'".into())), &ty.ty) {
            (None, _) | (_, Type::Function(_)) => ty,
            (Some(what), _) => Qualified { ty: Type::opaque(what), ..ty },
        }
    }

    /// Applies `mode` and `vector_size`.
    pub(super) fn resized(&mut self, ty: Type, attributes: &'a [Attribute]) -> Type {
        attributes.iter().fold(ty, |ty, attribute| match (attribute.name.as_str(), attribute.argument.as_deref()) {
            ("mode", Some(Node { node: Expression::Name(mode), .. })) => {
                let bytes = match mode.trim_matches('_') {
                    "word" => self.target.register_bytes,
                    "pointer" => Some(self.target.pointer_bytes),
                    "byte" => Some(1),
                    mode => ["QI", "HI", "SI", "DI"].iter().position(|&known| known == mode).map(|power| 1 << power),
                };
                let resized =
                    bytes.zip(ty.word()).and_then(|(bytes, word)| self.target.integer_of_size(bytes, word.signed));
                resized.unwrap_or_else(|| Type::opaque(format!("the mode '{mode}'")))
            }
            ("vector_size", Some(size)) => {
                let size = self.constant(size).and_then(|size| u64::try_from(size).ok());
                // Larger ones are aligned as the enabled instructions ask.
                let alignment = size.filter(|&size| self.target.alignment_of_scalar(size) == Some(size));
                Type::Opaque(Opaque { what: "a vector".into(), size, alignment, is_scalar: false }.into())
            }
            (name, _) if name == "mode" || name.contains("vector_type") => {
                Type::opaque(format!("the attribute '{name}'"))
            }
            _ => ty,
        })
    }

    /// The strictest of the `aligned` attributes.
    pub(super) fn requested_alignment(&mut self, lists: &[&'a [Attribute]]) -> Alignment {
        let mut strictest = 0;
        for attribute in lists.iter().copied().flatten().filter(|attribute| attribute.name == "aligned") {
            let bytes = match &attribute.argument {
                Some(bytes) => self.constant(bytes).and_then(|bytes| u64::try_from(bytes).ok()),
                None => self.target.biggest_alignment,
            };
            let Some(bytes @ ..=0x1000_0000) = bytes else { return Alignment::Unknown };
            strictest = strictest.max(bytes);
        }
        if strictest == 0 { Alignment::Natural } else { Alignment::Given(strictest) }
    }

    fn parameter_types(&mut self, parameters: &'a [Typed]) -> Vec<Type> {
        let declare = |lowerer: &mut Self, parameter: &'a Typed| {
            let ty = lowerer.parameter_type(parameter);
            // The length of a later array may mention it.
            let place = Place { ty: ty.clone(), location: Location::Register(0) };
            parameter.declarator.name.iter().for_each(|name| lowerer.bind(name, Meaning::Variable(place.clone())));
            Some(ty.ty).filter(|ty| *ty != Type::Void)
        };
        self.aside(|lowerer| {
            lowerer.scoped(|lowerer| parameters.iter().filter_map(|one| declare(lowerer, one)).collect())
        })
    }

    pub(super) fn parameter_type(&mut self, Typed { specifiers, declarator }: &'a Typed) -> Qualified {
        let base = self.base(specifiers);
        self.derive(base, specifiers, declarator).decayed()
    }

    /// A variable length is evaluated, for its effects and for a declaration that needs it.
    fn array_length(&mut self, length: &'a Node<Expression>) -> Length {
        let value = self.evaluate(length);
        let known =
            value.as_integer().or_else(|| self.constant(length)).and_then(|length| usize::try_from(length).ok());
        self.symbols.last_length = Some(value);
        known.map_or(Length::Variable, Length::Known)
    }

    /// The value as the compiler computes it. Unless it is a constant, only its type means anything.
    pub(super) fn settled(&mut self, expression: &'a Node<Expression>) -> Value {
        let was_translating = std::mem::replace(&mut self.is_translating, true);
        let value = self.aside(|lowerer| lowerer.evaluate(expression));
        self.is_translating = was_translating;
        value
    }

    pub(super) fn constant(&mut self, expression: &'a Node<Expression>) -> Option<i128> {
        self.settled(expression).as_integer()
    }
}

pub fn precise(width: u32, signed: bool) -> Type {
    Type::Int(Integer { word: Word { width, signed }, rank: Rank::Precise, is_enum: false })
}

pub fn unqualified(ty: Qualified) -> Qualified {
    let bare = match ty.ty {
        Type::Array(element, length) => Type::Array(unqualified((*element).clone()).into(), length),
        other => other,
    };
    Qualified { alignment: ty.alignment, ..bare.into() }
}
