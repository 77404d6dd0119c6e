//! Lvalues: names, members, elements and temporaries.

use std::rc::Rc;

use isat3_csyntax::ast::{Binary, Expression, Node, Span};
use isat3_csyntax::literal::Text;
use isat3_term::Op;

use super::expression::Operand;
use super::memory::Place;
use super::state::Cell;
use super::{Executor, Meaning, NULL, Storage, UNKNOWN, Value};
use crate::types::{INDEX, Length, Qualified, Type};

impl<'a> Executor<'a> {
    pub(super) fn value_at(&mut self, place: &Place) -> Value {
        match &place.ty.ty {
            Type::Array(..) | Type::Function(_) => {
                let first = self.first_part(place.clone());
                Value { ty: place.ty.decayed().ty, cells: vec![self.address(&first)] }
            }
            _ => self.load(place),
        }
    }

    /// A pointer cannot lead into a part that is not followed, so its object escapes instead.
    pub(super) fn address(&mut self, place: &Place) -> Cell {
        if place.within.is_none() {
            return place.address.clone();
        }
        self.leak(&place.address);
        self.pointer_to(UNKNOWN)
    }

    /// The place, ready to get the type of one of its parts.
    fn first_part(&self, whole: Place) -> Place {
        let is_followed = matches!(whole.ty.ty, Type::Function(_)) || self.inner_cells(&whole.ty.ty).is_some();
        Place { within: whole.within.or((!is_followed).then(|| whole.ty.clone())), ..whole }
    }

    /// A value that is used as an object gets a temporary one.
    pub(super) fn place(&mut self, expression: &'a Node<Expression>) -> Place {
        match self.operand(expression) {
            Operand::Place(place) => place,
            Operand::Value(value) => self.temporary(expression.span, value.ty.clone().into(), value),
        }
    }

    pub(super) fn temporary(&mut self, span: Span, ty: Qualified, value: Value) -> Place {
        let offset = std::mem::replace(&mut self.offset, span.end - 1);
        let id = self.object_here("a temporary", &ty, Storage::Local);
        self.offset = offset;
        if self.objects[id].ty != ty || self.call_stack.is_empty() {
            // It does not last as long as a static variable that points to it.
            value.cells.iter().for_each(|cell| self.leak(cell));
        }
        if self.objects[id].ty != ty {
            return self.somewhere(ty);
        }
        self.state.objects.insert(id, Rc::new(value.cells));
        self.place_of(id)
    }

    fn at(&self, address: Cell, ty: Qualified) -> Place {
        Place { address, ty, is_wild: self.fold.no, within: None }
    }

    fn somewhere(&mut self, ty: Qualified) -> Place {
        let address = self.pointer_to(UNKNOWN);
        self.at(address, ty)
    }

    pub(super) fn dereference(&mut self, pointer: Value) -> Place {
        match &pointer.ty {
            Type::Pointer(target) => self.at(pointer.cells[0].clone(), (**target).clone()),
            other => self.somewhere(Type::opaque(self.blame(other)).into()),
        }
    }

    pub(super) fn string(&mut self, text: Option<&Text>) -> Place {
        let unit = self.target.code_unit(text.map(|text| text.encoding).unwrap_or_default());
        let units = text.zip(unit.word()).and_then(|(text, word)| text.units(word.width));
        let length = units.map_or(Length::Variable, |units| Length::Known(units.len() + 1));
        self.somewhere(Type::Array(Qualified::from(unit).into(), length).into())
    }

    pub(super) fn named(&mut self, name: &str) -> Operand {
        let (is_aliased, is_weak) = (self.knowledge.aliased.contains(name), self.knowledge.weak.contains(name));
        let elsewhere = |executor: &mut Self, ty: Qualified| {
            let address = executor.guess_cell(&Type::pointer(ty.clone()), &format!("the weak or aliased '{name}'"));
            executor.at(address, ty)
        };
        Operand::Place(match (self.meaning(name).cloned(), name) {
            (Some(Meaning::Object(id)), _) => {
                let object = &self.objects[id];
                if object.storage == Storage::Local || !(is_aliased || is_weak && object.initial.is_none()) {
                    return Operand::Place(self.place_of(id));
                }
                self.expose(vec![id]);
                elsewhere(self, self.objects[id].ty.clone())
            }
            (Some(Meaning::Function(ty)), _) => {
                self.note_unseen_call(name);
                if is_weak && !self.functions.contains_key(name) {
                    elsewhere(self, ty.into())
                } else {
                    self.somewhere(ty.into())
                }
            }
            (Some(Meaning::Enumerator(value)), _) => return Operand::Value(value),
            (_, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => self.string(None),
            (_, "true" | "false") => return Operand::Value(self.integer(Type::Bool, (name == "true").into())),
            (_, "nullptr") => {
                return Operand::Value(Value { ty: Type::pointer(Type::Void), cells: vec![self.pointer_to(NULL)] });
            }
            _ => return Operand::Value(self.reject(&format!("'{name}' is not declared"))),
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
            let (mut part, field) = (self.first_part(whole), &record.fields[index]);
            if part.within.is_none() {
                part.address.term = self.fold.with_number(Op::Add, part.address.term, field.cell);
            }
            Place { ty: field.ty.within(&part.ty), ..part }
        })
    }

    /// Such as a lane of a vector.
    pub(super) fn unknown_part(&mut self, whole: Place) -> Place {
        let ty = Qualified::from(Type::opaque(self.blame(&whole.ty.ty))).within(&whole.ty);
        Place { ty, within: whole.within.or(Some(whole.ty)), ..whole }
    }

    pub(super) fn element(&mut self, array: &'a Node<Expression>, index: &'a Node<Expression>) -> Place {
        let whole = match self.operand(array) {
            Operand::Place(whole) if matches!(whole.ty.ty, Type::Array(..)) => whole,
            other => {
                let (base, index) = (self.value_of(other), self.evaluate(index));
                let pointer = self.binary(Binary::Plus, base, index);
                return self.dereference(pointer);
            }
        };
        let Type::Array(element, length) = whole.ty.ty.clone() else { unreachable!("it is an array") };
        let (index, mut part) = (self.evaluate(index), self.first_part(whole));
        let position = self.convert(index, &INDEX).cells.remove(0);
        if let Length::Known(length @ 1..) = length {
            let is_inside = self.fold.is_index(position.term, length);
            let is_outside = self.fold.not(is_inside);
            part.is_wild = self.fold.or(part.is_wild, is_outside);
        } else {
            // The index may be outside, for all that is known.
            part.address.taint = self.fold.yes;
        }
        if part.within.is_none() {
            let cells = self.fold.with_number(Op::Mul, position.term, self.cell_count(&element.ty));
            part.address.term = self.fold.apply(Op::Add, &[part.address.term, cells]);
        }
        part.address.taint = self.fold.or(part.address.taint, position.taint);
        Place { ty: element.within(&part.ty), ..part }
    }
}
