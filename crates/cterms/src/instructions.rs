//! Single instructions.

use isat3_c::ir::{Access, Base, BitRange, Instruction, OFFSET, Operand, Scalar, arithmetic};
use isat3_term::{FloatOp, FloatValue, Op, Term, Word};

use crate::harness::Probe;
use crate::memory::Content;
use crate::translator::{Ended, Kind, Translator};
use crate::value::{DEVICE, NULL, Offset, Target, Value};

impl Translator<'_> {
    pub(crate) fn operand(&mut self, operand: Operand, scalar: Scalar) -> Value {
        match (operand, scalar) {
            (Operand::Register(register), _) => self.state.registers.get(&register).cloned().unwrap_or_else(|| {
                let guess = self.guess(scalar, &self.here("a variable that may have no value"));
                self.state.registers.entry(register).or_insert(guess).clone()
            }),
            (Operand::Bits(bits), Scalar::Int(word)) => Value::Number(self.fold.number(arithmetic::value(bits, word))),
            (Operand::Bits(bits), Scalar::Float(format)) => {
                Value::Number(self.fold.terms.float(FloatValue::from_bits(format, bits.into())))
            }
            (Operand::Bits(_), Scalar::Pointer) => self.guess(scalar, &self.here("a pointer that is not followed")),
            (Operand::Wide(place), _) => {
                Value::Number(self.fold.terms.float(self.program.wide_constants[place as usize]))
            }
            (Operand::Address(Base::Null, address), _) => {
                self.pointer_to(if address == 0 { NULL } else { DEVICE }, Offset::at(address as u64))
            }
            (Operand::Address(base, offset), _) => {
                let object = self.object_of(base);
                self.pointer_to(object, Offset::at(offset))
            }
        }
    }

    pub(crate) fn term(&mut self, operand: Operand, scalar: Scalar) -> Term {
        let value = self.operand(operand, scalar);
        let term = self.number(value, scalar);
        // A guess of unknown type is wider than any.
        if let Scalar::Int(word) = scalar { self.wrap(term, word) } else { term }
    }

    pub(crate) fn visit(&mut self, block: usize) {
        self.records.probes.push((block, Probe { guard: self.state.guard, extra: self.state.is_valid }));
    }

    pub(crate) fn step(&mut self, instruction: &Instruction) -> Result<(), Ended> {
        let result = match instruction {
            Instruction::Call(call) => self.call(call)?,
            _ if instruction.result().is_some() => Some(self.evaluate(instruction)),
            _ => {
                self.perform(instruction);
                None
            }
        };
        match (instruction.result(), result) {
            (Some(to), Some(value)) => _ = self.state.registers.insert(to, value),
            (Some(to), None) => _ = self.state.registers.remove(&to),
            _ => {}
        }
        Ok(())
    }

    fn evaluate(&mut self, instruction: &Instruction) -> Value {
        use Instruction::*;
        Value::Number(match *instruction {
            Copy { scalar, value, .. } => return self.operand(value, scalar),
            Guess { scalar, reason, .. } => {
                // What our library leaves open is of no use to a witness.
                if self.frames.last().is_some_and(|frame| self.program.function(frame.function).unit.is_none()) {
                    self.forbid(self.fold.yes);
                }
                return self.guess(scalar, self.program.reason(reason));
            }
            Either { scalar, operands, .. } => {
                let [early, late] = operands.map(|operand| self.operand(operand, scalar));
                let is_early =
                    if self.proves() { self.guess_truth(&self.here("the order of evaluation")) } else { self.fold.yes };
                return self.choose(is_early, early, late);
            }
            AnyNonzero { word, is_positive, reason, .. } => {
                let guess = self.guess_number(Scalar::Int(word), self.program.reason(reason));
                let (zero, one) = (self.fold.number(0), self.fold.number(1));
                let is_unfit = self.fold.apply(if is_positive { Op::LessEq } else { Op::Equal }, &[guess, zero]);
                self.fold.ite(is_unfit, one, guess)
            }
            Negate { format, value, .. } => {
                let term = self.term(value, Scalar::Float(format));
                self.fold.float(FloatOp::Neg, &[term])
            }
            Compute { operator, scalar, operands: [a, b], .. } => {
                let is_shift =
                    matches!(operator, isat3_c::ir::Arithmetic::ShiftLeft | isat3_c::ir::Arithmetic::ShiftRight);
                let (x, y) = (self.term(a, scalar), self.term(b, if is_shift { Scalar::Int(OFFSET) } else { scalar }));
                match scalar {
                    Scalar::Int(word) => self.compute_integer(operator, word, x, y),
                    Scalar::Float(format) => self.compute_float(operator, format, x, y),
                    Scalar::Pointer => unreachable!("pointers have their own instructions"),
                }
            }
            Compare { comparison, scalar, operands, .. } => {
                let holds = match scalar {
                    Scalar::Pointer => self.compare_pointers(comparison, operands),
                    _ => match (scalar, operands.map(|operand| self.term(operand, scalar))) {
                        (Scalar::Int(word), [x, y]) => self.compare_integers(comparison, word.width, x, y),
                        (_, [x, y]) => self.compare_floats(comparison, x, y),
                    },
                };
                self.fold.apply(Op::Indicator, &[holds])
            }
            Convert { from, into, value, .. } => return self.convert(from, into, value),
            Index { base, index, stride, length, .. } => {
                let index = self.term(index, Scalar::Int(OFFSET));
                return self.index(base, index, stride, length);
            }
            Distance { operands, .. } => self.distance(operands),
            Load { address, access, is_volatile, .. } => return self.load(address, access, is_volatile),
            LoadBits { address, range, is_volatile, .. } => {
                let byte = self.load_byte(address, is_volatile);
                self.field(byte, range)
            }
            _ => {
                let object =
                    self.unknown_object(Kind::Input { is_late: true }, &self.here("an array of variable length"));
                self.objects[object as usize].is_null = Some(self.fold.no);
                return self.pointer_to(object, Offset::at(0));
            }
        })
    }

    fn load_byte(&mut self, address: Operand, is_volatile: bool) -> Term {
        let byte = self.load(address, Access::BYTE, is_volatile);
        self.number(byte, Access::BYTE.scalar)
    }

    fn field(&mut self, byte: Term, range: BitRange) -> Term {
        let shifted = self.shift_right(byte, range.shift.into());
        if range.width == 0 {
            self.fold.number(0)
        } else {
            self.wrap(shifted, Word { width: range.width.into(), signed: false })
        }
    }

    fn convert(&mut self, from: Scalar, into: Scalar, operand: Operand) -> Value {
        let address = Word { width: 8 * u32::from(self.program.pointer_bytes), signed: false };
        if from == Scalar::Pointer {
            return match (&self.targets(operand)[..], into) {
                (&[Target { object: NULL | DEVICE, offset, is_stray: false, .. }], Scalar::Int(word))
                    if word.width <= address.width =>
                {
                    let total = self.total(offset);
                    Value::Number(self.wrap(total, word))
                }
                _ => self.guess(into, &self.here("the address in a pointer")),
            };
        }
        let term = self.term(operand, from);
        Value::Number(match (from, into) {
            (_, Scalar::Pointer) => {
                let address = self.wrap(term, address);
                return self.pointer_from(address);
            }
            (_, Scalar::Float(format)) => self.convert_to_float(from, format, term),
            (Scalar::Float(format), Scalar::Int(word)) => self.convert_to_integer(format, word, term),
            (_, Scalar::Int(word)) => self.wrap(term, word),
        })
    }

    fn perform(&mut self, instruction: &Instruction) {
        use Instruction::*;
        let (address, size, content) = match *instruction {
            Visit(block) => return self.visit(block),
            Store { address, access, value } => {
                let value = if access.scalar == Scalar::Pointer {
                    self.operand(value, access.scalar)
                } else {
                    Value::Number(self.term(value, access.scalar))
                };
                (address, Some(access.bytes.into()), Content::Value(access, value))
            }
            StoreBits { address, range, value } => {
                let (old, end) = (self.load_byte(address, false), range.shift + range.width);
                let new = self.term(value, Scalar::Int(Word { width: range.width.into(), signed: false }));
                let (low, high) = (
                    self.field(old, BitRange { shift: 0, width: range.shift }),
                    self.field(old, BitRange { shift: end, width: 8 - end }),
                );
                let shifted = [self.shift_left(new, range.shift.into()), self.shift_left(high, end.into())];
                let byte = shifted.into_iter().fold(low, |sum, part| self.fold.apply(Op::Add, &[sum, part]));
                (address, Some(1), Content::Value(Access::BYTE, Value::Number(byte)))
            }
            CopyBytes { to, from, size } => return self.copy(to, from, Offset::at(size)),
            Zero { address, size } => (address, Some(size), Content::Fill(self.fold.number(0))),
            Scramble { address, size, reason } => (address, size, Content::Guesses(self.program.reason(reason).into())),
            Declare(local) => {
                let reason =
                    self.here(&format!("'{}', which may have no value,", self.program.locals[local as usize].name));
                (Operand::Address(Base::Local(local), 0), None, Content::Guesses(reason.into()))
            }
            View { pointer, shape } => {
                for target in self
                    .targets(pointer)
                    .iter()
                    .filter(|target| target.offset == Offset::at(0) && self.program.shapes.size(shape) > Some(0))
                {
                    if let Some(source) = &mut self.objects[target.object as usize].source {
                        source.shape.get_or_insert(shape);
                    }
                }
                return;
            }
            Unknown { reason, ref blocks } => {
                blocks.iter().for_each(|&block| self.visit(block));
                return self.run_unknown_code(self.program.reason(reason));
            }
            _ => return,
        };
        self.store(address, self.fold.yes, size.map(Offset::at), &content);
    }
}
