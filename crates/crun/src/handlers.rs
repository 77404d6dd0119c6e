//! Code that starts a transfer often waits for a handler to set a volatile variable. Unknown code may call any entry,
//! so a supplied function may call that handler.

use isat3_c::flow::{Flow, Targets};
use isat3_c::ir::{Access, Base, FunctionId, Instruction, Key, Program, Role, Unit};

use crate::inputs::Holder;
use crate::machine::{End, Machine};

/// The entries without parameters that write a static variable which is read as a volatile one.
pub fn handlers(program: &Program, flow: &Flow) -> Vec<FunctionId> {
    let mut awaited = Targets::new();
    for (&function, code) in flow.effects.keys().filter_map(|function| Some((function, program.code(*function)?))) {
        for (instruction, _) in code.blocks.iter().flat_map(|block| &block.instructions) {
            if let Instruction::Load { address, is_volatile: true, .. }
            | Instruction::LoadBits { address, is_volatile: true, .. } = instruction
            {
                awaited.extend(flow.targets(program, function, *address));
            }
        }
    }
    awaited.retain(|base| matches!(base, Base::Global(_)) && !flow.exposed.contains(base));
    let is_handler = |&id: &FunctionId| {
        program.code(id).is_some_and(|code| code.parameters.is_empty())
            && program.function(id).name != "main"
            && !flow.closure(id).writes.is_disjoint(&awaited)
    };
    program.entries.iter().copied().filter(|_| !awaited.is_empty() && !program.is_snippet).filter(is_handler).collect()
}

impl Machine<'_> {
    /// At the start of the latest turn, which has this key.
    pub(crate) fn call_handler(&mut self, turn: Key) -> Result<(), End> {
        let (world, key) = (self.world, turn.child(u64::MAX - 1));
        if world.handlers.is_empty() || self.is_in_handler || !self.flag(key, None) {
            return Ok(());
        }
        self.read(key.child(0), Holder::Nobody, Unit { offset: 0, access: Access::BYTE, shape: None }, None, 0);
        let handler = world.handlers[self.reads.last().map_or(0, |read| read.bits as usize) % world.handlers.len()];
        self.turns.last_mut().expect("a turn has begun").handler = Some(handler);
        self.history.blemishes += 1;
        if world.program.function(handler).role == Role::Interrupt {
            self.history.obstacle = Some("it needs an interrupt");
        }
        self.is_in_handler = true;
        self.execute(handler, world.program.code(handler).ok_or(End::Doubt)?, key, self.registers.len(), None)?;
        self.is_in_handler = false;
        Ok(())
    }
}
