//! Declarations and initialisers.

use std::collections::BTreeMap;
use std::rc::Rc;

use lang_c::ast::{
    Declaration, DeclarationSpecifier, Designator, Expression, Initializer, InitializerListItem, StorageClassSpecifier,
};
use lang_c::span::Node;

use super::state::Cell;
use super::{Executor, Meaning, Object, ObjectId, Storage};
use crate::Input;
use crate::types::{MAX_CELLS, Qualified, Type, declared_name};

type Items<'a> = std::iter::Peekable<std::slice::Iter<'a, Node<InitializerListItem>>>;
/// The cells that an initialiser names, by offset.
type Filling = BTreeMap<usize, Cell>;

pub fn has_storage(specifiers: &[Node<DeclarationSpecifier>], wanted: &StorageClassSpecifier) -> bool {
    specifiers
        .iter()
        .any(|specifier| matches!(&specifier.node, DeclarationSpecifier::StorageClass(class) if class.node == *wanted))
}

impl<'a> Executor<'a> {
    pub(super) fn declare(&mut self, declaration: &'a Declaration) {
        let base = self.declared_base(&declaration.specifiers);
        let has = |class| has_storage(&declaration.specifiers, &class);
        for item in &declaration.declarators {
            self.offset = item.span.start;
            let (ty, initializer) =
                (self.derive(base.clone(), Some(&item.node.declarator)), item.node.initializer.as_ref());
            let Some(name) = declared_name(&item.node.declarator.node) else { continue };
            let is_global = self.scopes.len() == 1 || has(StorageClassSpecifier::Extern);
            match &ty.ty {
                _ if has(StorageClassSpecifier::Typedef) => self.bind(name, Meaning::Type(ty)),
                Type::Function(_) => self.declare_function(name, ty.ty),
                _ if is_global || has(StorageClassSpecifier::Static) => {
                    let storage = if has(StorageClassSpecifier::Static) { Storage::Static } else { Storage::External };
                    let id = self.lasting_object(name, &ty, storage, is_global);
                    let is_definition = initializer.is_some()
                        || !has(StorageClassSpecifier::Extern) && self.objects[id].initial.is_none();
                    if is_definition && !self.objects[id].has_initializer {
                        self.define_lasting(id, ty, initializer);
                    }
                }
                _ => self.define_local(name, ty, initializer),
            }
        }
    }

    pub(super) fn declare_function(&mut self, name: &str, ty: Type) {
        if self.source.is_system(self.offset) {
            self.system_functions.insert(name.into());
        }
        self.bind(name, Meaning::Function(ty));
    }

    /// The one object of the declaration at the current offset, or of what that declaration points to.
    pub(super) fn object_here(&mut self, name: &str, ty: &Qualified, storage: Storage) -> ObjectId {
        let id = *self.declared_at.entry((self.offset, storage == Storage::Argument)).or_insert(self.objects.len());
        if id == self.objects.len() {
            let (leaves, is_system) = (
                self.leaves(ty).into(),
                self.source.is_system(self.offset) && !self.source.is_in_main_file(self.offset),
            );
            self.objects.push(Object {
                name: name.into(),
                ty: ty.clone(),
                storage,
                leaves,
                initial: None,
                has_initializer: false,
                is_system,
            });
        }
        id
    }

    fn lasting_object(&mut self, name: &str, ty: &Qualified, storage: Storage, is_global: bool) -> ObjectId {
        let id = match self.globals.get(name).filter(|_| is_global) {
            Some(&id) => id,
            None => self.object_here(name, ty, storage),
        };
        self.globals.extend(is_global.then(|| (name.into(), id)));
        self.bind(name, Meaning::Object(id));
        id
    }

    fn retype(&mut self, id: ObjectId, ty: Qualified) {
        if self.objects[id].ty != ty {
            (self.objects[id].leaves, self.objects[id].ty) = (self.leaves(&ty).into(), ty);
        }
    }

