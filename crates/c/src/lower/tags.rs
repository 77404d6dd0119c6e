//! Structs, unions and enumerations.

use std::rc::Rc;

use isat3_csyntax::ast::{Base, Declarator, Enum, Members, Node, Operand, Record, Specifiers};
use isat3_term::Word;

use super::records::{Field, Struct};
use super::typing::has_attribute;
use super::{Lowerer, Meaning, Value};
use crate::layout::{Member, Packing};
use crate::trust::unknown_attribute;
use crate::types::{Alignment, Integer, Qualified, Rank, Type};

/// Tags share the tables of other names.
fn key(tag: Option<&String>) -> Option<String> {
    tag.map(|tag| format!(" {tag}"))
}

impl<'a> Lowerer<'a> {
    /// `struct s;` hides an outer struct of that name.
    pub(super) fn declare_tag(&mut self, definition: &Node<Record>) {
        if let (Some(tag), Some(scope)) = (key(definition.node.tag.as_ref()), self.scopes.last_mut()) {
            scope.entry(tag).or_insert(Meaning::Type(Type::Record(definition.span.start).into()));
        }
    }

    pub(super) fn record_type(&mut self, definition: &'a Node<Record>) -> Type {
        let tag = key(definition.node.tag.as_ref());
        if definition.node.members.is_some() || tag.as_ref().is_some_and(|tag| self.meaning(tag).is_none()) {
            self.declare_tag(definition);
        }
        let id = match tag.and_then(|tag| self.meaning(&tag)) {
            Some(Meaning::Type(Qualified { ty: Type::Record(id), .. })) => *id,
            _ => definition.span.start,
        };
        if let Some(declarations) = &definition.node.members {
            // They may declare other tags and constants, so they are read each time.
            let (members, fields): (Vec<_>, Vec<_>) = declarations.iter().flat_map(|one| self.members(one)).unzip();
            if !self.structs.contains_key(&id) {
                self.define_record(id, definition, &members, fields);
                let keyword = if definition.node.is_union { "union" } else { "struct" };
                definition
                    .node
                    .tag
                    .iter()
                    .for_each(|tag| self.name_record(&Type::Record(id), format!("{keyword} {tag}")));
            }
        }
        Type::Record(id)
    }

    fn define_record(&mut self, id: usize, definition: &'a Node<Record>, members: &[Member], fields: Vec<Field>) {
        let Record { is_union, ref attributes, .. } = definition.node;
        let unknown = unknown_attribute(self.source, attributes);
        if unknown.is_none() {
            let (is_packed, alignment) = (has_attribute(attributes, "packed"), self.requested_alignment(&[attributes]));
            let limit = self.survey.pragmas.packing(definition.span);
            self.layouts.define(id, members, &Packing { is_union, is_packed, alignment, limit });
        }
        self.structs.insert(id, Rc::new(Struct { fields, is_union, obstacle: unknown }));
    }

    fn members(&mut self, declaration: &'a Members) -> Vec<(Member, Field)> {
        let Members { specifiers, items } = declaration;
        let base = self.base(specifiers);
        if items.is_empty() && matches!(&specifiers.base, Base::Record(inner) if inner.node.tag.is_none()) {
            static NAMELESS: std::sync::LazyLock<Declarator> = std::sync::LazyLock::new(Declarator::default);
            return vec![self.one_member(base, specifiers, &NAMELESS, None)];
        }
        items
            .iter()
            .map(|(declarator, width)| self.one_member(base.clone(), specifiers, declarator, width.as_ref()))
            .collect()
    }

    fn one_member(
        &mut self,
        base: Qualified,
        specifiers: &'a Specifiers,
        declarator: &'a Declarator,
        width: Option<&'a Operand>,
    ) -> (Member, Field) {
        let mut ty = self.derive(base, specifiers, declarator);
        if self.is_incomplete(&ty.ty) {
            // This also keeps a struct from holding itself.
            ty.ty = Type::opaque("an incomplete type");
        }
        let lists = [&specifiers.attributes[..], &declarator.attributes];
        let width = width.map(|width| self.constant(width).and_then(|width| u16::try_from(width).ok()));
        let name = declarator.name.clone().unwrap_or_default();
        let narrowed = width.map_or(ty.ty.clone(), |width| self.bit_field(&ty.ty, specifiers, width));
        let field = Field { name: name.clone(), ty: Qualified { ty: narrowed, ..ty }, is_bit_field: width.is_some() };
        let alignment = if width == Some(None) { Alignment::Unknown } else { self.requested_alignment(&lists) };
        let is_packed = lists.iter().any(|list| has_attribute(list, "packed"));
        (Member { name, ty, width: width.flatten().map(u64::from), is_packed, alignment }, field)
    }

