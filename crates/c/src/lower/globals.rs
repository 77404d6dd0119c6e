//! Objects that last for the whole run: variables, strings and literals, with the bytes that they start from.

use std::collections::BTreeMap;

use isat3_csyntax::ast::{Declarator, Initializer, Node, Specifiers, Storage};
use isat3_csyntax::literal::Text;

use super::initializer::{Filling, Part};
use super::place::Place;
use super::{Lowerer, Meaning, Value};
use crate::ir::{Access, Base, Content, Global, GlobalId, Instruction, Operand, Piece, Start};
use crate::types::{Length, Qualified, Type};

impl<'a> Lowerer<'a> {
    fn new_global(&mut self, name: &str, ty: &Qualified) -> GlobalId {
        let (shape, id) = (self.shape(&ty.ty), self.linker.program.globals.len() as GlobalId);
        let (name, image, is_constant) = (name.into(), Vec::new(), ty.constant);
        let global = Global {
            name,
            shape,
            size: None,
            start: Start::Image,
            image,
            is_constant,
            is_external: false,
            is_defined: false,
            is_literal: false,
            is_string: false,
        };
        self.linker.program.globals.push(global);
        id
    }

    pub(super) fn global(&mut self, id: GlobalId) -> &mut Global {
        &mut self.linker.program.globals[id as usize]
    }

    pub(super) fn declare_global(
        &mut self,
        specifiers: &'a Specifiers,
        declarator: &'a Declarator,
        ty: Qualified,
        initializer: Option<&'a Node<Initializer>>,
    ) {
        let (name, storage) = (declarator.name.as_deref().unwrap_or_default(), specifiers.storage);
        let has_linkage = self.scopes.len() == 1 || storage == Storage::Extern;
        let is_external = has_linkage && storage != Storage::Static;
        let known = self
            .symbols
            .globals
            .get(name)
            .or(self.linker.globals.get(name).filter(|_| is_external))
            .filter(|_| has_linkage)
            .copied();
        let id = known.unwrap_or_else(|| self.new_global(name, &ty));
        if known.is_none() && is_external {
            self.linker.globals.insert(name.into(), id);
            self.global(id).is_external = true;
        }
        self.symbols.globals.extend(has_linkage.then(|| (name.into(), id)));
        if !matches!(ty.ty, Type::Array(_, Length::Missing)) || !self.global_types.contains_key(&id) {
            self.global_types.insert(id, ty.clone());
        }
        self.bind(name, Meaning::Global(id));
        self.note_variable(specifiers, declarator, id);
        if storage != Storage::Extern || initializer.is_some() {
            (self.global(id).is_defined, self.global(id).is_constant) = (true, ty.constant);
        }
        if let Some(initializer) = initializer {
            self.initialize(id, initializer);
        }
    }

    /// The initialiser is evaluated by the compiler.
    fn initialize(&mut self, id: GlobalId, initializer: &'a Node<Initializer>) {
        let was_translating = std::mem::replace(&mut self.is_translating, true);
        let ((ty, mut filling), escaped) = self.aside(|lowerer| {
            let (ty, mut filling) = lowerer.filling(&lowerer.global_types[&id].ty.clone(), initializer);
            filling.is_lost |= lowerer.code.obstacle.is_some();
            // Whatever is computed at run time is not followed, so the addresses that it uses are lost.
            let computed =
                lowerer.code.instructions().filter(|instruction| !matches!(instruction, Instruction::Copy { .. }));
            ((ty, filling), computed.flat_map(Instruction::operands).collect::<Vec<_>>())
        });
        self.is_translating = was_translating;
        filling.is_lost |= !self.linker.initialized.insert(id) || self.layouts.size(&ty).is_none();
        let lost = filling.items.iter().flat_map(|item| &item.1).map(|value| value.operand).filter(|_| filling.is_lost);
        escaped.into_iter().chain(lost).for_each(|operand| self.linker.lose(operand));
        if filling.is_lost {
            let reason = self.reason("an initialiser that is not followed");
            self.global(id).start = Start::Unknown(reason);
        } else {
            self.global(id).image = self.image(filling);
        }
        self.global_types.entry(id).and_modify(|known| known.ty = ty);
    }

