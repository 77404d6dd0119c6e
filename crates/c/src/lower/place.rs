//! Lvalues: names, members and elements, and how they are read and written.

use isat3_csyntax::ast::{Binary, Expression, Node};
use isat3_term::Word;

use super::expression::Lowered;
use super::typing::precise;
use super::{Lowerer, Meaning, Value};
use crate::ir::{Arithmetic, Base, BitRange, Content, Instruction, Operand, Register};
use crate::types::{Length, Qualified, Type};

#[derive(Clone)]
pub struct Place {
    pub ty: Qualified,
    pub location: Location,
}

#[derive(Clone, Copy)]
pub enum Location {
    Register(Register),
    Memory(Operand),
    /// A bit-field, by the bits before it.
    Bits(Operand, u64),
    /// Somewhere within the value at this address, which is not followed.
    Within(Operand),
}

/// The part of a bit-field that lies in one byte.
pub struct Fragment {
    pub byte: i64,
    pub range: BitRange,
    /// The bits of the field below it.
    pub significance: u32,
}

impl Place {
    pub fn at(address: Operand, ty: impl Into<Qualified>) -> Place {
        Place { ty: ty.into(), location: Location::Memory(address) }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn fragments(&self, first_bit: u64, width: u32) -> Vec<Fragment> {
        let end = first_bit + u64::from(width);
        let fragment = |byte: u64| {
            let (from, to) = (first_bit.max(8 * byte), end.min(8 * byte + 8));
            let (shift, significance) =
                if self.target.is_big_endian { (8 * byte + 8 - to, end - to) } else { (from % 8, from - first_bit) };
            Fragment {
                byte: byte as i64,
                range: BitRange { shift: shift as u8, width: (to - from) as u8 },
                significance: significance as u32,
            }
        };
        (first_bit / 8..end.div_ceil(8)).map(fragment).collect()
    }

    pub(super) fn value_at(&mut self, place: &Place) -> Value {
        let (ty, is_volatile) = (place.ty.ty.clone(), place.ty.volatile);
        let operand = match (place.location, self.access(&ty)) {
            _ if matches!(ty, Type::Array(..) | Type::Function(_)) => {
                return Value { operand: self.address(place), ty: place.ty.decayed().ty };
            }
            _ if ty == Type::Void => Operand::Bits(0),
            (Location::Register(register), _) => Operand::Register(register),
            (Location::Memory(address), Some(access)) => {
                match self.known_content(address, access).filter(|_| !is_volatile) {
                    Some(constant) => constant,
                    None => self.produce(|to| Instruction::Load { to, address, access, is_volatile }),
                }
            }
            (Location::Memory(address), None) if is_volatile => {
                self.emit(Instruction::Escape(address));
                return self.guess(&ty, "a volatile read");
            }
            (Location::Memory(address), None) => address,
            (Location::Bits(address, first_bit), Some(_)) if let Some(word) = ty.word() => {
                self.load_bits(address, first_bit, word, is_volatile)
            }
            _ => return self.guess(&ty, &self.blame(&ty)),
        };
        Value { ty, operand }
    }

    /// Compilers let an initialiser use the value of an earlier constant.
    fn known_content(&self, address: Operand, access: crate::ir::Access) -> Option<Operand> {
        let Operand::Address(Base::Global(id), offset) = address else { return None };
        let global = Some(self.linker.program.global(id)).filter(|global| self.is_translating && global.is_constant)?;
        match global.image.iter().rev().find(|piece| piece.offset == offset as u64)?.content {
            Content::Value(own, value) if own == access => Some(value),
            _ => None,
        }
    }

    fn load_bits(&mut self, address: Operand, first_bit: u64, word: Word, is_volatile: bool) -> Operand {
        let mut total = self.integer(precise(64, false), 0);
        for Fragment { byte, range, significance } in self.fragments(first_bit, word.width) {
            let address = self.displaced(address, byte);
            let part = Value {
                operand: self.produce(|to| Instruction::LoadBits { to, address, range, is_volatile }),
                ..total.clone()
            };
            let shifted = self.compute(Arithmetic::ShiftLeft, part, self.int(significance.into()));
            total = self.compute(Arithmetic::Add, total, shifted);
        }
        self.convert(total, &precise(word.width, word.signed)).operand
    }

    /// The value must have the place's type.
    pub(super) fn store(&mut self, place: &Place, value: &Value) {
        let size = self.layouts.size(&value.ty);
        let instruction = match (place.location, self.access(&value.ty), size) {
            (Location::Register(to), Some(access), _) => {
                Instruction::Copy { to, scalar: access.scalar, value: value.operand }
            }
            (Location::Memory(address), Some(access), _) => {
                Instruction::Store { address, access, value: value.operand }
            }
            (Location::Memory(to), None, Some(size)) => Instruction::CopyBytes { to, from: value.operand, size },
            (Location::Bits(address, first_bit), ..) if let Some(word) = value.ty.word() => {
                return self.store_bits(address, first_bit, word, value);
            }
            (Location::Memory(address) | Location::Bits(address, _) | Location::Within(address), ..) => {
                self.escape(value);
                Instruction::Scramble { address, size: None, reason: self.reason(&self.blame(&value.ty)) }
            }
            (Location::Register(_), None, _) => return,
        };
        self.emit(instruction);
    }

    fn store_bits(&mut self, address: Operand, first_bit: u64, word: Word, value: &Value) {
        let bits = self.convert(value.clone(), &precise(64, false));
        for Fragment { byte, range, significance } in self.fragments(first_bit, word.width) {
            let shifted = self.compute(Arithmetic::ShiftRight, bits.clone(), self.int(significance.into()));
            let (value, address) =
                (self.convert(shifted, &precise(range.width.into(), false)).operand, self.displaced(address, byte));
            self.emit(Instruction::StoreBits { address, range, value });
        }
    }

    /// A pointer cannot lead into a part that is not followed, so its object escapes instead.
    pub(super) fn address(&mut self, place: &Place) -> Operand {
        match place.location {
            Location::Memory(address) => address,
            Location::Within(address) => {
                self.emit(Instruction::Escape(address));
                self.guess(&Type::pointer(place.ty.clone()), &self.blame(&place.ty.ty)).operand
            }
            Location::Register(_) | Location::Bits(..) => self.obstruct("the address of something that has none"),
        }
    }

    /// A value that is used as an object gets a temporary one.
    pub(super) fn place(&mut self, expression: &'a Node<Expression>) -> Place {
        match self.operand(expression) {
            Lowered::Place(place) => place,
            Lowered::Value(value) => self.temporary(value),
        }
    }

    pub(super) fn temporary(&mut self, value: Value) -> Place {
        if self.access(&value.ty).is_none() && value.ty != Type::Void {
            return Place::at(value.operand, value.ty);
        }
        let place = Place::at(self.local("a temporary", &value.ty), value.ty.clone());
        if value.ty != Type::Void {
            self.store(&place, &value);
        }
        place
    }

    pub(super) fn dereference(&mut self, pointer: Value) -> Place {
        match &pointer.ty {
            Type::Pointer(target) => Place::at(pointer.operand, (**target).clone()),
            other => {
                self.escape(&pointer);
                let (what, anywhere) = (self.blame(other), Type::pointer(Type::Void));
                Place {
                    location: Location::Within(self.guess(&anywhere, &what).operand),
                    ty: Type::opaque(what).into(),
                }
            }
        }
    }

    pub(super) fn named(&mut self, name: &str) -> Lowered {
        Lowered::Place(match (self.meaning(name).cloned(), name) {
            (Some(Meaning::Variable(place)), _) => place,
            (Some(Meaning::Global(id)), _) => {
                let ty = self.global_types[&id].clone();
                Place::at(self.symbol_address(name, Base::Global(id), &ty), ty)
            }
            (Some(Meaning::Function(ty)), _) => {
                let (id, ty) = (self.function_id(name, &ty), ty.into());
                Place::at(self.symbol_address(name, Base::Function(id), &ty), ty)
            }
            (Some(Meaning::Enumerator(value)), _) if !value.ty.is_number() => {
                return Lowered::Value(self.guess(&value.ty, &self.blame(&value.ty)));
            }
            (Some(Meaning::Enumerator(value)), _) => return Lowered::Value(value),
            (_, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => self.string(None),
            (_, "true" | "false") => return Lowered::Value(self.integer(Type::Bool, (name == "true").into())),
            (_, "nullptr") => return Lowered::Value(self.zero(&Type::pointer(Type::Void))),
            _ => return Lowered::Value(self.reject(&format!("'{name}' is not declared"))),
        })
    }

    pub(super) fn member(&mut self, whole: Place, name: &str) -> Place {
        let Some(path) = self.member_path(&whole.ty.ty, name) else {
            if self.definition(&whole.ty.ty).is_some() {
                self.reject(&format!("there is no member '{name}'"));
            }
            return self.unknown_part(whole);
        };
        path.into_iter().fold(whole, |whole, index| {
            let record = self.definition(&whole.ty.ty).expect("the path leads through structs");
            let (field, first_bit) = (&record.fields[index], self.field_offset(&whole.ty.ty, index));
            let location = match (whole.location, first_bit) {
                (Location::Memory(address), Some(first_bit)) if field.is_bit_field => {
                    Location::Bits(address, first_bit)
                }
                (Location::Memory(address), Some(first_bit)) => {
                    Location::Memory(self.displaced(address, first_bit as i64 / 8))
                }
                _ => self.unknown_part(whole.clone()).location,
            };
            Place { ty: field.ty.within(&whole.ty), location }
        })
    }

    /// Such as a lane of a vector.
    pub(super) fn unknown_part(&mut self, whole: Place) -> Place {
        let address = match whole.location {
            Location::Memory(address) | Location::Bits(address, _) | Location::Within(address) => address,
            Location::Register(_) => self.obstruct("a part of a scalar"),
        };
        // An address that is read from there is a guess, so those that it holds must count as lost.
        self.emit(Instruction::Escape(address));
        Place {
            ty: Qualified::from(Type::opaque(self.blame(&whole.ty.ty))).within(&whole.ty),
            location: Location::Within(address),
        }
    }

    /// Unless `is_used`, only the element's address is taken, which may lie just past the end.
    pub(super) fn element(&mut self, array: &'a Node<Expression>, index: &'a Node<Expression>, is_used: bool) -> Place {
        let whole = match self.operand(array) {
            Lowered::Place(whole) if matches!(whole.ty.ty, Type::Array(..) | Type::Opaque(_)) => whole,
            other => {
                let (base, index) = (self.value_of(other), self.evaluate(index));
                let pointer = self.binary(Binary::Plus, base, index);
                return self.dereference(pointer);
            }
        };
        let index = self.evaluate(index);
        let (Type::Array(element, length), Location::Memory(base)) = (&whole.ty.ty, whole.location) else {
            // It may be a vector, or a pointer.
            self.escape(&index);
            let part = self.unknown_part(whole);
            return self.dereference(Value { ty: part.ty.ty, operand: Operand::Bits(0) });
        };
        // A last member of length 1 may stand for any length.
        let length = if let Length::Known(length @ 2..) = length { Some(*length as u64) } else { None };
        Place::at(
            self.element_address(base, &element.ty, index, false, length.filter(|_| is_used)),
            element.within(&whole.ty),
        )
    }
}