    fn define_lasting(&mut self, id: ObjectId, ty: Qualified, initializer: Option<&'a Node<Initializer>>) {
        // The initialiser is evaluated once, before any call, so its arms are alive wherever it stands.
        let (guard, doubt) = (std::mem::replace(&mut self.state.guard, self.fold.yes), self.state.doubt);
        let visits = self.records.visits.len();
        let cells = self.initial_cells(id, ty, initializer);
        self.records.visits.truncate(visits);
        (self.state.guard, self.state.doubt) = (guard, doubt);
        if self.objects[id].storage == Storage::External {
            cells.iter().for_each(|cell| self.leak(cell));
        }
        (self.objects[id].initial, self.objects[id].has_initializer) = (Some(Rc::new(cells)), initializer.is_some());
    }

    fn define_local(&mut self, name: &str, ty: Qualified, initializer: Option<&'a Node<Initializer>>) {
        let id = self.object_here(name, &ty, Storage::Local);
        self.bind(name, Meaning::Object(id));
        self.state.objects.remove(&id);
        let cells = match initializer {
            Some(_) => self.initial_cells(id, ty, initializer),
            None if self.call_stack.last().is_some_and(|call| call.0 == crate::source::SNIPPET) => {
                self.input_cells(id, None)
            }
            None => self.guess(&self.objects[id].ty.ty.clone(), &format!("the uninitialised variable '{name}'")).cells,
        };
        self.state.objects.insert(id, Rc::new(cells));
    }

    /// Numbers are inputs. Pointers in them are guesses.
    pub(super) fn input_cells(&mut self, id: ObjectId, entry: Option<usize>) -> Vec<Cell> {
        let (name, leaves) = (self.objects[id].name.clone(), self.objects[id].leaves.clone());
        let cell = |leaf: &super::typing::Leaf| {
            let lvalue = format!("{name}{}", leaf.path);
            if !matches!(leaf.ty.ty, Type::Bool | Type::Int(_) | Type::Float(_)) {
                return self.guess_cell(&leaf.ty.ty, &format!("the input '{lvalue}'"));
            }
            let variable = self.variable(&leaf.ty.ty, &lvalue);
            self.inputs.push(Input { variable, lvalue, entry });
            self.plain(variable)
        };
        leaves.iter().map(cell).collect()
    }

    /// Also completes the length of an array.
    fn initial_cells(
        &mut self,
        id: ObjectId,
        mut ty: Qualified,
        initializer: Option<&'a Node<Initializer>>,
    ) -> Vec<Cell> {
        let mut filling = Filling::new();
        let length = initializer.map_or(Some(0), |initializer| self.fill(&ty, 0, &initializer.node, &mut filling));
        if let Type::Array(element, 0) = &ty.ty {
            ty.ty = self.array_of(element, length.filter(|&length| length > 0));
        }
        self.retype(id, ty.clone());
        if let (None, Some(initializer)) = (length.filter(|_| ty.ty != Type::Opaque), initializer) {
            filling.values().for_each(|cell| self.leak(cell));
            self.skip(initializer.span, length.is_none() && !self.is_plain_data(initializer));
            return self.guess(&ty.ty, "an initialiser that is not followed").cells;
        }
        self.complete(&ty, filling)
    }

    fn is_plain_data(&self, initializer: &Node<Initializer>) -> bool {
        let text = self.source.spelling(initializer.span);
        self.call_stack.is_empty()
            || text.starts_with('"')
            || !text.contains(|letter: char| letter.is_alphabetic() || letter == '_')
    }

    /// What an initialiser leaves out is zero.
    pub(super) fn complete(&mut self, ty: &Qualified, mut filling: Filling) -> Vec<Cell> {
        let leaves = self.leaves(ty);
        leaves
            .iter()
            .enumerate()
            .map(|(offset, leaf)| filling.remove(&offset).unwrap_or_else(|| self.zero(&leaf.ty.ty)))
            .collect()
    }

