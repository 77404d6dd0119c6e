//! The interpreter.

use std::sync::{Arc, OnceLock};

use isat3_c::FloatModel;
use isat3_c::flow::Flow;
use isat3_c::ir::{Base, Class, Code, FunctionId, Key, Operand, Program, Ranges, Role, Source, Terminator, Unit};
use rustc_hash::FxHashMap;

use crate::coverage::Observer;
use crate::inputs::{Call, Holder, Read};
use crate::memory::{Kind, Object};
use crate::snapshot::History;
use crate::supply::Turn;
use crate::value::{Datum, ObjectId, Origin, Slot, Value};

const DEEPEST_CALL: usize = 100;

/// What all runs share.
pub struct World<'a> {
    pub program: &'a Program,
    pub flow: &'a Flow,
    pub ranges: &'a Ranges,
    pub(crate) images: Vec<OnceLock<Vec<Slot>>>,
    /// The entries that a supplied function may call.
    pub(crate) handlers: Vec<FunctionId>,
}

impl<'a> World<'a> {
    pub fn new(program: &'a Program, flow: &'a Flow, ranges: &'a Ranges) -> Self {
        let images = program.globals.iter().map(|_| OnceLock::new()).collect();
        World { program, flow, ranges, images, handlers: crate::handlers::handlers(program, flow) }
    }
}

/// How a call ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Return,
    /// By `abort`, `exit(0)` or a supplied function that never returns.
    Halt,
    /// By `exit` with another status, or a failed assumption.
    Failure,
    /// The way on depends on something that is not known.
    Doubt,
    OutOfFuel,
    /// What comes next is undefined.
    Fault,
}

pub struct Machine<'a> {
    pub world: &'a World<'a>,
    pub objects: Vec<Object>,
    /// How many objects every run has.
    pub(crate) fixed: usize,
    /// Those among them that have slots.
    pub(crate) touched: Vec<ObjectId>,
    pub(crate) spare_slots: Vec<Vec<Slot>>,
    pub(crate) history: History,
    pub(crate) registers: Vec<Value>,
    depth: usize,
    pub(crate) is_in_handler: bool,
    /// The objects that the code just ahead, which is not followed, gets to see.
    pub(crate) escaping: Vec<Datum>,

    pub(crate) call: Arc<Call>,
    pub reads: Vec<Read>,
    pub turns: Vec<Turn>,
    /// What supplied functions have written, with the offset of its start.
    pub(crate) supplies: Vec<(Source, Holder, usize)>,
    pub(crate) occurrences: FxHashMap<Key, u64>,
    pub(crate) steps: u64,
    /// The steps of all calls so far.
    pub work: u64,

    pub(crate) observer: Observer,
    pub makes_names: bool,
    pub(crate) tracks_origins: bool,
    /// Picks among the origins of an operation's operands.
    pub(crate) salt: u64,
    /// An input that had a part in the fault.
    pub(crate) culprit: Origin,
    /// The function and the line at which the last call has ended without returning.
    pub(crate) stopped_at: Option<(FunctionId, u32)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub function: FunctionId,
    pub model: FloatModel,
    /// The key of the call's site.
    pub context: Key,
    pub first_register: usize,
    /// Added to the number of a local, it gives its object.
    pub locals: ObjectId,
}

impl<'a> Machine<'a> {
    pub fn new(world: &'a World<'a>) -> Self {
        let objects = world.fixed_objects();
        let (touched, spare_slots, history, registers, escaping, reads, turns, supplies, occurrences) =
            Default::default();
        Machine {
            world,
            fixed: objects.len(),
            objects,
            touched,
            spare_slots,
            history,
            registers,
            depth: 0,
            is_in_handler: false,
            escaping,
            call: Call::new(0, 0).into(),
            reads,
            turns,
            supplies,
            occurrences,
            steps: 0,
            work: 0,
            observer: Observer::new(world.program),
            makes_names: !world.ranges.is_empty(),
            tracks_origins: false,
            salt: 0,
            culprit: 0,
            stopped_at: None,
        }
    }

