//! The function that is being built: its blocks, registers and jumps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowerer, Value};
use crate::ir::{
    Access, Base, BasicBlock, ConditionId, Instruction, Label, Local, Operand, Register, Scalar, Terminator,
};
use crate::survey::BlockKind;
use crate::trust::Environment;
use crate::types::Type;

pub struct Builder<'a> {
    blocks: Vec<BasicBlock>,
    /// The labels in the order of the text.
    order: Vec<Label>,
    pub current: Label,
    pub registers: u32,
    pub variables: Vec<Register>,
    /// How many calls have been emitted.
    pub calls: u32,
    /// By the start of a labelled statement.
    labels: FxHashMap<usize, Label>,
    pub breaks: Option<Label>,
    pub continues: Option<Label>,
    pub result: Type,
    /// Variables of these names live in memory.
    pub addressed: FxHashSet<&'a str>,
    pub obstacle: Option<String>,
    pub environment: Environment,
}

impl Builder<'_> {
    pub fn new() -> Self {
        let (variables, labels, addressed) = Default::default();
        let mut builder = Builder {
            blocks: Vec::new(),
            order: vec![0],
            current: 0,
            registers: 0,
            calls: 0,
            variables,
            labels,
            breaks: None,
            continues: None,
            result: Type::Void,
            addressed,
            obstacle: None,
            environment: Environment::Untouched,
        };
        builder.label();
        builder
    }

    pub fn register(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }

    pub fn label(&mut self) -> Label {
        self.blocks.push(BasicBlock { instructions: Vec::new(), terminator: Terminator::Stop });
        self.blocks.len() as Label - 1
    }

    pub fn label_at(&mut self, start: usize) -> Label {
        let label = self.labels.get(&start).copied().unwrap_or_else(|| self.label());
        *self.labels.entry(start).or_insert(label)
    }

    /// Goes on at a label that has not been placed yet.
    pub fn place(&mut self, label: Label) {
        self.order.push(label);
        self.current = label;
    }

    /// Until a label is placed, nothing may be emitted.
    pub fn close(&mut self, terminator: Terminator) {
        self.blocks[self.current as usize].terminator = terminator;
    }

    /// What follows is not reached from here.
    pub fn leave(&mut self, terminator: Terminator) {
        self.close(terminator);
        let unreached = self.label();
        self.place(unreached);
    }

    pub fn fall_into(&mut self, label: Label) {
        self.close(Terminator::Jump(label));
        self.place(label);
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions).map(|step| &step.0)
    }

    /// The blocks that can be reached, in the order of the text. Nothing if one of their labels was never placed.
    pub fn finish(&mut self) -> Option<Vec<BasicBlock>> {
        let (mut is_reached, mut pending) = (vec![false; self.blocks.len()], vec![0]);
        while let Some(label) = pending.pop() {
            if !std::mem::replace(&mut is_reached[label as usize], true) {
                pending.extend(self.blocks[label as usize].terminator.successors());
            }
        }
        self.order.retain(|&label| is_reached[label as usize]);
        let places: FxHashMap<Label, Label> = self.order.iter().copied().zip(0..).collect();
        let renumber = |&label: &Label| {
            let block = &mut self.blocks[label as usize];
            let terminator = match block.terminator.clone() {
                Terminator::Jump(label) => Terminator::Jump(*places.get(&label)?),
                Terminator::Branch { test, labels: [no, yes], condition } => {
                    Terminator::Branch { test, labels: [*places.get(&no)?, *places.get(&yes)?], condition }
                }
                end => end,
            };
            Some(BasicBlock { instructions: std::mem::take(&mut block.instructions), terminator })
        };
        self.order.iter().map(renumber).collect()
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn emit(&mut self, instruction: Instruction) {
        let line = self.source.line(self.offset) as u32;
        self.code.blocks[self.code.current as usize].instructions.push((instruction, line));
    }

    /// Emits an instruction that writes a new register.
    pub(super) fn produce(&mut self, instruction: impl FnOnce(Register) -> Instruction) -> Operand {
        let to = self.code.register();
        self.emit(instruction(to));
        Operand::Register(to)
    }

    /// Lowers something that does not run, for its type or its constant value.
    pub(super) fn aside<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let code = std::mem::replace(&mut self.code, Builder::new());
        let result = body(self);
        self.code = code;
        result
    }

    pub(super) fn block_at(&self, start: usize, kind: BlockKind) -> Option<usize> {
        let opened = self.survey.block_at.get(&start)?.iter().find(|opened| opened.0 == kind)?;
        self.unit.map(|_| self.first_block + opened.1)
    }

    /// `gate` is the test that leads right here, with its outcome.
    pub(super) fn visit(&mut self, start: usize, kind: BlockKind, gate: Option<(ConditionId, bool)>) {
        if let Some(block) = self.block_at(start, kind) {
            self.linker.program.gates[block] = gate;
            self.emit(Instruction::Visit(block));
        }
    }

    pub(super) fn access(&self, ty: &Type) -> Option<Access> {
        let scalar = match ty {
            Type::Pointer(_) => Scalar::Pointer,
            _ => ty.word().map(Scalar::Int).or(ty.format().map(Scalar::Float))?,
        };
        // The size of an odd pointer or integer is not known. Such a value is never part of a known layout.
        Some(Access { scalar, bytes: self.layouts.size(ty).unwrap_or(8) as u8 })
    }

    pub(super) fn local(&mut self, name: &str, ty: &Type) -> Operand {
        let size = self.access(ty).map(|access| access.bytes.into()).or(self.layouts.size(ty));
        let locals = &mut self.linker.program.locals;
        locals.push(Local { name: name.into(), size });
        Operand::Address(Base::Local(locals.len() as u32 - 1), 0)
    }

    pub(super) fn guess(&mut self, ty: &Type, what: &str) -> Value {
        let reason = self.reason(what);
        let operand = match self.access(ty) {
            _ if *ty == Type::Void => Operand::Bits(0),
            Some(Access { scalar, .. }) => self.produce(|to| Instruction::Guess { to, scalar, reason }),
            None => {
                let address = self.local("a temporary", ty);
                self.emit(Instruction::Scramble { address, size: None, reason });
                address
            }
        };
        Value { ty: ty.clone(), operand }
    }
}
