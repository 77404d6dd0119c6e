//! The body of a function, block by block in the order of the text.

use std::collections::BTreeMap;
use std::rc::Rc;

use isat3_c::ir::{Code, FunctionId, Key, Label, Operand, Register, Scalar, Terminator};
use isat3_term::Word;

use crate::memory::START;
use crate::translator::{Ended, Frame, State, Translator};
use crate::value::Value;

/// It carries the result to the end of the function.
const RESULT: Register = Register::MAX;

pub struct Layout {
    /// The last block of each loop, by its first. Loops nest.
    pub loops: BTreeMap<Label, Label>,
    /// For each register, the first and the last block in which it may matter.
    lives: Vec<(Label, Label)>,
}

impl Layout {
    fn of(code: &Code) -> Layout {
        let (mut loops, mut lives) = (BTreeMap::new(), vec![(Label::MAX, 0); code.registers as usize]);
        code.parameters.iter().for_each(|parameter| lives[parameter.register as usize] = (0, 0));
        for (label, block) in (0..).zip(&code.blocks) {
            loops
                .extend(block.terminator.successors().iter().filter(|&&next| next <= label).map(|&head| (head, label)));
            let steps = block.instructions.iter().flat_map(|(instruction, _)| {
                instruction.operands().into_iter().chain(instruction.result().map(Operand::Register))
            });
            for operand in steps.chain(block.terminator.operand()) {
                if let Operand::Register(register) = operand {
                    lives[register as usize] = (lives[register as usize].0.min(label), label);
                }
            }
        }
        for head in loops.keys().rev().copied().collect::<Vec<_>>() {
            let end = loops.range(head..=loops[&head]).map(|inner| *inner.1).max();
            loops.extend(end.map(|end| (head, end)));
        }
        // What is set before a loop and used in it lasts through the loop. So does a variable that only the loop names.
        for (register, (first, last)) in (0..).zip(&mut lives).filter(|(_, life)| life.0 <= life.1) {
            let is_variable = || code.variables.binary_search(&register).is_ok();
            if *first < *last || is_variable() {
                *last = loops
                    .range(*first..=*last)
                    .filter(|(head, _)| **head > *first || is_variable())
                    .map(|inner| *inner.1)
                    .fold(*last, Label::max);
            }
        }
        Layout { loops, lives }
    }

    pub fn is_live(&self, register: Register, label: Label) -> bool {
        self.lives.get(register as usize).is_none_or(|&(first, last)| first <= label && label <= last)
    }
}

/// One call of a function.
pub struct Activation<'c> {
    pub code: &'c Code,
    pub layout: Rc<Layout>,
    /// The paths that wait at each label. That after the last block is the function's end.
    pub waiting: BTreeMap<Label, Vec<State>>,
    result: Scalar,
    /// The branches that had a constant test, with the label that they did not take.
    pub settled: Vec<(Label, Label)>,
}