    /// Returns how many members it reached; nothing if the initialiser is not followed.
    fn fill(
        &mut self,
        ty: &Qualified,
        offset: usize,
        initializer: &'a Initializer,
        filling: &mut Filling,
    ) -> Option<usize> {
        match initializer {
            Initializer::List(items) => self.fill_list(ty, offset, items, filling),
            Initializer::Expression(_) if matches!(ty.ty, Type::Array(..)) => None,
            Initializer::Expression(expression) => {
                let value = self.evaluate(expression);
                filling.extend((offset..).zip(self.convert(value, &ty.ty).cells));
                Some(1)
            }
        }
    }

    pub(super) fn fill_list(
        &mut self,
        ty: &Qualified,
        offset: usize,
        items: &'a [Node<InitializerListItem>],
        filling: &mut Filling,
    ) -> Option<usize> {
        let (mut items, mut next, mut reached) = (items.iter().peekable(), Some(0), 0);
        while let Some(item) = items.peek() {
            let (mut at, mut part) = (offset, ty.clone());
            for designator in &item.node.designation {
                let index = match &designator.node {
                    Designator::Index(index) => usize::try_from(self.constant(index)?).ok()?,
                    Designator::Member(name) => {
                        self.fields(&part.ty)?.iter().position(|field| field.name == name.node.name)?
                    }
                    Designator::Range(_) => return None,
                };
                // After a designator with several steps, an item without one would continue inside it.
                next = Some(index).filter(|_| item.node.designation.len() == 1);
                reached = if part == *ty { reached.max(index + 1) } else { reached };
                (at, part) = self.part(&part, index).map(|(inner, part)| (at + inner, part))?;
            }
            if item.node.designation.is_empty() {
                (at, part) = self.part(ty, next?).map(|(inner, part)| (offset + inner, part))?;
            }
            self.fill_next(&part, at, &mut items, filling)?;
            next = next.map(|index| index + 1);
            reached = reached.max(next.unwrap_or(0));
        }
        Some(reached)
    }

    /// Fills one member from the next item, or from several if its braces are left out.
    fn fill_next(&mut self, ty: &Qualified, offset: usize, items: &mut Items<'a>, filling: &mut Filling) -> Option<()> {
        let initializer = &items.peek()?.node.initializer.node;
        let is_aggregate = matches!(ty.ty, Type::Array(..) | Type::Struct(_) | Type::Opaque);
        match initializer {
            Initializer::Expression(text) if is_aggregate && matches!(text.node, Expression::StringLiteral(_)) => {
                return None;
            }
            Initializer::Expression(expression) if is_aggregate && self.type_of(expression).ty != ty.ty => {}
            _ => {
                items.next();
                filling.extract_if(offset..offset + self.cell_count(&ty.ty), |_, _| true).count();
                return self.fill(ty, offset, initializer, filling).map(drop);
            }
        }
        let mut index = 0;
        while let Some((inner, part)) = self
            .part(ty, index)
            .filter(|_| index == 0 || items.peek().is_some_and(|item| item.node.designation.is_empty()))
        {
            self.fill_next(&part, offset + inner, items, filling)?;
            index += 1;
        }
        (index > 0).then_some(())
    }

    /// The offset and type of an element or member. A scalar in braces is its own first part.
    fn part(&self, whole: &Qualified, index: usize) -> Option<(usize, Qualified)> {
        match &whole.ty {
            Type::Array(element, length) => (index < if *length == 0 { MAX_CELLS } else { *length })
                .then(|| (index * self.cell_count(&element.ty), (**element).clone())),
            Type::Struct(_) => {
                let fields = self
                    .fields(&whole.ty)
                    .filter(|fields| fields.iter().all(|field| self.cell_count(&field.ty.ty) > 0))?;
                fields.get(index).map(|field| (field.offset, field.ty.clone()))
            }
            Type::Opaque => None,
            _ => (index == 0).then(|| (0, whole.clone())),
        }
    }
}
