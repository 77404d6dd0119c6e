//! Joins units into one program, by the names that have external linkage.

use std::rc::Rc;

use isat3_csyntax::IsDue;
use isat3_csyntax::ast::{SNIPPET, Statement, Storage};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ParsedUnit;
use super::file::{Definition, lower};
use crate::flow::Flow;
use crate::ir::{Base, FunctionId, GlobalId, Operand, Program, ReasonId, Signature, SignatureId, Start};
use crate::source::{Error, Source};
use crate::trust::Environment;
use crate::types::Prototype;

#[derive(Default)]
pub struct Linker {
    pub(super) program: Program,
    pub(super) globals: FxHashMap<String, GlobalId>,
    pub(super) functions: FxHashMap<String, FunctionId>,
    /// How many units define each external function.
    definitions: FxHashMap<String, usize>,
    pub(super) library_prototypes: FxHashMap<String, Rc<Prototype>>,
    pub(super) initialized: FxHashSet<GlobalId>,
    pub(super) system_globals: FxHashSet<GlobalId>,
    /// What keeps the whole program from being followed.
    pub(super) obstacle: Option<String>,
    /// What text outside functions may do.
    pub(super) environment: Environment,
    signatures: FxHashMap<Signature, SignatureId>,
}

impl Linker {
    pub fn link(units: &[ParsedUnit], entries: &[String], is_due: IsDue) -> Result<Program, Error> {
        let first = &units.first().ok_or_else(|| Error("there is no C file to analyse".into()))?.target;
        let model = |unit: &ParsedUnit| (unit.target.pointer_bytes, unit.target.is_big_endian);
        if let Some(other) = units.iter().find(|unit| model(unit) != model(&units[0])) {
            return Err(Error(format!(
                "'{}' and '{}' are compiled for different machines",
                units[0].source.name, other.source.name
            )));
        }
        let mut linker = Linker::default();
        (linker.program.pointer_bytes, linker.program.is_big_endian) = (first.pointer_bytes as u8, first.is_big_endian);
        units.iter().for_each(|unit| linker.count_definitions(unit));
        linker.program.has_assembly = has_assembly(&units[0].source);
        linker.program.is_snippet = linker.is_defined(SNIPPET);
        let (source, tree) = Source::of_text(include_str!("library.c"), "the C library")?;
        lower(&ParsedUnit { source, tree, target: first.clone() }, None, &mut linker, &|| false)?;
        let mut defined = Vec::new();
        for (place, unit) in units.iter().enumerate() {
            linker.program.files.push(unit.source.name.clone());
            linker.program.listings.push(unit.source.listing());
            defined.extend(lower(unit, Some(place), &mut linker, is_due)?);
        }
        linker.choose_entries(&defined, entries)?;
        let mut program = linker.finish();
        let flow = if program.has_all_entries { None } else { Flow::of(&program, is_due) };
        program.is_analysed = vec![flow.is_none(); program.blocks.len()];
        for &function in flow.iter().flat_map(|flow| flow.effects.keys()) {
            program.functions[function as usize].blocks.iter().for_each(|&block| program.is_analysed[block] = true);
        }
        Ok(program)
    }

    fn count_definitions(&mut self, ParsedUnit { source, tree, .. }: &ParsedUnit) {
        let mut internal = FxHashSet::default();
        for item in &tree.items {
            match &item.node {
                Statement::Declaration(declaration) if declaration.specifiers.storage == Storage::Static => {
                    internal.extend(declaration.items.iter().filter_map(|item| item.0.name.as_deref()));
                }
                Statement::Function(function)
                    if function.specifiers.storage != Storage::Static
                        && !source.is_system(function.body.span.start)
                        && internal.insert(function.name()) =>
                {
                    *self.definitions.entry(function.name().into()).or_default() += 1;
                }
                _ => {}
            }
        }
    }

    fn choose_entries(&mut self, defined: &[Definition], named: &[String]) -> Result<(), Error> {
        if let Some(unknown) = named.iter().find(|name| !defined.iter().any(|function| function.name == **name)) {
            let subject = if self.program.files.len() == 1 { "the file defines" } else { "the files define" };
            return Err(Error(format!("{subject} no function '{unknown}'")));
        }
        let program = &mut self.program;
        program.has_all_entries = named.is_empty();
        let is_entry = |function: &&Definition| match () {
            () if program.is_snippet || !named.is_empty() => function.name == SNIPPET || named.contains(&function.name),
            () => program.function(function.id).is_external,
        };
        let mut entries: Vec<FunctionId> = defined.iter().filter(is_entry).map(|function| function.id).collect();
        entries.dedup();
        program.entries = entries;
        Ok(())
    }

    fn finish(mut self) -> Program {
        for id in 0..self.program.globals.len() as GlobalId {
            let (global, is_system) = (self.program.global(id), self.system_globals.contains(&id));
            let is_set = if self.program.is_snippet {
                self.initialized.contains(&id) || global.is_literal
            } else {
                !global.is_external
            };
            self.program.globals[id as usize].start = match global.start {
                Start::Image if is_system && !global.is_defined => {
                    Start::Unknown(self.reason(format!("the system's variable '{}'", global.name)))
                }
                Start::Image if !(is_set || global.is_constant && global.is_defined) => Start::Input,
                start => start,
            };
        }
        self.program
            .functions
            .iter_mut()
            .for_each(|function| function.environment = function.environment.max(self.environment));
        if let Some(obstacle) = self.obstacle {
            self.program.blocks.iter_mut().for_each(|block| _ = block.obstacle.get_or_insert(obstacle.clone()));
            (self.program.entries, self.program.has_all_entries) = (Vec::new(), true);
        }
        self.program
    }

    /// Whether the user's files define it.
    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// If several files define a function, as each program's `main`, each keeps its own.
    pub(super) fn is_defined_once(&self, name: &str) -> bool {
        self.definitions.get(name) == Some(&1)
    }

    pub(super) fn has_library(&self, name: &str) -> bool {
        self.library_prototypes.contains_key(name)
    }

    pub(super) fn library_prototype(&self, name: &str) -> Option<Rc<Prototype>> {
        self.library_prototypes.get(name).filter(|_| !self.is_defined(name)).cloned()
    }

    pub(super) fn reason(&mut self, text: String) -> ReasonId {
        self.program.reasons.push(text);
        self.program.reasons.len() as ReasonId - 1
    }

    pub(super) fn signature(&mut self, signature: Signature) -> SignatureId {
        let all = &mut self.program.signatures;
        *self.signatures.entry(signature).or_insert_with_key(|signature| {
            all.push(signature.clone());
            all.len() as SignatureId - 1
        })
    }

    /// Code that we do not see may have this address from the start.
    pub(super) fn lose(&mut self, address: Operand) {
        if let Operand::Address(base @ (Base::Global(_) | Base::Function(_)), _) = address {
            self.program.escaped.push(base);
        }
    }
}

/// A label of a declaration follows its declarator, and has no qualifier.
fn has_assembly(source: &Source) -> bool {
    source.text.match_indices("asm").any(|(start, _)| {
        let (before, after) =
            (source.text[..start].trim_end_matches('_'), source.text[start + 3..].trim_start_matches('_'));
        let previous = before.lines().rev().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
        let next = after.trim_start().trim_start_matches('_');
        !source.is_system(start)
            && (next.starts_with("volatile")
                || next.starts_with('(') && previous.is_none_or(|text| text.ends_with([';', '{', '}', ':'])))
    })
}