    fn image(&mut self, filling: Filling) -> Vec<Piece> {
        // The bytes that hold bit-fields, so far.
        let (mut image, mut bytes) = (Vec::new(), BTreeMap::<u64, u64>::new());
        for (Part { ty, first_bit, is_bit_field }, value) in filling.items {
            let (first_bit, size) = (first_bit.expect("no part is lost"), self.layouts.size(&ty).unwrap_or(8));
            let offset = first_bit / 8;
            let content = match (value.map(|value| value.operand), self.access(&ty), ty.word()) {
                (Some(Operand::Bits(bits)), _, Some(word)) if is_bit_field => {
                    for fragment in self.fragments(first_bit, word.width) {
                        let (byte, mask) =
                            (bytes.entry(fragment.byte as u64).or_default(), (1 << fragment.range.width) - 1);
                        *byte = *byte & !(mask << fragment.range.shift)
                            | (bits >> fragment.significance & mask) << fragment.range.shift;
                        image.push(Piece {
                            offset: fragment.byte as u64,
                            content: Content::Value(Access::BYTE, Operand::Bits(*byte)),
                        });
                    }
                    continue;
                }
                (None, ..) => Content::Zeros(size),
                (Some(Operand::Register(_) | Operand::Address(Base::Local(_), _)), ..) | (_, None, _) => {
                    Content::Unknown(
                        size + u64::from(is_bit_field),
                        self.reason("an initial value that is not followed"),
                    )
                }
                (Some(constant), Some(access), _) => Content::Value(access, constant),
            };
            bytes.extract_if(offset..offset + size, |_, _| true).count();
            image.push(Piece { offset, content });
        }
        image
    }

    pub(super) fn literal_object(&mut self, ty: Qualified, items: &'a Node<Initializer>) -> Place {
        let id = self.new_global("a compound literal", &ty);
        (self.global(id).is_defined, self.global(id).is_literal) = (true, true);
        self.global_types.insert(id, ty);
        self.initialize(id, items);
        Place::at(Operand::Address(Base::Global(id), 0), self.global_types[&id].clone())
    }

    /// Without a text, it is the name of the function.
    pub(super) fn string(&mut self, text: Option<&Text>) -> Place {
        let unit = self.target.code_unit(text.map(|text| text.encoding).unwrap_or_default());
        let units: Option<Vec<Value>> = text.and_then(|text| self.code_units(text));
        let ty: Qualified = Type::Array(
            Qualified::from(unit.clone()).into(),
            units.as_ref().map_or(Length::Missing, |units| Length::Known(units.len() + 1)),
        )
        .into();
        let (id, access) = (self.new_global("a string", &ty), self.access(&unit).unwrap_or(Access::BYTE));
        let piece = |(index, unit): (u64, Value)| Piece {
            offset: index * u64::from(access.bytes),
            content: Content::Value(access, unit.operand),
        };
        let start =
            if units.is_some() { Start::Image } else { Start::Unknown(self.reason("a string that is not followed")) };
        let (image, global) = ((0..).zip(units.unwrap_or_default()).map(piece).collect(), self.global(id));
        (global.image, global.start, global.is_constant, global.is_defined, global.is_literal) =
            (image, start, true, true, true);
        global.is_string = true;
        self.global_types.insert(id, ty.clone());
        Place::at(Operand::Address(Base::Global(id), 0), ty)
    }

    /// An address that equals no other.
    pub(super) fn marker(&mut self) -> Base {
        let ty = Qualified { constant: true, ..self.target.char().into() };
        let (id, reason) = (self.new_global("a label", &ty), self.reason("the code at a label"));
        (self.global(id).is_defined, self.global(id).start) = (true, Start::Unknown(reason));
        self.global_types.insert(id, ty);
        Base::Global(id)
    }

    /// A variable may be declared before its struct is complete, or its length known.
    pub(super) fn complete_globals(&mut self) {
        for (id, ty) in std::mem::take(&mut self.global_types).into_iter().collect::<BTreeMap<_, _>>() {
            let size = self.layouts.size(&ty.ty);
            if self.global(id).size.is_none() {
                (self.global(id).shape, self.global(id).size) = (self.shape(&ty.ty), size);
            }
        }
    }
}
