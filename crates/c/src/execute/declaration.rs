//! Declarations, and the objects that they make.

use std::rc::Rc;

use isat3_csyntax::ast::{self, Base, Declaration, Declarator, Initializer, Modifiers, Node, SNIPPET, Specifiers};

use super::cells::Leaf;
use super::state::Cell;
use super::typing::has_attribute;
use super::{Executor, Meaning, Object, ObjectId, Storage};
use crate::Input;
use crate::types::{Length, Qualified, Type};

type Initial<'a> = Option<&'a Node<Initializer>>;

impl<'a> Executor<'a> {
    pub(super) fn declare(&mut self, declaration: &'a Declaration) {
        let Declaration { specifiers, items } = declaration;
        if let (Base::Record(definition), []) = (&specifiers.base, &items[..]) {
            self.declare_tag(definition);
        }
        let base = self.base(specifiers);
        for (declarator, initializer) in items {
            let (name, initializer) = (declarator.name.as_deref().unwrap_or_default(), initializer.as_ref());
            if specifiers.storage == ast::Storage::Typedef {
                let ty = self.alias_of(base.clone(), specifiers, declarator);
                self.bind(name, Meaning::Type(ty));
                continue;
            }
            let inferred = self.inferred_type(specifiers, declarator, initializer);
            let mut ty = inferred.unwrap_or_else(|| self.derive(base.clone(), specifiers, declarator));
            self.offset = declarator.span.start;
            let is_global = self.scopes.len() == 1 || specifiers.storage == ast::Storage::Extern;
            if matches!(ty.ty, Type::Function(_)) {
                self.declare_function(specifiers, declarator, ty.ty);
            } else if is_global || specifiers.storage == ast::Storage::Static {
                let id = self.lasting_object(name, &ty, specifiers.storage, is_global);
                self.note_symbol(specifiers, declarator, Some(id));
                let is_tentative = specifiers.storage != ast::Storage::Extern && self.objects[id].initial.is_none();
                if (initializer.is_some() || is_tentative) && !self.objects[id].has_initializer {
                    self.define_lasting(id, ty, initializer);
                }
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

    pub(super) fn declare_function(&mut self, specifiers: &'a Specifiers, declarator: &'a Declarator, ty: Type) {
        let name = declarator.name.as_deref().unwrap_or_default();
        if self.source.is_system(declarator.span.start) {
            self.system_functions.insert(name.into());
        }
        self.note_symbol(specifiers, declarator, None);
        self.bind(name, Meaning::Function(ty));
    }

    /// The one object of the declaration at the current offset, or of what that declaration points to.
    pub(super) fn object_here(&mut self, name: &str, ty: &Qualified, storage: Storage) -> ObjectId {
        let id = *self.declared_at.entry((self.offset, storage == Storage::Argument)).or_insert(self.objects.len());
        if id == self.objects.len() {
            let is_system = self.source.is_system(self.offset) && !self.source.is_in_main_file(self.offset);
            let (name, leaves) = (name.into(), self.leaves(ty).into());
            self.objects.push(Object { leaves, is_system, ..Object::new(name, ty.clone(), storage) });
        }
        id
    }

    fn lasting_object(&mut self, name: &str, ty: &Qualified, class: ast::Storage, is_global: bool) -> ObjectId {
        let storage = if class == ast::Storage::Static { Storage::Static } else { Storage::External };
        let id = match self.globals.get(name).filter(|_| is_global) {
            Some(&id) => id,
            None => self.object_here(name, ty, storage),
        };
        self.globals.extend(is_global.then(|| (name.into(), id)));
        self.bind(name, Meaning::Object(id));
        id
    }

    /// A variable may be declared before its struct is complete.
    pub(super) fn complete_objects(&mut self) {
        for id in self.globals.values().copied().collect::<Vec<_>>() {
            let ty = self.objects[id].ty.clone();
            self.objects[id].leaves = self.leaves(&ty).into();
            if self.objects[id].initial.is_some() && !self.objects[id].has_initializer {
                self.objects[id].initial = Some(Rc::new(self.initial_value(&ty.ty, None).cells));
            }
        }
    }

    fn define_lasting(&mut self, id: ObjectId, ty: Qualified, initializer: Initial<'a>) {
        // The initialiser is evaluated once, before any call.
        let (guard, doubt) = (std::mem::replace(&mut self.state.guard, self.fold.yes), self.state.doubt);
        let was_translating = std::mem::replace(&mut self.is_translating, true);
        let ty = if matches!(ty.ty, Type::Array(_, Length::Missing)) { self.objects[id].ty.clone() } else { ty };
        let cells = self.initial_cells(id, ty, initializer);
        (self.state.guard, self.state.doubt, self.is_translating) = (guard, doubt, was_translating);
        if self.objects[id].storage == Storage::External {
            cells.iter().for_each(|cell| self.leak(cell));
        }
        (self.objects[id].initial, self.objects[id].has_initializer) = (Some(Rc::new(cells)), initializer.is_some());
    }

    fn define_local(&mut self, name: &str, ty: Qualified, initializer: Initial<'a>) {
        let (id, reads) = (self.object_here(name, &ty, Storage::Local), self.variable_reads);
        self.bind(name, Meaning::Object(id));
        self.state.objects.remove(&id);
        let cells = match initializer {
            Some(_) => self.initial_cells(id, ty, initializer),
            None if self.call_stack.last().is_some_and(|call| call.0 == SNIPPET) => self.input_cells(id, None),
            None => self.guess(&self.objects[id].ty.ty.clone(), &format!("the uninitialised variable '{name}'")).cells,
        };
        self.objects[id].has_initializer = initializer.is_some() && reads == self.variable_reads;
        self.state.objects.insert(id, Rc::new(cells));
    }

    /// Numbers are inputs. Pointers in them are guesses.
    pub(super) fn input_cells(&mut self, id: ObjectId, entry: Option<usize>) -> Vec<Cell> {
        let (name, leaves) = (self.objects[id].name.clone(), self.objects[id].leaves.clone());
        let cell = |leaf: &Leaf| {
            let lvalue = format!("{name}{}", leaf.path);
            if !leaf.ty.ty.is_number() {
                return self.guess_cell(&leaf.ty.ty, &format!("the input '{lvalue}'"));
            }
            let variable = self.variable(&leaf.ty.ty, &lvalue);
            self.inputs.push(Input { variable, lvalue, entry });
            self.plain(variable)
        };
        leaves.iter().map(cell).collect()
    }

    fn initial_cells(&mut self, id: ObjectId, ty: Qualified, initializer: Initial<'a>) -> Vec<Cell> {
        let value = self.initial_value(&ty.ty, initializer);
        let ty = Qualified { ty: value.ty, ..ty };
        if self.objects[id].ty != ty || self.objects[id].leaves.len() != value.cells.len() {
            (self.objects[id].leaves, self.objects[id].ty) = (self.leaves(&ty).into(), ty);
        }
        value.cells
    }
}
