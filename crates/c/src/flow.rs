//! Where addresses can flow, whatever the order of execution and the offsets (Andersen's analysis).
//!
//! An object is *exposed* if code that we do not see may have its address. `Base::Null` in a set stands for any exposed
//! object, and for any that the program has no name for. Integers carry addresses too, since bytes can be copied as such.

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

    fn follow_exposure(&mut self, program: &Program) {
        for base in self.exposed.clone() {
            match base {
                Base::Function(id) if !self.roots.contains(&id) => self.roots.push(id),
                Base::Global(_) | Base::Local(_) => {
                    self.expose(self.contents.get(&base).cloned().unwrap_or_default());
                    if !matches!(base, Base::Global(id) if program.global(id).is_constant) {
                        self.has_changed |= self.contents.entry(base).or_default().insert(ELSEWHERE);
                    }
                }
                _ => {}
            }
        }
        for root in self.roots.clone() {
            self.reach(root);
            program
                .code(root)
                .iter()
                .flat_map(|code| &code.parameters)
                .for_each(|parameter| self.assign(root, parameter.register, [ELSEWHERE].into()));
            let result = self.results.get(&root).cloned().unwrap_or_default();
            let is_in_memory =
                matches!(program.signature(program.function(root).signature).result.class, Class::Memory(_));
            self.expose(if is_in_memory { self.loaded(&result) } else { result });
        }
    }

    fn reach(&mut self, function: FunctionId) {
        self.has_changed |= !self.effects.contains_key(&function);
        self.effects.entry(function).or_default();
    }

    fn expose(&mut self, targets: Targets) {
        self.has_changed |= grow(&mut self.exposed, &targets);
    }

    fn assign(&mut self, function: FunctionId, register: Register, targets: Targets) {
        if !targets.is_empty() {
            self.has_changed |= grow(self.registers.entry((function, register)).or_default(), &targets);
        }
    }

    fn loaded(&self, addresses: &Targets) -> Targets {
        let held = addresses.iter().filter_map(|base| self.contents.get(base)).flatten().copied();
        held.chain(addresses.get(&ELSEWHERE).copied()).collect()
    }

    fn load(&mut self, function: FunctionId, addresses: Targets) -> Targets {
        self.effects.entry(function).or_default().reads.extend(&addresses);
        self.loaded(&addresses)
    }

    fn store(&mut self, function: FunctionId, addresses: Targets, values: Targets) {
        self.effects.entry(function).or_default().writes.extend(&addresses);
        for base in addresses {
            let held = if base == ELSEWHERE { &mut self.exposed } else { self.contents.entry(base).or_default() };
            self.has_changed |= grow(held, &values);
        }
    }

    fn follow_function(&mut self, program: &Program, function: FunctionId) {
        let code = match &program.function(function).body {
            Body::Code(code) => code,
            Body::Opaque { named, .. } => return self.expose(named.iter().copied().collect()),
            _ => return,
        };
        for block in &code.blocks {
            block.instructions.iter().for_each(|(instruction, _)| self.follow(program, function, instruction));
            if let Terminator::Return(Some(value)) = block.terminator {
                let targets = self.targets(program, function, value);
                self.has_changed |= grow(self.results.entry(function).or_default(), &targets);
            }
        }
    }

    fn follow(&mut self, program: &Program, function: FunctionId, instruction: &Instruction) {
        use Instruction::*;
        let of = |flow: &Flow, operand: &Operand| flow.targets(program, function, *operand);
        let result = match instruction {
            // An integer that is added to a null pointer is an address.
            Index { base: Operand::Address(Base::Null, _), .. } => [ELSEWHERE].into(),
            Copy { value, .. } | Index { base: value, .. } => of(self, value),
            Convert { from: Scalar::Pointer, value, .. } | Escape(value) => return self.expose(of(self, value)),
            Convert { into: Scalar::Pointer, value, .. } => &of(self, value) | &[ELSEWHERE].into(),
            Convert { from: Scalar::Int(_), into: Scalar::Int(_), value, .. } => of(self, value),
            Compute { scalar: Scalar::Int(_), operands: [a, b], .. } => &of(self, a) | &of(self, b),
            Guess { scalar: Scalar::Pointer, .. } | Allocate { .. } => [ELSEWHERE].into(),
            Either { operands: [a, b], .. } => &of(self, a) | &of(self, b),
            // A float of a pointer's size is a way to copy one.
            Load { address, access, .. }
                if !matches!(access.scalar, Scalar::Float(_)) || access.bytes == program.pointer_bytes =>
            {
                self.load(function, of(self, address))
            }
            Load { address, .. } | LoadBits { address, .. } => {
                self.load(function, of(self, address));
                return;
            }
            Store { address, value, .. } => return self.store(function, of(self, address), of(self, value)),
            StoreBits { address, .. } | Zero { address, .. } => {
                return self.store(function, of(self, address), Targets::new());
            }
            Scramble { address, .. } => return self.store(function, of(self, address), [ELSEWHERE].into()),
            CopyBytes { to, from, .. } => {
                let held = self.load(function, of(self, from));
                return self.store(function, of(self, to), held);
            }
            Unknown { .. } => return self.effects.entry(function).or_default().calls_unknown = true,
            Call(call) => return self.follow_call(program, function, call),
            _ => return,
        };
        instruction.result().into_iter().for_each(|to| self.assign(function, to, result.clone()));
    }

    fn follow_call(&mut self, program: &Program, caller: FunctionId, call: &Call) {
        let arguments: Vec<Targets> =
            call.arguments.iter().map(|&argument| self.targets(program, caller, argument)).collect();
        let (signature, destination) =
            (program.signature(call.signature), self.targets(program, caller, call.destination));
        for callee in self.targets(program, caller, call.callee) {
            let callee = if let Base::Function(id) = callee { Some(id) } else { None };
            callee.into_iter().for_each(|id| self.reach(id));
            let is_followed = |&id: &FunctionId| {
                !program.function(id).is_replaceable
                    && signature.suits(program.signature(program.function(id).signature))
            };
            let mut unseen = &arguments[..0];
            let result = match (
                callee.filter(is_followed).and_then(|id| Some((id, program.code(id)?))),
                callee.and_then(|id| program.library(id, call.signature)),
            ) {
                (Some((id, code)), _) => {
                    self.effects.entry(caller).or_default().calls.insert(id);
                    code.parameters
                        .iter()
                        .zip(&arguments)
                        .for_each(|(parameter, given)| self.assign(id, parameter.register, given.clone()));
                    // Only `va_arg` gets at these.
                    unseen = &arguments[code.parameters.len()..];
                    self.results.get(&id).cloned().unwrap_or_default()
                }
                (_, Some(library @ (Library::Move { .. } | Library::Fill))) => {
                    let held =
                        if library == Library::Fill { Targets::new() } else { self.load(caller, arguments[1].clone()) };
                    self.store(caller, arguments[0].clone(), held);
                    arguments[0].clone()
                }
                (_, Some(Library::Allocate { .. } | Library::ErrorNumber | Library::Harmless { .. })) => {
                    [ELSEWHERE].into()
                }
                (_, Some(library)) => {
                    // Handlers and destructors may run.
                    self.effects.entry(caller).or_default().calls_unknown |= matches!(library, Library::Halt { .. });
                    Targets::new()
                }
                _ => {
                    self.effects.entry(caller).or_default().calls_unknown = true;
                    self.expose(
                        callee.filter(|&id| program.code(id).is_some()).map(Base::Function).into_iter().collect(),
                    );
                    unseen = &arguments;
                    [ELSEWHERE].into()
                }
            };
            for (given, passing) in unseen.iter().rev().zip(signature.parameters.iter().rev()) {
                self.expose(if matches!(passing.class, Class::Memory(_)) { self.loaded(given) } else { given.clone() });
            }
            match signature.result.class {
                Class::Memory(_) => {
                    let held = self.load(caller, result);
                    self.store(caller, destination.clone(), held);
                }
                _ => self.assign(caller, call.to, result),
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

/// Returns whether anything was new.
fn grow(set: &mut Targets, more: &Targets) -> bool {
    let before = set.len();
    set.extend(more);
    set.len() > before
}