    fn bit_field(&self, declared: &Type, specifiers: &Specifiers, width: Option<u16>) -> Type {
        let unfollowed = || self.target.unfollowed_scalar("a bit-field", None);
        let (Type::Int(integer), Some(width @ 1..)) = (declared, width.map(u32::from)) else {
            return if *declared == Type::Bool { Type::Bool } else { unfollowed() };
        };
        let may_lose_sign = self.target.has_unsigned_bit_fields && integer.word.signed && !specifiers.modifiers.signed;
        // The compilers differ in the type in which they compute with a field that is wider than `int`.
        let is_plain = width == integer.word.width || Some(width) <= self.target.int().word().map(|word| word.width);
        if !is_plain
            || integer.rank == Rank::Precise
            || may_lose_sign && !matches!(specifiers.base, Base::Builtin(_) | Base::Unstated)
        {
            return unfollowed();
        }
        Type::Int(Integer { word: Word { width, signed: integer.word.signed && !may_lose_sign }, ..*integer })
    }

    pub(super) fn enum_type(&mut self, definition: &'a Enum) -> Qualified {
        let tag = key(definition.tag.as_ref());
        let fixed = definition.underlying.as_ref().map(|underlying| self.base(underlying).ty);
        let ty = match (&definition.constants, fixed) {
            (Some(constants), fixed) => self.define_enum(definition, constants, fixed),
            (None, Some(fixed)) => as_enum(fixed),
            (None, None) => {
                return match tag.and_then(|tag| self.meaning(&tag)) {
                    Some(Meaning::Type(known)) => known.clone(),
                    _ => Type::opaque("an incomplete enumeration").into(),
                };
            }
        };
        let is_aligned = has_attribute(&definition.attributes, "aligned");
        let ty = Qualified { alignment: if is_aligned { Alignment::Unknown } else { Alignment::Natural }, ..ty.into() };
        tag.inspect(|tag| self.bind(tag, Meaning::Type(ty.clone())));
        ty
    }

    fn define_enum(
        &mut self,
        definition: &'a Enum,
        constants: &'a [(String, Option<Operand>)],
        fixed: Option<Type>,
    ) -> Type {
        let (int, mut values) = (self.target.int(), Vec::new());
        let (mut next, mut ty) = (Some(0), int.clone());
        for (name, given) in constants {
            if let Some(given) = given {
                let value = self.settled(given);
                (next, ty) = (value.as_integer(), value.ty);
            }
            ty = fixed
                .clone()
                .unwrap_or_else(|| if holds(&int, &[next]) { int.clone() } else { self.target.promoted(&ty) });
            self.bind_constant(name, &ty, next);
            values.push(next);
            next = next.map(|value| value + 1);
        }
        let is_short = self.target.has_short_enums || has_attribute(&definition.attributes, "packed");
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        // As in GCC, an enumeration is unsigned unless it has a negative constant.
        let signed = values.iter().flatten().any(|&value| value < 0);
        let sizes = ranks[if is_short { 0 } else { 2 }..].iter().filter_map(|&rank| self.target.bytes_of(rank));
        let smallest =
            sizes.filter_map(|bytes| self.target.integer_of_size(bytes, signed)).find(|ty| holds(ty, &values));
        let are_all_widened = fixed.is_some() || self.target.widens_enumerators && !holds(&int, &values);
        let whole = fixed.or(smallest).unwrap_or_else(|| Type::opaque("an enumeration"));
        let whole = match unknown_attribute(self.source, &definition.attributes) {
            Some(what) => Type::opaque(what),
            None => as_enum(self.resized(whole, &definition.attributes)),
        };
        for ((name, _), value) in constants.iter().zip(values).filter(|pair| are_all_widened || !holds(&int, &[pair.1]))
        {
            self.bind_constant(name, &whole, value);
        }
        whole
    }

    fn bind_constant(&mut self, name: &str, ty: &Type, value: Option<i128>) {
        let constant = match value.filter(|_| holds(ty, &[value])) {
            Some(value) => self.integer(ty.clone(), value),
            None => Value { ty: Type::opaque(format!("the constant '{name}'")), operand: crate::ir::Operand::Bits(0) },
        };
        self.bind(name, Meaning::Enumerator(constant));
    }
}

fn holds(ty: &Type, values: &[Option<i128>]) -> bool {
    let ends = ty.word().map(Word::ends);
    ends.is_some_and(|(low, high)| values.iter().all(|value| value.is_some_and(|value| low <= value && high >= value)))
}

fn as_enum(ty: Type) -> Type {
    if let Type::Int(integer) = ty { Type::Int(Integer { is_enum: true, ..integer }) } else { ty }
}
