//! Reading and writing through addresses, and forgetting what other code may have changed.

use std::rc::Rc;

use isat3_term::{Op, Term};

use super::state::{Cell, Pointee};
use super::{Executor, NULL, ObjectId, Storage, UNKNOWN, Value};
use crate::types::{Qualified, Type};

/// An lvalue.
#[derive(Clone)]
pub struct Place {
    pub address: Cell,
    pub ty: Qualified,
    /// An index on the way here is outside its array.
    pub is_wild: Term,
    /// The union or other part around it that is not followed, which is what `address` leads to.
    pub within: Option<Qualified>,
}

impl Executor<'_> {
    pub(super) fn place_of(&mut self, object: ObjectId) -> Place {
        Place {
            address: self.pointer_to(object),
            ty: self.objects[object].ty.clone(),
            is_wild: self.fold.no,
            within: None,
        }
    }

    /// The cells of an object that has the same value throughout every run.
    pub(super) fn fixed_cells(&self, id: ObjectId) -> Option<Rc<Vec<Cell>>> {
        let object = &self.objects[id];
        let is_untouched = object.storage == Storage::Static
            && !self.knowledge.written.contains(&id)
            && !self.knowledge.leaked.contains(&id);
        let is_fixed = object.ty.constant || self.trusts_written && is_untouched;
        object.initial.clone().filter(|_| is_fixed && !self.knowledge.overwritten.contains(&id))
    }

    fn cells(&mut self, id: ObjectId) -> Rc<Vec<Cell>> {
        if let Some(cells) = self.fixed_cells(id) {
            return cells;
        }
        if matches!(self.objects[id].storage, Storage::Static | Storage::External) {
            self.knowledge.used.entry(self.entry.clone()).or_default().insert(id);
        }
        if self.state.objects.get(&id).is_none_or(|cells| cells.len() != self.objects[id].leaves.len()) {
            let guess = self.guess(
                &self.objects[id].ty.ty.clone(),
                &format!("the uninitialised variable '{}'", self.objects[id].name),
            );
            self.state.objects.insert(id, Rc::new(guess.cells));
        }
        self.state.objects[&id].clone()
    }

    /// The cells of the object that `offset` can name and that have the type, with the condition that it names one.
    fn candidates(&mut self, id: ObjectId, offset: Term, ty: &Type) -> (Vec<usize>, Term) {
        let leaves = self.objects[id].leaves.clone();
        let fits = |index: &usize| leaves.get(*index).is_some_and(|leaf| leaf.ty.ty.resembles(ty));
        let indices: Vec<usize> = match self.fold.as_integer(offset) {
            Some(index) => usize::try_from(index).into_iter().filter(fits).collect(),
            None => (0..leaves.len()).filter(fits).collect(),
        };
        let is_valid = if indices.len() == leaves.len() {
            self.fold.is_index(offset, leaves.len())
        } else {
            indices.iter().fold(self.fold.no, |any, &index| {
                let is_it = self.fold.with_number(Op::Equal, offset, index);
                self.fold.or(any, is_it)
            })
        };
        (indices, is_valid)
    }

    /// A balanced tree, so that a range of offsets soon gives a range of values.
    fn select(&mut self, cells: &[Cell], indices: &[usize], offset: Term) -> Cell {
        let (low, high) = indices.split_at(indices.len() / 2);
        if low.is_empty() {
            return cells[high[0]].clone();
        }
        let (is_low, low, high) = (
            self.fold.with_number(Op::Less, offset, high[0]),
            self.select(cells, low, offset),
            self.select(cells, high, offset),
        );
        self.choose(is_low, &low, &high)
    }

    fn pointee(address: &Cell) -> &Pointee {
        address.pointee.as_ref().expect("an address is a pointer")
    }

    pub(super) fn load(&mut self, place: &Place) -> Value {
        if let Some(whole) = &place.within {
            self.load(&Place { ty: whole.clone(), within: None, ..place.clone() });
            return self.guess(&place.ty.ty, &self.blame(&whole.ty));
        }
        let is_steady = |&id: &ObjectId| self.objects[id].ty.constant && self.objects[id].has_initializer;
        self.variable_reads += usize::from(!Self::pointee(&place.address).targets.iter().all(is_steady));
        let mut cells = Vec::new();
        for (step, leaf) in self.leaves(&place.ty).iter().enumerate() {
            let offset = self.fold.with_number(Op::Add, place.address.term, step);
            let cell = self.load_cell(place, offset, &leaf.ty);
            cells.push(Cell { taint: self.fold.or(cell.taint, place.address.taint), ..cell });
        }
        Value { ty: place.ty.ty.clone(), cells }
    }

    fn load_cell(&mut self, place: &Place, offset: Term, ty: &Qualified) -> Cell {
        let (Pointee { object, targets }, mut is_valid, mut found) =
            (Self::pointee(&place.address), self.fold.no, None);
        for &id in targets.iter().filter(|&&id| id > UNKNOWN) {
            let (cells, (indices, is_inside)) = (self.cells(id), self.candidates(id, offset, &ty.ty));
            if !indices.is_empty() {
                let (is_it, cell) =
                    (self.fold.with_number(Op::Equal, *object, id), self.select(&cells, &indices, offset));
                let is_here = self.fold.and(is_it, is_inside);
                is_valid = self.fold.or(is_valid, is_here);
                found = Some(found.map_or(cell.clone(), |other| self.choose(is_it, &cell, &other)));
            }
        }
        is_valid = self.fold.and_not(is_valid, place.is_wild);
        let is_invalid = self.fold.not(is_valid);
        // The real program may crash here.
        self.doubt(is_invalid);
        self.doubt(place.address.taint);
        match found {
            _ if ty.volatile => self.guess_cell(&ty.ty, "a volatile read"),
            _ if !ty.ty.is_scalar() => self.guess_cell(&ty.ty, &self.blame(&ty.ty)),
            _ if !targets.is_disjoint(&self.knowledge.contested) => {
                self.guess_cell(&ty.ty, "a variable that an interrupt shares")
            }
            Some(cell) => self.guess_if(is_invalid, &ty.ty, "a read that may be null or out of bounds", cell),
            None => self.guess_cell(&ty.ty, "a read through an unknown pointer"),
        }
    }

    /// The value must have the place's type.
    pub(super) fn store(&mut self, place: &Place, value: &Value) {
        if self.is_dead() {
            return;
        }
        if let Some(whole) = &place.within {
            value.cells.iter().for_each(|cell| self.leak(cell));
            let changed = self.guess(&whole.ty, &self.blame(&whole.ty));
            return self.store(&Place { ty: whole.clone(), within: None, ..place.clone() }, &changed);
        }
        let (Pointee { object, targets }, leaves) = (Self::pointee(&place.address), self.leaves(&place.ty));
        let (mut strays, mut corrupts) = (self.fold.no, self.fold.no);
        for &id in targets.iter() {
            let is_it = self.fold.with_number(Op::Equal, *object, id);
            let mut misses = if id > UNKNOWN { place.is_wild } else { self.fold.yes };
            for (step, (leaf, cell)) in leaves.iter().zip(&value.cells).enumerate().filter(|_| id > UNKNOWN) {
                let offset = self.fold.with_number(Op::Add, place.address.term, step);
                let is_inside = self.store_cell(id, is_it, offset, &leaf.ty.ty, cell);
                let is_outside = self.fold.not(is_inside);
                misses = self.fold.or(misses, is_outside);
            }
            misses = self.fold.and(is_it, misses);
            self.doubt(misses);
            match self.objects[id].storage {
                // A write through the null pointer is taken to trap, or to change nothing.
                _ if id == NULL => {}
                Storage::Argument => strays = self.fold.or(strays, misses),
                _ => corrupts = self.fold.or(corrupts, misses),
            }
            if id > UNKNOWN && self.is_exposed(id) {
                let is_argument = self.objects[id].storage == Storage::Argument;
                let may_overlap = |executor: &Self, other: ObjectId| {
                    other != id
                        && executor.is_exposed(other)
                        && (is_argument || executor.objects[other].storage == Storage::Argument)
                };
                self.forget(self.aliasing, "a write that may alias", |executor, other| {
                    may_overlap(executor, other) && executor.objects[other].storage != Storage::Local
                });
            }
            if id == UNKNOWN || id > UNKNOWN && self.is_exposed(id) {
                value.cells.iter().for_each(|cell| self.leak(cell));
            }
        }
        self.doubt(place.address.taint);
        self.forget(strays, "a write through an unknown pointer", Self::is_exposed);
        let corrupts = self.fold.and(self.state.guard, corrupts);
        self.records.wild_writes.extend(Some(corrupts).filter(|&corrupts| corrupts != self.fold.no));
    }

    /// Returns the condition that the offset names a cell of the object.
    fn store_cell(&mut self, id: ObjectId, is_it: Term, offset: Term, ty: &Type, value: &Cell) -> Term {
        self.knowledge.written.insert(id);
        if self.fixed_cells(id).is_some() {
            return self.fold.no;
        }
        let (mut cells, (indices, is_inside)) = (self.cells(id), self.candidates(id, offset, ty));
        self.state.objects.remove(&id);
        for index in indices {
            let is_there = self.fold.with_number(Op::Equal, offset, index);
            let is_hit = self.fold.and(is_it, is_there);
            Rc::make_mut(&mut cells)[index] = self.choose(is_hit, value, &cells[index].clone());
        }
        self.state.objects.insert(id, cells);
        is_inside
    }

    /// Whether code that is not followed can reach the object.
    pub(super) fn is_exposed(&self, id: ObjectId) -> bool {
        matches!(self.objects[id].storage, Storage::External | Storage::Argument) || self.knowledge.leaked.contains(&id)
    }

    /// The pointer gets out of sight, and with it whatever can be reached from it.
    pub(super) fn leak(&mut self, cell: &Cell) {
        if let Some(pointee) = &cell.pointee {
            self.expose(pointee.targets.iter().copied().collect());
        }
    }

    pub(super) fn expose(&mut self, mut pending: Vec<ObjectId>) {
        let mut seen = std::collections::BTreeSet::from([NULL, UNKNOWN]);
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                self.knowledge.leaked.insert(id);
                let held = self
                    .state
                    .objects
                    .get(&id)
                    .into_iter()
                    .chain(&self.objects[id].initial)
                    .flat_map(|cells| cells.iter());
                pending
                    .extend(held.filter_map(|cell| cell.pointee.as_ref()).flat_map(|pointee| pointee.targets.iter()));
            }
        }
    }

    /// Where `condition` holds, the chosen objects may have any value afterwards.
    pub(super) fn forget(&mut self, condition: Term, what: &str, is_chosen: impl Fn(&Self, ObjectId) -> bool) {
        if condition == self.fold.no || self.is_dead() {
            return;
        }
        let chosen =
            self.state.objects.iter().filter(|(id, _)| is_chosen(self, **id) && !self.objects[**id].ty.constant);
        for (id, cells) in chosen.map(|(id, cells)| (*id, cells.clone())).collect::<Vec<_>>() {
            cells.iter().for_each(|cell| self.leak(cell));
            let leaves = self.objects[id].leaves.clone();
            let cells = cells
                .iter()
                .zip(leaves.iter())
                .map(|(cell, leaf)| self.guess_if(condition, &leaf.ty.ty, what, cell.clone()));
            let cells = Rc::new(cells.collect());
            self.state.objects.insert(id, cells);
        }
    }
}
