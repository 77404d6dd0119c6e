//! Single instructions.

use isat3_c::ir::{Instruction, Source};

use crate::machine::{End, Frame, Machine};
use crate::memory::{Kind, Object};
use crate::value::{Content, DEVICE, Datum, ObjectId, STRAY, Slot, Value};

impl Machine<'_> {
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        frame: &Frame,
        instruction: &Instruction,
        line: u32,
        extra_objects: &mut Vec<ObjectId>,
    ) -> Result<(), End> {
        use Instruction::*;
        let (to, result) = match *instruction {
            Visit(block) => {
                self.observer.visit(block);
                return Ok(());
            }
            Copy { to, value, .. } => (to, self.value(frame, value)),
            Compute { to, operator, scalar, operands: [a, b] } => {
                (to, self.compute(frame, operator, scalar, self.value(frame, a), self.value(frame, b))?)
            }
            Compare { to, comparison, scalar, operands: [a, b], site } => {
                let mut operands = [self.value(frame, a), self.value(frame, b)];
                // Whichever float it is, it equals itself. That is how C tests for NaN.
                if matches!(operands[0].datum, Datum::Loose(..)) && a == b {
                    operands.iter_mut().for_each(|operand| operand.datum = Datum::Bits(0));
                }
                (to, self.compare(frame, comparison, scalar, operands, site))
            }
            Convert { to, from, into, value } => {
                let value = self.value(frame, value);
                (to, Value { datum: self.convert(frame, from, into, value.datum), ..value })
            }
            Index { to, base, index, stride, length } => {
                let (base, index) = (self.value(frame, base), self.value(frame, index));
                let datum = match (base.datum, index.datum) {
                    (Datum::Pointer(..), Datum::Bits(steps)) if length.is_some_and(|length| steps >= length) => {
                        Datum::Pointer(STRAY, 0)
                    }
                    (Datum::Pointer(object, offset), Datum::Bits(steps)) => {
                        let moved = (steps as i64).checked_mul(stride).and_then(|bytes| offset.checked_add(bytes));
                        let is_near = |moved: &i64| {
                            object == DEVICE
                                || moved.unsigned_abs() >> (8 * self.world.program.pointer_bytes - 1).min(28) == 0
                        };
                        moved.filter(is_near).map_or(Datum::Pointer(STRAY, 0), |moved| Datum::Pointer(object, moved))
                    }
                    _ => Datum::Unknown,
                };
                (to, Value { datum, origin: if index.origin == 0 { base.origin } else { index.origin } })
            }
            Load { to, address, access, is_volatile } => {
                (to, self.load(self.value(frame, address), access, is_volatile)?)
            }
            Store { address, access, value } => {
                return self.store(self.value(frame, address), access, self.value(frame, value));
            }
            _ => return self.rare_step(frame, instruction, line, extra_objects),
        };
        self.registers[frame.first_register + to as usize] = result;
        Ok(())
    }

    #[inline(never)]
    fn rare_step(
        &mut self,
        frame: &Frame,
        instruction: &Instruction,
        line: u32,
        extra_objects: &mut Vec<ObjectId>,
    ) -> Result<(), End> {
        use Instruction::*;
        let Some(to) = instruction.result() else { return self.perform(frame, instruction) };
        self.registers[frame.first_register + to as usize] = match *instruction {
            AnyNonzero { is_positive, .. } => Datum::Nonzero(is_positive.into()).into(),
            Either { operands: [a, b], .. } => {
                let (a, b) = (self.value(frame, a), self.value(frame, b));
                Value { datum: if a.datum == b.datum { a.datum } else { Datum::Unknown }, ..a }
            }
            Negate { format, value, .. } => {
                let value = self.value(frame, value);
                Value { datum: crate::floats::negate(value.datum, format), ..value }
            }
            Distance { operands: [a, b], .. } => {
                let (a, b) = (self.value(frame, a), self.value(frame, b));
                let datum = match (a.datum, b.datum) {
                    (Datum::Pointer(first, x), Datum::Pointer(second, y)) if first == second && first != STRAY => {
                        Datum::Bits(x.wrapping_sub(y) as u64)
                    }
                    _ => Datum::Unknown,
                };
                Value { datum, origin: self.either(a.origin, b.origin) }
            }
            LoadBits { address, range, is_volatile, .. } => {
                self.load_bits(self.value(frame, address), range, is_volatile)?
            }
            Allocate { size, .. } => {
                let size = self.value(frame, size);
                let Datum::Bits(size @ 1..=crate::memory::LONGEST_INPUT) = size.datum else {
                    return Err(self.blame(size.origin, End::Fault));
                };
                let id = self.allocate(Kind::Local, size);
                extra_objects.push(id);
                Datum::Pointer(id, 0).into()
            }
            Call(ref call) => self.call(frame, call, line)?,
            _ => Datum::Unknown.into(),
        };
        Ok(())
    }

    /// An instruction without a result.
    fn perform(&mut self, frame: &Frame, instruction: &Instruction) -> Result<(), End> {
        use Instruction::*;
        match *instruction {
            StoreBits { address, range, value } => {
                self.store_bits(self.value(frame, address), range, self.value(frame, value))?;
            }
            CopyBytes { to, from, size } => self.copy(self.value(frame, to), self.value(frame, from), size, true)?,
            Zero { address, size } => self.fill(self.value(frame, address), size, Slot::of(Content::Known))?,
            Scramble { address, size: Some(size), .. } => {
                self.fill(self.value(frame, address), size, Slot::of(Content::Unknown))?;
            }
            Scramble { address, size: None, .. } => {
                let address = self.value(frame, address);
                self.locate(address, 0, true)?;
                // How much of it is written is not known.
                self.history.obstacle = self
                    .history
                    .obstacle
                    .or(self.source_behind(address.datum).map(|_| "it writes a value that is not followed"));
                self.scramble(address.datum, false);
            }
            Declare(local) => self.objects[local.wrapping_add(frame.locals) as usize].slots.clear(),
            View { pointer, shape } => self.view(self.value(frame, pointer).datum, shape),
            Escape(value) => self.escaping.push(self.value(frame, value).datum),
            Unknown { ref blocks, .. } => {
                let runs_code = |datum: &Datum| match *datum {
                    Datum::Pointer(id, _) => matches!(self.objects[id as usize].kind, Kind::Function(_)),
                    _ => false,
                };
                if !blocks.is_empty() || self.escaping.iter().any(runs_code) {
                    return Err(End::Doubt);
                }
                self.history.obstacle = Some("it runs code that is not followed");
                std::mem::take(&mut self.escaping).into_iter().for_each(|address| self.scramble(address, true));
            }
            _ => {}
        }
        Ok(())
    }

    fn source_behind(&self, address: Datum) -> Option<Source> {
        if let Datum::Pointer(id, _) = address { self.source(id) } else { None }
    }

    /// An input that has no type yet takes that of its first use.
    fn view(&mut self, pointer: Datum, shape: isat3_c::ir::ShapeId) {
        let shapes = &self.world.program.shapes;
        if let Datum::Pointer(id, 0) = pointer
            && let Object { kind: Kind::Input(source @ Source { shape: None, .. }, _), slots, limit, extent, .. } =
                &mut self.objects[id as usize]
            && let Some(size @ 1..) = shapes.size(shape).filter(|_| slots.is_empty())
        {
            (source.shape, *limit, *extent) = (Some(shape), size.max(*limit), size.max(*extent));
            let ty = shapes.spelling(shape).unwrap_or_else(|| "void".into());
            source.name = source.name.as_ref().map(|name| format!("(({ty} *){name})").into());
        }
    }
}
