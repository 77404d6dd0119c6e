//! Where addresses can flow, whatever the order of execution and the offsets (Andersen's analysis).
//!
//! An object is *exposed* if code that we do not see may have its address. `Base::Null` in a set stands for any exposed
//! object, and for any that the program has no name for. Integers carry addresses too, since bytes can be copied as such.

mod propagation;

use std::collections::BTreeSet;

use isat3_csyntax::IsDue;
use rustc_hash::FxHashMap;

use crate::ir::*;
use crate::target::FloatModel;

pub type Targets = BTreeSet<Base>;

const ELSEWHERE: Base = Base::Null;

#[derive(Default)]
pub struct Flow {
    registers: FxHashMap<(FunctionId, Register), Targets>,
    contents: FxHashMap<Base, Targets>,
    results: FxHashMap<FunctionId, Targets>,
    pub exposed: Targets,
    /// For each function that may run, what it does itself.
    pub effects: FxHashMap<FunctionId, Effects>,
    /// The entries, and then the functions that other code may call.
    pub roots: Vec<FunctionId>,
    /// By any function that may run.
    pub written: Targets,
    /// An interrupt shares these with other code, so they may change at any moment.
    pub contested: Targets,
    /// What these hold when an entry is called, a constructor may have written.
    pub prepared: Targets,
    /// The variables whose addresses a static one may hold, so that another call of an entry can get at them.
    pub lent: Targets,
    environment: Environment,
    has_changed: bool,
}

#[derive(Clone, Default)]
pub struct Effects {
    pub calls: BTreeSet<FunctionId>,
    pub reads: Targets,
    pub writes: Targets,
    /// It may run code that we do not see, which may call entries.
    pub calls_unknown: bool,
}

impl Flow {
    /// Nothing if it is due first.
    pub fn of(program: &Program, is_due: IsDue) -> Option<Flow> {
        let mut flow = Flow::default();
        for (id, global) in (0..).zip(&program.globals) {
            let held = global
                .image
                .iter()
                .filter_map(|piece| if let Content::Value(_, value) = piece.content { Some(value) } else { None });
            let mut held: Targets = held.flat_map(|value| constant_targets(program, value)).collect();
            held.extend(
                (global.start != Start::Image
                    || global.image.iter().any(|piece| matches!(piece.content, Content::Unknown(..))))
                .then_some(ELSEWHERE),
            );
            flow.contents.insert(Base::Global(id), held);
            flow.exposed.extend(
                (global.is_external && !program.is_snippet || global.start == Start::Input).then_some(Base::Global(id)),
            );
        }
        let special = (0..)
            .zip(&program.functions)
            .filter(|(_, function)| function.role != Role::Ordinary)
            .map(|(id, _)| Base::Function(id));
        flow.exposed.extend(program.escaped.iter().copied().chain(special));
        flow.roots.clone_from(&program.entries);
        flow.has_changed = true;
        while std::mem::take(&mut flow.has_changed) {
            flow.follow_exposure(program);
            let mut running: Vec<FunctionId> = flow.effects.keys().copied().collect();
            running.sort_unstable();
            for function in running {
                (!is_due()).then(|| flow.follow_function(program, function))?;
            }
        }
        flow.conclude(program);
        Some(flow)
    }

    pub fn targets(&self, program: &Program, function: FunctionId, operand: Operand) -> Targets {
        match operand {
            Operand::Register(register) => self.registers.get(&(function, register)).cloned().unwrap_or_default(),
            constant => constant_targets(program, constant).into_iter().collect(),
        }
    }

    /// What the function does, with all that it calls.
    pub fn closure(&self, function: FunctionId) -> Effects {
        let (mut total, mut pending) = (Effects::default(), vec![function]);
        while let Some(function) = pending.pop() {
            if let Some(own) = self.effects.get(&function).filter(|_| total.calls.insert(function)) {
                pending.extend(&own.calls);
                total.reads.extend(&own.reads);
                total.writes.extend(&own.writes);
                total.calls_unknown |= own.calls_unknown;
            }
        }
        total
    }

    /// Whether every address that it may hold is one that other code may have too.
    pub fn holds_only_exposed(&self, base: Base) -> bool {
        self.contents.get(&base).into_iter().flatten().all(|held| *held == ELSEWHERE || self.exposed.contains(held))
    }

    /// The liberties that arithmetic may take in this code.
    pub fn float_model(&self, code: &Code) -> FloatModel {
        FloatModel {
            has_any_rounding: code.float_model.has_any_rounding || self.environment >= Environment::AnyRounding,
            is_unruly: code.float_model.is_unruly || self.environment == Environment::Anything,
            ..code.float_model
        }
    }

    /// Whether it holds its image throughout every run.
    pub fn is_fixed(&self, program: &Program, id: GlobalId) -> bool {
        let (global, base) = (program.global(id), Base::Global(id));
        global.start == Start::Image
            && (global.is_constant || !self.written.contains(&base) && !self.exposed.contains(&base))
    }

    fn conclude(&mut self, program: &Program) {
        self.written = self.effects.values().flat_map(|effects| &effects.writes).copied().collect();
        self.environment = self.effects.keys().map(|&id| program.function(id).environment).max().unwrap_or_default();
        let mut pending: Vec<Base> = (0..program.globals.len() as GlobalId).map(Base::Global).collect();
        while let Some(base) = pending.pop() {
            pending.extend(self.contents.get(&base).into_iter().flatten().filter(|&&held| self.lent.insert(held)));
        }
        let closures: Vec<Effects> = self.roots.iter().map(|&root| self.closure(root)).collect();
        for (&root, effects) in self.roots.iter().zip(&closures) {
            let is_shared = |base: &&Base| {
                closures.iter().filter(|other| other.reads.contains(base) || other.writes.contains(base)).count() > 1
            };
            match program.function(root).role {
                Role::Interrupt => self.contested.extend(
                    effects.reads.union(&effects.writes).filter(is_shared).filter(|base| self.written.contains(base)),
                ),
                Role::Constructor => self.prepared.extend(&effects.writes),
                _ => {}
            }
        }
    }
}

/// Strings are left out: nothing can change them, and nothing is reached through them.
fn constant_targets(program: &Program, constant: Operand) -> Option<Base> {
    match constant {
        Operand::Address(Base::Null, 0) => None,
        Operand::Address(Base::Global(id), _) if program.global(id).is_string => None,
        Operand::Address(base, _) => Some(base),
        _ => None,
    }
}
