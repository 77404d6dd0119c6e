//! From a parsed file to harnesses: which functions are entries, which share state, and what a call starts from.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use isat3_term::{Op, Range, Sort, Term, Variable};
use lang_c::ast::{ExternalDeclaration, StorageClassSpecifier, TranslationUnit};

use super::call::parameters;
use super::declaration::has_storage;
use super::state::{Condition, State};
use super::{Executor, NULL, Object, ObjectId, Records, Storage, Value};
use crate::source::{Error, SNIPPET, Source};
use crate::survey::Survey;
use crate::types::{Qualified, Type, declared_name};
use crate::{Cut, Entry, Harness, Input, Parameter, Probe, Program, StateCell};
use isat3_fold::Folder;

const TERMS_FOR_ONE_HARNESS: usize = 500_000;
/// The elements behind a pointer argument to numbers. Reading further is a guess.
const ASSUMED_ELEMENTS: usize = 16;

pub fn translate(source: &Source, unit: &TranslationUnit, named: &[String]) -> Result<Program, Error> {
    let definitions: Vec<_> = unit
        .0
        .iter()
        .filter_map(|item| {
            if let ExternalDeclaration::FunctionDefinition(function) = &item.node { Some(function) } else { None }
        })
        .collect();
    let mut executor = Executor::new(source, Survey::of(source, &definitions)?);
    let mut entries = executor.read_file_scope(unit);
    if let Some(unknown) = named.iter().find(|name| !executor.functions.contains_key(name.as_str())) {
        return Err(Error(format!("the file defines no function '{unknown}'")));
    }
    if !named.is_empty() || source.is_snippet {
        entries = executor
            .functions
            .keys()
            .copied()
            .filter(|name| named.iter().any(|wanted| wanted == name) || *name == SNIPPET)
            .collect();
    }
    let harnesses = loop {
        let known = executor.knowledge.clone();
        let harnesses: Vec<Harness> =
            executor.groups(&entries).iter().map(|group| executor.harness(group, &entries)).collect();
        if executor.error.is_some()
            || executor.knowledge == known && std::mem::replace(&mut executor.trusts_written, true)
        {
            break harnesses;
        }
    };
    let Executor { fold, survey, knowledge, objects, error, .. } = executor;
    let is_undefined = |id: &&ObjectId| objects[**id].initial.is_none() && !objects[**id].is_system;
    let program = Program {
        terms: fold.terms,
        is_analysed: survey
            .blocks
            .iter()
            .map(|block| named.is_empty() || knowledge.reached_functions.contains(&block.function_start))
            .collect(),
        blocks: survey.blocks,
        harnesses,
        is_snippet: source.is_snippet,
        undefined_variables: knowledge
            .used
            .values()
            .flatten()
            .filter(is_undefined)
            .map(|&id| objects[id].name.clone())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect(),
        undefined_functions: knowledge.called_elsewhere.into_iter().collect(),
    };
    error.map_or(Ok(program), Err)
}

impl<'a> Executor<'a> {
    fn new(source: &'a Source, survey: Survey<'a>) -> Self {
        let fold = Folder::default();
        let nowhere = || Object {
            name: String::new(),
            ty: Type::Opaque.into(),
            storage: Storage::Argument,
            leaves: Rc::new([]),
            initial: None,
            has_initializer: false,
            is_system: true,
        };
        Executor {
            source,
            survey,
            functions: BTreeMap::new(),
            scopes: vec![Default::default()],
            structs: Default::default(),
            objects: vec![nowhere(), nowhere()],
            declared_at: Default::default(),
            globals: Default::default(),
            system_functions: BTreeSet::new(),
            loop_labels: BTreeSet::new(),
            inlined_calls: 0,
            knowledge: Default::default(),
            trusts_written: false,
            state: State { guard: fold.yes, doubt: fold.no, objects: BTreeMap::new() },
            jumps: Default::default(),
            records: Records::default(),
            guesses: Default::default(),
            state_cells: Vec::new(),
            inputs: Vec::new(),
            entry: String::new(),
            call_stack: Vec::new(),
            aliasing: fold.no,
            departures: 0,
            loop_depth: 0,
            term_limit: TERMS_FOR_ONE_HARNESS,
            offset: 0,
            error: None,
            fold,
        }
    }

