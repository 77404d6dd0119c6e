//! One pass of addresses along the instructions, and out to code that we do not see.

use super::{ELSEWHERE, Flow, Targets};
use crate::ir::*;

impl Flow {
    pub(super) fn follow_exposure(&mut self, program: &Program) {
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

    pub(super) fn follow_function(&mut self, program: &Program, function: FunctionId) {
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

/// Returns whether anything was new.
fn grow(set: &mut Targets, more: &Targets) -> bool {
    let before = set.len();
    set.extend(more);
    set.len() > before
}
