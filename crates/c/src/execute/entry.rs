//! Harnesses: which entries share state, and what a call starts from.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use isat3_csyntax::ast::{SNIPPET, Typed};
use isat3_term::{Op, Range, Sort, Term, Variable};

use super::state::{Condition, State};
use super::{Executor, NULL, Object, ObjectId, Records, Storage, Value};
use crate::types::{Length, Qualified, Type};
use crate::{Cut, Entry, Harness, Input, Parameter, Probe, StateCell};

pub const TERMS_FOR_ONE_HARNESS: usize = 500_000;
/// The elements behind a pointer argument to numbers. Reading further is a guess.
const ASSUMED_ELEMENTS: usize = 16;

impl<'a> Executor<'a> {
    fn lasting_objects(&self, entries: &[&str]) -> BTreeSet<ObjectId> {
        entries
            .iter()
            .filter_map(|entry| self.knowledge.used.get(*entry))
            .flatten()
            .copied()
            .filter(|&id| self.fixed_cells(id).is_none())
            .collect()
    }

    /// The entries and callbacks, in sets that share no static variable.
    pub(super) fn groups(&self, entries: &BTreeSet<&'a str>) -> Vec<Vec<&'a str>> {
        let callbacks =
            self.functions.keys().filter(|name| self.knowledge.callbacks.contains(**name) && !entries.contains(*name));
        let mut names: Vec<&str> = entries.iter().chain(callbacks).copied().collect();
        names.sort_by_key(|name| (!entries.contains(name), self.functions[name].1.start));
        // A forest whose trees are the groups, each with its last member at the root.
        let (mut parents, mut last_users): (Vec<usize>, BTreeMap<ObjectId, usize>) = Default::default();
        for (index, name) in names.iter().enumerate() {
            parents.push(index);
            let statics =
                self.lasting_objects(&[name]).into_iter().filter(|&id| self.objects[id].storage == Storage::Static);
            for mut other in statics.filter_map(|id| last_users.insert(id, index)) {
                while other != index {
                    other = std::mem::replace(&mut parents[other], index);
                }
            }
        }
        let mut groups = vec![Vec::new(); names.len()];
        (0..names.len()).rev().for_each(|index| parents[index] = parents[parents[index]]);
        names.into_iter().zip(parents).for_each(|(name, root)| groups[root].push(name));
        groups.retain(|group| !group.is_empty());
        groups
    }

    pub(super) fn harness(&mut self, group: &[&'a str], entries: &BTreeSet<&str>) -> Harness {
        (self.term_limit, self.inlined_calls) = (self.fold.terms.len() + TERMS_FOR_ONE_HARNESS, 0);
        self.state = State { guard: self.fold.yes, doubt: self.fold.no, objects: BTreeMap::new() };
        let mut state = self.prepare_lasting_objects(group);
        let column = |pick: fn(&StateCell) -> Term| vec![(self.fold.yes, state.iter().map(pick).collect())];
        self.records = Records {
            cuts: vec![Cut { copies: column(|cell| cell.variable), arrivals: column(|cell| cell.initial) }],
            ..Records::default()
        };
        let selector = self.fold.terms.variable(Variable {
            name: "entry".into(),
            sort: Sort::Int,
            range: Range::closed(0, group.len() - 1),
        });
        let (mut described, mut finished) = (Vec::new(), Vec::new());
        for (index, &name) in group.iter().enumerate() {
            let holds = if index + 1 == group.len() {
                self.fold.yes
            } else {
                self.fold.with_number(Op::Equal, selector, index)
            };
            let others = self.split(Condition { holds, taint: self.fold.no });
            if self.must_stop() {
                break;
            }
            described.push(self.enter(name, index, entries.contains(name)));
            finished.push(std::mem::replace(&mut self.state, others));
        }
        self.join(finished);
        let (guard, mut is_guessed, values) = (self.state.guard, self.state.doubt, self.state_values());
        state.iter_mut().zip(&values).for_each(|(cell, &next)| cell.next = next);
        for (id, index) in self.state_cells.clone().into_iter().filter(|_| !self.is_late) {
            is_guessed = self.fold.or(is_guessed, self.state.objects[&id][index].taint);
        }
        let Records { visits, wild_writes, mut cuts } = std::mem::take(&mut self.records);
        cuts[0].arrivals.push((guard, values));
        Harness {
            entries: described,
            selector,
            state,
            inputs: std::mem::take(&mut self.inputs),
            probes: self.probes(visits),
            may_return: guard,
            surely_returns: self.fold.and_not(guard, is_guessed),
            corrupts_memory: if wild_writes.is_empty() { self.fold.no } else { self.fold.terms.or(&wild_writes) },
            cuts,
        }
    }

    /// External variables are inputs, and the numbers in static ones are the state.
    fn prepare_lasting_objects(&mut self, group: &[&str]) -> Vec<StateCell> {
        self.state_cells.clear();
        self.offset = self.functions[group[0]].1.start;
        let is_snippet = self.functions.contains_key(SNIPPET);
        let mut state = Vec::new();
        for id in self.lasting_objects(group) {
            let Object { name, ty, storage, leaves, initial, has_initializer, .. } = &self.objects[id];
            let (name, leaves, what) = (name.clone(), leaves.clone(), format!("other code's use of '{name}'"));
            let is_overwritten = self.knowledge.overwritten.contains(&id);
            let cells = match initial.clone() {
                _ if is_overwritten && (*storage == Storage::Static || ty.constant) => {
                    self.guess(
                        &ty.ty.clone(),
                        &format!("what the linker or an earlier run leaves in '{name}', which is used"),
                    )
                    .cells
                }
                Some(initial) if is_snippet && *has_initializer => (*initial).clone(),
                _ if is_snippet || *storage == Storage::External && !ty.constant => self.input_cells(id, None),
                Some(initial) if !self.is_exposed(id) => {
                    let mut cells = Vec::new();
                    for (index, (leaf, first)) in leaves.iter().zip(initial.iter()).enumerate() {
                        if leaf.ty.ty.is_number() && self.fold.is_constant(first.term) {
                            let variable = self.variable(&leaf.ty.ty, &format!("{name}{}", leaf.path));
                            state.push(StateCell { variable, initial: first.term, next: variable });
                            self.state_cells.push((id, index));
                            cells.push(self.plain(variable));
                        } else {
                            self.leak(first);
                            cells.push(
                                self.guess_cell(&leaf.ty.ty, &format!("the static variable '{name}{}'", leaf.path)),
                            );
                        }
                    }
                    cells
                }
                _ => self.guess(&ty.ty.clone(), &what).cells,
            };
            self.state.objects.insert(id, Rc::new(cells));
        }
        state
    }

    /// A callback's calls are all guesses: it may never be called at all.
    fn enter(&mut self, name: &'a str, index: usize, is_entry: bool) -> Entry {
        let (function, span) = self.functions[name];
        (self.entry, self.offset) = (name.into(), span.start);
        self.aliasing = self.guessed_truth(&format!("pointer arguments of '{name}' that may alias"));
        if !is_entry {
            let is_called = self.guessed_truth(&format!("an indirect or recursive call of '{name}'"));
            self.split(Condition { holds: is_called, taint: self.fold.yes });
        }
        let mut described = Vec::new();
        let result = self.inline(name, &mut |executor, place, (id, declared)| {
            let declaration = executor.spell(&function.parameters()[place], &executor.objects[id].name);
            let (value, elements) = executor.argument(id, declared, index);
            described.push(Parameter { name: executor.objects[id].name.clone(), declaration, elements });
            Some(value)
        });
        let lasting: Vec<_> =
            self.state.objects.values().flat_map(|cells| cells.iter()).chain(&result.cells).cloned().collect();
        lasting.iter().for_each(|cell| self.leak(cell));
        Entry { name: name.into(), parameters: described }
    }

    /// A declaration of a variable like the parameter.
    fn spell(&self, Typed { specifiers, declarator }: &Typed, name: &str) -> String {
        let [base, rest] = [specifiers.span, declarator.span].map(|span| self.source.spelling(span));
        match &declarator.name {
            Some(_) => format!("{} {rest}", if base.is_empty() { "int" } else { &base }),
            None => format!("__typeof__(((void)0, *(__typeof__({base} {rest}) *)0)) {name}"),
        }
    }

    /// A pointer is null or points to inputs. Also returns how many elements the caller has to allocate.
    fn argument(&mut self, id: ObjectId, declared: &Qualified, entry: usize) -> (Value, Option<usize>) {
        let (name, ty) = (self.objects[id].name.clone(), self.objects[id].ty.ty.clone());
        let target = match &ty {
            Type::Pointer(target) if target.ty.is_scalar() || self.inner_cells(&target.ty).is_some() => target.clone(),
            _ => return (Value { cells: self.input_cells(id, Some(entry)), ty }, None),
        };
        let length = match (&declared.ty, &target.ty) {
            (Type::Array(_, Length::Known(length @ 1..)), _) => *length,
            (_, Type::Record(_) | Type::Array(..)) => 1,
            _ => ASSUMED_ELEMENTS,
        };
        // Another pointer may change what this one only reads.
        let element = Qualified { constant: false, ..(*target).clone() };
        // One struct may be larger than any array that is followed.
        let memory = if length == 1 { element } else { Type::Array(element.into(), Length::Known(length)).into() };
        let object = self.object_here(
            &if length == 1 { format!("{name}[0]") } else { name.clone() },
            &memory,
            Storage::Argument,
        );
        let (cells, is_null) =
            (self.input_cells(object, Some(entry)), self.variable(&Type::Void, &format!("{name}_is_null")));
        self.state.objects.insert(object, Rc::new(cells));
        self.inputs.push(Input { variable: is_null, lvalue: name, entry: Some(entry) });
        let (null, pointer) = (self.pointer_to(NULL), self.pointer_to(object));
        (Value { ty, cells: vec![self.choose(is_null, &null, &pointer)] }, Some(length))
    }

    fn probes(&mut self, mut visits: Vec<(usize, Term, Term)>) -> Vec<Probe> {
        visits.retain(|visit| visit.1 != self.fold.no);
        visits.sort_unstable();
        visits.dedup();
        let probe = |visits: &[(usize, Term, Term)]| {
            let guards: Vec<Term> = visits.iter().map(|visit| visit.1).collect();
            let certain: Vec<Term> = visits.iter().map(|&(_, guard, doubt)| self.fold.and_not(guard, doubt)).collect();
            Probe { block: visits[0].0, possibly: self.fold.terms.or(&guards), surely: self.fold.terms.or(&certain) }
        };
        visits.chunk_by(|a, b| a.0 == b.0).map(probe).collect()
    }
}