    /// Returns the user's functions that have external linkage.
    fn read_file_scope(&mut self, unit: &'a TranslationUnit) -> Vec<&'a str> {
        let (mut external, mut internal) = (Vec::new(), BTreeSet::new());
        for item in &unit.0 {
            match &item.node {
                ExternalDeclaration::Declaration(declaration) => {
                    self.declare(&declaration.node);
                    let names = declaration
                        .node
                        .declarators
                        .iter()
                        .filter_map(|item| declared_name(&item.node.declarator.node));
                    internal.extend(
                        names.filter(|_| has_storage(&declaration.node.specifiers, &StorageClassSpecifier::Static)),
                    );
                }
                ExternalDeclaration::FunctionDefinition(function) => {
                    let (base, name) = (
                        self.declared_base(&function.node.specifiers),
                        declared_name(&function.node.declarator.node).unwrap_or_default(),
                    );
                    let ty = self.derive(base, Some(&function.node.declarator)).ty;
                    self.offset = function.span.start;
                    self.declare_function(name, ty);
                    self.functions.insert(name, function);
                    let is_own = !self.source.is_system(function.node.statement.span.start);
                    let is_static = has_storage(&function.node.specifiers, &StorageClassSpecifier::Static)
                        || internal.contains(name);
                    external.extend((is_own && !is_static).then_some(name));
                    let head = &self.source.text[function.span.start..function.node.statement.span.start];
                    self.knowledge.callbacks.extend(
                        ["constructor", "destructor", "interrupt"]
                            .iter()
                            .any(|word| head.contains(word) && head.contains("__attribute__"))
                            .then(|| name.into()),
                    );
                }
                ExternalDeclaration::StaticAssert(_) => {}
            }
        }
        external
    }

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
    fn groups(&self, entries: &[&'a str]) -> Vec<Vec<&'a str>> {
        let callbacks =
            self.functions.keys().filter(|name| self.knowledge.callbacks.contains(**name) && !entries.contains(name));
        let mut groups: Vec<(Vec<&str>, BTreeSet<ObjectId>)> = Vec::new();
        for &name in entries.iter().chain(callbacks) {
            let (mut names, mut statics) = (vec![name], self.lasting_objects(&[name]));
            statics.retain(|&id| self.objects[id].storage == Storage::Static);
            for (others, shared) in groups.extract_if(.., |group| !group.1.is_disjoint(&statics)).collect::<Vec<_>>() {
                names.splice(..0, others);
                statics.extend(shared);
            }
            groups.push((names, statics));
        }
        groups.into_iter().map(|group| group.0).collect()
    }

    fn harness(&mut self, group: &[&'a str], entries: &[&str]) -> Harness {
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
            described.push(self.enter(name, index, entries.contains(&name)));
            finished.push(std::mem::replace(&mut self.state, others));
        }
        self.join(finished);
        let (guard, mut is_guessed, values) = (self.state.guard, self.state.doubt, self.state_values());
        state.iter_mut().zip(&values).for_each(|(cell, &next)| cell.next = next);
        for (id, index) in self.state_cells.clone() {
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
            guesses: std::mem::take(&mut self.guesses),
        }
    }

    /// External variables are inputs, and the numbers in static ones are the state.
    fn prepare_lasting_objects(&mut self, group: &[&str]) -> Vec<StateCell> {
        self.state_cells.clear();
        self.offset = self.functions[group[0]].span.start;
        let mut state = Vec::new();
        for id in self.lasting_objects(group) {
            let Object { name, ty, storage, leaves, initial, has_initializer, .. } = &self.objects[id];
            let (name, leaves, what) = (name.clone(), leaves.clone(), format!("other code's use of '{name}'"));
            let cells = match initial.clone() {
                Some(initial) if self.source.is_snippet && *has_initializer => (*initial).clone(),
                _ if self.source.is_snippet || *storage == Storage::External && !ty.constant => {
                    self.input_cells(id, None)
                }
                Some(initial) if !self.is_exposed(id) => {
                    let mut cells = Vec::new();
                    for (index, (leaf, first)) in leaves.iter().zip(initial.iter()).enumerate() {
                        if matches!(leaf.ty.ty, Type::Bool | Type::Int(_) | Type::Float(_))
                            && self.fold.is_constant(first.term)
                        {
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
        let function = self.functions[name];
        (self.entry, self.offset) = (name.into(), function.span.start);
        self.aliasing = self.guessed_variable(&Type::Opaque, &format!("pointer arguments of '{name}' that may alias"));
        if !is_entry {
            let is_called = self.guessed_variable(&Type::Opaque, &format!("an indirect or recursive call of '{name}'"));
            self.split(Condition { holds: is_called, taint: self.fold.yes });
        }
        let mut described = Vec::new();
        let result = self.inline(name, function, &mut |executor, place, (id, declared)| {
            let declaration = executor.source.spelling(parameters(&function.node.declarator.node)?[place].span);
            let (value, elements) = executor.argument(id, declared, index);
            described.push(Parameter { name: executor.objects[id].name.clone(), declaration, elements });
            Some(value)
        });
        let lasting: Vec<_> =
            self.state.objects.values().flat_map(|cells| cells.iter()).chain(&result.cells).cloned().collect();
        lasting.iter().for_each(|cell| self.leak(cell));
        Entry { name: name.into(), parameters: described }
    }

    /// A pointer is null or points to inputs. Also returns how many elements the caller has to allocate.
    fn argument(&mut self, id: ObjectId, declared: &Qualified, entry: usize) -> (Value, Option<usize>) {
        let (name, ty) = (self.objects[id].name.clone(), self.objects[id].ty.ty.clone());
        let target = match &ty {
            Type::Pointer(target) if !matches!(target.ty, Type::Void | Type::Function(_) | Type::Opaque) => {
                target.clone()
            }
            _ => return (Value { cells: self.input_cells(id, Some(entry)), ty }, None),
        };
        let length = match (&declared.ty, &target.ty) {
            (Type::Array(_, length @ 1..), _) => *length,
            (_, Type::Struct(_) | Type::Array(..)) => 1,
            _ => ASSUMED_ELEMENTS,
        };
        // Another pointer may change what this one only reads.
        let memory = self.array_of(&Qualified { constant: false, ..(*target).clone() }, Some(length));
        let object = self.object_here(&name, &memory.into(), Storage::Argument);
        let (cells, is_null) =
            (self.input_cells(object, Some(entry)), self.variable(&Type::Opaque, &format!("{name}_is_null")));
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