    /// Why a test driver cannot make the calls so far.
    pub fn obstacle(&self) -> Option<&'static str> {
        self.history.obstacle
    }

    /// Goes on from what is in memory, which must be from a snapshot or a call that has returned.
    pub fn run(&mut self, call: &Arc<Call>) -> End {
        self.tidy();
        (self.call, self.steps, self.depth, self.culprit) = (call.clone(), 0, 0, 0);
        (self.stopped_at, self.is_in_handler) = (None, false);
        self.reads.clear();
        self.turns.clear();
        self.supplies.clear();
        self.occurrences.clear();
        self.registers.clear();
        self.escaping.clear();
        self.observer.start();
        let end = self.enter(call.root).err().unwrap_or(End::Return);
        self.work += self.steps + 50;
        end
    }

    fn enter(&mut self, root: FunctionId) -> Result<(), End> {
        let program = self.world.program;
        let (function, code) = (program.function(root), program.code(root).ok_or(End::Doubt)?);
        if function.role == Role::Interrupt {
            self.history.obstacle = Some("it needs an interrupt");
        }
        for (place, (parameter, passing)) in
            code.parameters.iter().zip(&program.signature(function.signature).parameters).enumerate()
        {
            let (key, name) = (Key::parameter(place), self.makes_names.then(|| parameter.name.clone()));
            let argument = match passing.class {
                Class::Scalar(access) => self.read(
                    key,
                    Holder::Parameter(place),
                    Unit { offset: 0, access, shape: Some(passing.shape) },
                    name,
                    0,
                ),
                Class::Memory(Some(size)) => {
                    let id = self.allocate(
                        Kind::Input(
                            Source { key, shape: Some(passing.shape), is_array: false, name: name.map(Arc::from) },
                            0,
                        ),
                        size,
                    );
                    let (datum, unit) =
                        (Datum::Pointer(id, 0), Unit { offset: 0, access: program.pointer(), shape: None });
                    self.objects[id as usize].extent = size;
                    self.reads.push(Read {
                        key,
                        holder: Holder::Parameter(place),
                        unit,
                        bits: 1,
                        datum,
                        names: Vec::new(),
                        name: None,
                    });
                    datum.into()
                }
                _ => return Err(End::Doubt),
            };
            self.registers.push(argument);
        }
        let result = self.execute(root, code, Key::default(), 0, None)?;
        self.hand_over(result.datum);
        self.settle_supplies();
        Ok(())
    }

    /// Calls a function that has code. A result in memory is copied to `destination`.
    pub(crate) fn call_code(
        &mut self,
        callee: FunctionId,
        code: &Code,
        call: &isat3_c::ir::Call,
        frame: &Frame,
        line: u32,
    ) -> Result<Value, End> {
        let first = self.registers.len();
        for &argument in &call.arguments[..code.parameters.len()] {
            self.registers.push(self.value(frame, argument));
        }
        let destination = match self.world.program.signature(call.signature).result.class {
            Class::Memory(size) => Some((self.value(frame, call.destination), size.ok_or(End::Doubt)?)),
            _ => None,
        };
        self.execute(callee, code, frame.context.site(frame.function, line), first, destination)
    }

    /// The arguments are the registers from `arguments` on.
    pub(crate) fn execute(
        &mut self,
        function: FunctionId,
        code: &Code,
        context: Key,
        arguments: usize,
        destination: Option<(Value, u64)>,
    ) -> Result<Value, End> {
        self.depth += 1;
        if self.depth > DEEPEST_CALL {
            return Err(End::OutOfFuel);
        }
        let (first_register, first_object) = (self.registers.len(), self.objects.len() as ObjectId);
        let frame = Frame {
            function,
            model: self.world.flow.float_model(code),
            context,
            first_register,
            locals: first_object.wrapping_sub(code.locals.start),
        };
        self.registers.resize(first_register + code.registers as usize, Datum::Unknown.into());
        self.steps += u64::from(code.registers) / 8 + 2 * code.locals.len() as u64;
        for (place, parameter) in code.parameters.iter().enumerate() {
            self.registers[first_register + parameter.register as usize] = self.registers[arguments + place];
        }
        for local in code.locals.clone() {
            self.allocate(Kind::Local, self.world.program.locals[local as usize].size.unwrap_or(0));
        }
        let (mut label, mut extra_objects) = (0, Vec::new());
        let result = loop {
            let block = &code.blocks[label as usize];
            self.steps += 1 + block.instructions.len() as u64;
            if self.steps > self.call.fuel {
                return Err(End::OutOfFuel);
            }
            for (instruction, line) in &block.instructions {
                if let Err(end) = self.step(&frame, instruction, *line, &mut extra_objects) {
                    self.stopped_at.get_or_insert((function, *line));
                    return Err(end);
                }
            }
            label = match block.terminator {
                Terminator::Jump(next) => next,
                Terminator::Branch { test, labels, .. } => match self.registers[first_register + test as usize] {
                    Value { datum: Datum::Bits(truth), .. } => labels[usize::from(truth != 0)],
                    Value { origin, .. } => {
                        self.stopped_at = block.instructions.last().map(|step| (function, step.1));
                        return Err(self.blame(origin, End::Doubt));
                    }
                },
                Terminator::Return(result) => {
                    break result.map_or(Datum::Unknown.into(), |result| self.value(&frame, result));
                }
                Terminator::Stop => return Err(End::Failure),
            };
        };
        if let Some((destination, size)) = destination {
            self.copy(destination, result, size, true)?;
        }
        (first_object..first_object + code.locals.len() as ObjectId)
            .chain(extra_objects)
            .for_each(|id| self.release(id));
        self.registers.truncate(arguments);
        self.depth -= 1;
        Ok(result)
    }

    pub(crate) fn blame(&mut self, origin: Origin, end: End) -> End {
        self.culprit = origin;
        end
    }

    #[inline(always)]
    pub(crate) fn value(&self, frame: &Frame, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.registers[frame.first_register + register as usize],
            Operand::Bits(bits) => Datum::Bits(bits).into(),
            Operand::Address(Base::Local(id), offset) => Datum::Pointer(id.wrapping_add(frame.locals), offset).into(),
            constant => self.world.constant(constant).into(),
        }
    }

    #[inline(always)]
    pub(crate) fn either(&mut self, a: Origin, b: Origin) -> Origin {
        if a == 0 || b == 0 {
            return a | b;
        }
        self.salt = self.salt.rotate_left(1);
        if self.salt & 1 == 0 { a } else { b }
    }
}