impl Translator<'_> {
    pub(crate) fn join(&mut self, mut states: Vec<State>) -> Option<State> {
        let mut total = states.pop()?;
        while let Some(state) = states.pop() {
            let (guard, is_it) = self.guards.join(&mut self.fold, state.guard, total.guard);
            (total.guard, total.is_valid) = (guard, self.fold.ite(is_it, state.is_valid, total.is_valid));
            self.spend((total.registers.len() + total.memory.len()) as u64 / 8);
            for register in total
                .registers
                .keys()
                .chain(state.registers.keys().filter(|register| !total.registers.contains_key(register)))
                .copied()
                .collect::<Vec<_>>()
            {
                let value = match (state.registers.get(&register).cloned(), total.registers.remove(&register)) {
                    (Some(own), Some(other)) => self.choose(is_it, own, other),
                    (own, other) => {
                        let known = own.as_ref().or(other.as_ref()).expect("one side has it");
                        let guess = self.guess_like(known, &self.here("a variable that may have no value"));
                        self.choose(is_it, own.unwrap_or(guess.clone()), other.unwrap_or(guess))
                    }
                };
                total.registers.insert(register, value);
            }
            state.memory.keys().for_each(|&space| _ = total.memory.entry(space).or_insert(START));
            for (space, version) in &mut total.memory {
                *version = self.memory.choice(is_it, state.memory.get(space).copied().unwrap_or(START), *version);
            }
        }
        Some(total)
    }

    /// Runs the function, and then `finish` while its variables still exist.
    pub(crate) fn activate(
        &mut self,
        function: FunctionId,
        context: Key,
        arguments: Vec<Value>,
        finish: &mut dyn FnMut(&mut Self, Option<Value>),
    ) -> Result<(), Ended> {
        let code = self.program.code(function).ok_or(Ended)?;
        let layout = self.layouts.entry(function).or_insert_with(|| Layout::of(code).into()).clone();
        let outer = std::mem::replace(
            &mut self.state.registers,
            code.parameters.iter().map(|parameter| parameter.register).zip(arguments).collect(),
        );
        self.frames.push(Frame {
            function,
            model: self.flow.float_model(code),
            context,
            locals: Default::default(),
            line: 0,
        });
        // Loops tell the objects that they make by their numbers.
        code.locals.clone().for_each(|local| _ = self.object_of(isat3_c::ir::Base::Local(local)));
        let (result, end) = (
            self.program.signature(self.program.function(function).signature).result.class.scalar(),
            code.blocks.len() as Label,
        );
        let mut activation =
            Activation { code, layout, waiting: [(0, vec![self.state.clone()])].into(), result, settled: Vec::new() };
        self.run_blocks(&mut activation, 0, end - 1, false);
        let returned = self.join(activation.waiting.remove(&end).unwrap_or_default()).filter(|_| !self.is_given_up);
        let frame = self.frames.pop().expect("it was pushed above");
        self.state = returned.ok_or(Ended)?;
        let result = std::mem::replace(&mut self.state.registers, outer).remove(&RESULT);
        finish(self, result);
        frame.locals.values().for_each(|object| _ = self.state.memory.remove(object));
        Ok(())
    }

    /// If it `is_iteration`, a loop that starts at the first block is the one being run.
    pub(crate) fn run_blocks(&mut self, activation: &mut Activation, first: Label, last: Label, is_iteration: bool) {
        let mut label = first;
        while let Some((&next, _)) =
            activation.waiting.range(label..).next().filter(|next| *next.0 <= last && !self.is_given_up)
        {
            let mut loops = activation.layout.loops.range(label..=next).map(|(&head, &end)| (head, end));
            match loops.find(|&(head, end)| next <= end && !(is_iteration && head == first)) {
                Some((head, end)) => {
                    self.run_loop(activation, head, end);
                    label = end + 1;
                }
                None => {
                    _ = self.run_block(activation, next);
                    label = next + 1;
                }
            }
        }
    }

    fn run_block(&mut self, activation: &mut Activation, label: Label) -> Result<(), Ended> {
        let block = &activation.code.blocks[label as usize];
        self.state = self.join(activation.waiting.remove(&label).unwrap_or_default()).ok_or(Ended)?;
        for (instruction, line) in &block.instructions {
            self.frames.last_mut().expect("a function runs").line = *line;
            self.spend(1).then_some(()).ok_or(Ended)?;
            self.step(instruction)?;
        }
        let mut exits = Vec::new();
        match block.terminator {
            Terminator::Jump(next) => exits.push((next, self.state.guard)),
            Terminator::Branch { test, labels, condition } => {
                let flag = self.term(Operand::Register(test), Scalar::Int(Word { width: 16, signed: true }));
                let holds = self.fold.is_nonzero(flag);
                for (outcome, literal) in [(true, holds), (false, self.fold.not(holds))] {
                    match self.guards.child(&mut self.fold, self.state.guard, literal, Some((condition, outcome))) {
                        Some(guard) => exits.push((labels[usize::from(outcome)], guard)),
                        None => activation.settled.push((label, labels[usize::from(outcome)])),
                    }
                }
            }
            Terminator::Return(result) => {
                let value = result.map(|result| (RESULT, self.operand(result, activation.result)));
                self.state.registers = value.into_iter().collect();
                exits.push((activation.code.blocks.len() as Label, self.state.guard));
            }
            Terminator::Stop => {}
        }
        self.spend(1 + (self.state.registers.len() + self.state.memory.len()) as u64 / 16);
        for (next, guard) in exits {
            let live = self.state.registers.iter().filter(|(register, _)| activation.layout.is_live(**register, next));
            let registers = live.map(|(register, value)| (*register, value.clone())).collect();
            activation.waiting.entry(next).or_default().push(State {
                guard,
                registers,
                memory: self.state.memory.clone(),
                ..self.state
            });
        }
        Ok(())
    }
}
