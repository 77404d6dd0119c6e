//! From a parsed file to its program: the file's scope, and the passes over its entries.

use std::collections::{BTreeMap, BTreeSet};

use isat3_csyntax::IsDue;
use isat3_csyntax::ast::{self, SNIPPET, Statement, Unit};
use isat3_fold::Folder;

use super::entry::TERMS_FOR_ONE_HARNESS;
use super::state::State;
use super::{Executor, Object, Records, Storage};
use crate::layout::Layouts;
use crate::source::{Error, Source};
use crate::survey::{Survey, not_followed};
use crate::trust::Environment;
use crate::types::Type;
use crate::{Harness, Program, TIME_RAN_OUT, Target};

pub fn translate<'a>(
    source: &'a Source,
    unit: &'a Unit,
    survey: Survey<'a>,
    target: &'a Target,
    named: &[String],
    is_due: IsDue<'a>,
) -> Result<Program, Error> {
    let mut executor = Executor::new(source, survey, target, is_due);
    let mut entries = executor.read_file_scope(unit);
    if let Some(unknown) = named.iter().find(|name| !executor.functions.contains_key(name.as_str())) {
        return Err(Error(format!("the file defines no function '{unknown}'")));
    }
    if !named.is_empty() || executor.functions.contains_key(SNIPPET) {
        let is_wanted = |name: &&str| named.iter().any(|wanted| wanted == name) || *name == SNIPPET;
        entries = executor.functions.keys().copied().filter(is_wanted).collect();
    }
    let obstacle = target.obstacle.as_ref().or(executor.survey.obstacle.as_ref()).map(|what| not_followed(what));
    let harnesses = if obstacle.is_none() { executor.harnesses(&entries) } else { Vec::new() };
    match executor.error.take().filter(|_| !executor.is_late) {
        Some(error) => Err(error),
        None => {
            let obstacle = obstacle.or(executor.is_late.then(|| TIME_RAN_OUT.into()));
            Ok(executor.program(harnesses, named.is_empty(), obstacle))
        }
    }
}

impl<'a> Executor<'a> {
    fn new(source: &'a Source, survey: Survey<'a>, target: &'a Target, is_due: IsDue<'a>) -> Self {
        let fold = Folder::default();
        let nowhere = || Object::new(String::new(), Type::Void.into(), Storage::Argument);
        Executor {
            source,
            survey,
            target,
            layouts: Layouts::new(target),
            has_callbacks: false,
            variable_reads: 0,
            is_translating: false,
            depth: 0,
            is_due,
            steps: 0,
            is_late: false,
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
    fn read_file_scope(&mut self, unit: &'a Unit) -> BTreeSet<&'a str> {
        let (mut own, mut internal, mut passed_over) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        for (name, other) in std::mem::take(&mut self.survey.pragmas.weak) {
            self.knowledge.aliased.extend(other.into_iter().flat_map(|other| [name.clone(), other]));
            self.knowledge.weak.insert(name);
        }
        if self.survey.pragmas.accesses_environment {
            self.knowledge.environment = Environment::AnyRounding;
        }
        for item in &unit.items {
            match &item.node {
                Statement::Declaration(declaration) => {
                    self.declare(declaration);
                    let names = declaration.items.iter().filter_map(|item| item.0.name.as_deref());
                    internal.extend(names.filter(|_| declaration.specifiers.storage == ast::Storage::Static));
                }
                Statement::Function(function) => {
                    let (base, name) = (self.base(&function.specifiers), function.name());
                    let ty = self.derive(base, &function.specifiers, &function.declarator).ty;
                    self.declare_function(&function.specifiers, &function.declarator, ty);
                    // Overloading, or `gnu_inline`, gives a name several bodies.
                    let earlier = self.functions.insert(name, (function, item.span)).map(|earlier| earlier.1);
                    passed_over.extend(earlier.filter(|span| !self.source.is_system(span.start)));
                    own.extend((!self.source.is_system(function.body.span.start)).then_some(name));
                    internal.extend((function.specifiers.storage == ast::Storage::Static).then_some(name));
                }
                _ => passed_over.push(item.span),
            }
        }
        self.complete_objects();
        passed_over.into_iter().for_each(|span| self.skip(span));
        for (block, ..) in std::mem::take(&mut self.records.visits) {
            self.survey.blocks[block].obstacle.get_or_insert_with(|| not_followed("a second body of the function"));
        }
        &own - &internal
    }

    /// Repeats the translation until it finds out nothing new.
    fn harnesses(&mut self, entries: &BTreeSet<&'a str>) -> Vec<Harness> {
        loop {
            self.settle_symbols();
            let (known, mut harnesses) = (self.knowledge.clone(), Vec::new());
            self.has_callbacks = known.callbacks.iter().any(|name| self.functions.contains_key(name.as_str()));
            for group in self.groups(entries) {
                harnesses.push(self.harness(&group, entries));
                if self.must_stop() {
                    return Vec::new();
                }
            }
            if self.error.is_some() || self.knowledge == known && std::mem::replace(&mut self.trusts_written, true) {
                return harnesses;
            }
        }
    }

    fn program(self, harnesses: Vec<Harness>, covers_all: bool, obstacle: Option<String>) -> Program {
        let Executor { source, target, fold, mut survey, knowledge, objects, functions, guesses, .. } = self;
        let used = knowledge.used.values().flatten().map(|&id| &objects[id]);
        let undefined =
            used.filter(|object| object.initial.is_none() && !object.is_system).map(|object| object.name.clone());
        let is_analysed = |start| covers_all || obstacle.is_some() || knowledge.reached_functions.contains(&start);
        survey.blocks.iter_mut().for_each(|block| block.obstacle = block.obstacle.take().or(obstacle.clone()));
        Program {
            terms: fold.terms,
            target: target.clone(),
            file: source.name.clone(),
            is_analysed: survey.blocks.iter().map(|block| is_analysed(block.function_start)).collect(),
            blocks: survey.blocks,
            harnesses: if obstacle.is_some() { Vec::new() } else { harnesses },
            guesses,
            is_snippet: functions.contains_key(SNIPPET),
            undefined_variables: undefined.collect::<BTreeSet<_>>().difference(&knowledge.aliased).cloned().collect(),
            undefined_functions: knowledge.called_elsewhere.difference(&knowledge.aliased).cloned().collect(),
        }
    }
}
