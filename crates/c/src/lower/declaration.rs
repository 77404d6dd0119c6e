//! Declarations, and the objects that they make.

use isat3_csyntax::ast::{self, Base, Declaration, Declarator, Initializer, Modifiers, Node, Specifiers, Typed};

use super::initializer::Filling;
use super::place::{Location, Place};
use super::typing::has_attribute;
use super::{Lowerer, Meaning, Value};
use crate::ir::{self, Arithmetic, Instruction, Operand};
use crate::types::{INDEX, Length, Qualified, Type};

type Initial<'a> = Option<&'a Node<Initializer>>;

impl<'a> Lowerer<'a> {
    pub(super) fn declare(&mut self, declaration: &'a Declaration) {
        let Declaration { specifiers, items } = declaration;
        if let (Base::Record(definition), []) = (&specifiers.base, &items[..]) {
            self.declare_tag(definition);
        }
        let base = self.base(specifiers);
        for (declarator, initializer) in items {
            let (name, initializer) = (declarator.name.as_deref().unwrap_or_default(), initializer.as_ref());
            self.symbols.last_length = None;
            if specifiers.storage == ast::Storage::Typedef {
                let ty = self.alias_of(base.clone(), specifiers, declarator);
                self.name_record(&ty.ty, name.into());
                self.bind(name, Meaning::Type(ty));
                continue;
            }
            let inferred = self.inferred_type(specifiers, declarator, initializer);
            let mut ty = inferred.unwrap_or_else(|| self.derive(base.clone(), specifiers, declarator));
            self.offset = declarator.span.start;
            // In a snippet, a variable without an initialiser is an input.
            let is_input = self.linker.program.is_snippet && self.symbols.is_in_snippet && initializer.is_none();
            if matches!(ty.ty, Type::Function(_)) {
                self.declare_function(specifiers, declarator, ty.ty);
            } else if self.scopes.len() == 1
                || is_input
                || matches!(specifiers.storage, ast::Storage::Extern | ast::Storage::Static)
            {
                self.declare_global(specifiers, declarator, ty, initializer);
            } else {
                // A variable in a named register changes whenever the register does.
                ty.volatile |= has_attribute(&declarator.attributes, "asm");
                self.define_local(name, ty, initializer);
            }
        }
    }

    fn inferred_type(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        initial: Initial<'a>,
    ) -> Option<Qualified> {
        let is_auto = matches!((specifiers.storage, &specifiers.base), (ast::Storage::Auto, Base::Unstated))
            && specifiers.modifiers == Modifiers::default()
            && self.target.is_c23;
        if !is_auto && !matches!(specifiers.base, Base::Inferred) {
            return None;
        }
        let ty = match initial.map(|initial| &initial.node) {
            Some(Initializer::Expression(value)) if declarator.derivations.is_empty() => {
                self.type_of(value).decayed().ty
            }
            _ => Type::opaque("an inferred type"),
        };
        Some(self.qualify(ty.into(), specifiers.qualifiers))
    }

    /// A scalar lives in a register, unless something takes the address of a variable of its name.
    pub(super) fn local_variable(&mut self, name: &str, ty: Qualified) -> Place {
        let location = if self.access(&ty.ty).is_some() && !ty.volatile && !self.code.addressed.contains(name) {
            let register = self.code.register();
            self.code.variables.push(register);
            Location::Register(register)
        } else {
            Location::Memory(self.local(name, &ty.ty))
        };
        self.bind(name, Meaning::Variable(Place { ty: ty.clone(), location }));
        Place { ty, location }
    }

    fn define_local(&mut self, name: &str, ty: Qualified, initializer: Initial<'a>) {
        if let Type::Array(element, Length::Variable) = &ty.ty {
            let address = self.variable_array(&element.ty, initializer.is_some());
            return self.bind(name, Meaning::Variable(Place::at(address, ty)));
        }
        let mut place = self.local_variable(name, ty);
        if let Location::Memory(Operand::Address(ir::Base::Local(id), _)) = place.location {
            self.emit(Instruction::Declare(id));
        } else if initializer.is_none() {
            let guess = self.guess(&place.ty.ty, &format!("the uninitialised variable '{name}'"));
            self.store(&place, &guess);
        }
        let Some(initializer) = initializer else { return };
        let (ty, filling) = self.filling(&place.ty.ty, initializer);
        self.complete(&mut place, ty);
        self.bind(name, Meaning::Variable(place.clone()));
        self.write_filling(&place, filling);
    }

    fn variable_array(&mut self, element: &Type, is_cleared: bool) -> Operand {
        let (Some(length), Some(stride), false) =
            (self.symbols.last_length.take(), self.layouts.size(element), is_cleared)
        else {
            return self.obstruct("an array of variable length");
        };
        let length = self.convert(length, &INDEX);
        let size = self.compute(Arithmetic::Multiply, length, self.integer(INDEX, stride.into())).operand;
        self.produce(|to| Instruction::Allocate { to, size })
    }

    /// Gives an array the length that its initialiser has shown.
    fn complete(&mut self, place: &mut Place, ty: Type) {
        if let (Location::Memory(Operand::Address(ir::Base::Local(id), _)), Type::Array(..)) = (place.location, &ty) {
            self.linker.program.locals[id as usize].size = self.layouts.size(&ty);
        }
        place.ty.ty = ty;
    }

    fn write_filling(&mut self, place: &Place, Filling { items, is_lost }: Filling) {
        let is_whole = matches!(&items[..], [(part, Some(_))] if part.ty == place.ty.ty);
        match (place.location, self.layouts.size(&place.ty.ty)) {
            _ if is_whole && !is_lost => {
                items.iter().flat_map(|item| &item.1).for_each(|value| self.store(place, value))
            }
            (Location::Memory(address), Some(size)) if !is_lost => {
                self.emit(Instruction::Zero { address, size });
                for (part, value) in items {
                    let first_bit = part.first_bit.expect("no part is lost");
                    let start = self.displaced(address, first_bit as i64 / 8);
                    let location =
                        if part.is_bit_field { Location::Bits(address, first_bit) } else { Location::Memory(start) };
                    match value {
                        Some(value) => self.store(&Place { ty: part.ty.into(), location }, &value),
                        None => self
                            .emit(Instruction::Zero { address: start, size: self.layouts.size(&part.ty).unwrap_or(0) }),
                    }
                }
            }
            _ => {
                items.iter().flat_map(|item| &item.1).for_each(|value: &Value| self.escape(value));
                let guess = self.guess(&place.ty.ty, "an initialiser that is not followed");
                self.store(place, &guess);
            }
        }
    }

    pub(super) fn compound_literal(&mut self, name: &'a Typed, items: &'a Node<Initializer>) -> Place {
        let ty = self.type_named(name);
        if self.scopes.len() == 1 || self.is_translating || name.specifiers.storage == ast::Storage::Static {
            return self.literal_object(ty, items);
        }
        let mut place = Place::at(self.local("a compound literal", &ty.ty), ty);
        let (ty, filling) = self.filling(&place.ty.ty, items);
        self.complete(&mut place, ty);
        self.write_filling(&place, filling);
        place
    }
}
