//! Calls: of the program's own functions, and of the library's.

use isat3_c::ir::{Body, Call, Class, Library, Scalar, Shape, Signature};

use crate::machine::{End, Frame, Machine};
use crate::memory::Kind;
use crate::supply::Stub;
use crate::value::{Content, Datum, NULL, Slot, Value};

const LARGEST_ALLOCATION: u64 = 1 << 20;
/// In steps.
const MATH_COST: u64 = 12;

impl Machine<'_> {
    pub(crate) fn call(&mut self, frame: &Frame, call: &Call, line: u32) -> Result<Value, End> {
        let (program, callee) = (self.world.program, self.value(frame, call.callee));
        let (Datum::Pointer(object, 0), signature) = (callee.datum, program.signature(call.signature)) else {
            return Err(End::Doubt);
        };
        let id = match &self.objects[object as usize].kind {
            &Kind::Function(id) => id,
            Kind::Callback(source) => {
                return self.supply(Stub::Callback(object), source.name.clone(), frame, call, line);
            }
            _ => return Err(self.blame(callee.origin, End::Fault)),
        };
        let function = program.function(id);
        let arguments =
            |machine: &Self| call.arguments.iter().map(|&argument| machine.value(frame, argument)).collect::<Vec<_>>();
        match &function.body {
            Body::Code(code) if signature.suits(program.signature(function.signature)) => {
                self.call_code(id, code, call, frame, line)
            }
            Body::Library(_) if let Some(library) = program.library(id, call.signature) => {
                if function.name.ends_with("trap") {
                    self.history.obstacle = Some("it ends in a trap");
                }
                self.call_library(frame, library, signature, &arguments(self))
            }
            Body::Undefined if !function.is_replaceable => {
                let result = self.supply(
                    Stub::Function(id),
                    self.makes_names.then(|| function.name.as_str().into()),
                    frame,
                    call,
                    line,
                )?;
                if function.never_returns { Err(End::Halt) } else { Ok(result) }
            }
            Body::System | Body::Library(_) if !function.never_returns => {
                self.call_system(signature, &arguments(self), self.value(frame, call.destination))
            }
            _ => Err(End::Doubt),
        }
    }

    /// It is taken to return, and to change only what its arguments lead to.
    fn call_system(&mut self, signature: &Signature, arguments: &[Value], destination: Value) -> Result<Value, End> {
        let is_float = |class: Class| matches!(class.scalar(), Scalar::Float(_));
        let is_arithmetic = signature.parameters.iter().any(|passing| is_float(passing.class))
            && signature.parameters.iter().all(|passing| passing.class.scalar() != Scalar::Pointer);
        if !is_arithmetic {
            self.history.obstacle = Some("it calls a function of the system that is not followed");
        }
        for (argument, passing) in arguments.iter().zip(&signature.parameters) {
            match (argument.datum, &self.world.program.shapes[passing.shape]) {
                (Datum::Pointer(id, _), _) if matches!(self.objects[id as usize].kind, Kind::Function(_)) => {
                    return Err(End::Doubt);
                }
                (address, Shape::Pointer { is_constant: false, .. }) => self.scramble(address, true),
                _ => {}
            }
        }
        self.scramble(destination.datum, false);
        Ok(Datum::Unknown.into())
    }

    fn call_library(
        &mut self,
        frame: &Frame,
        library: Library,
        signature: &Signature,
        arguments: &[Value],
    ) -> Result<Value, End> {
        let mut number = |place: usize| match arguments.get(place) {
            Some(&Value { datum: Datum::Bits(bits), origin }) => {
                self.culprit = origin;
                Ok(bits)
            }
            _ => Err(End::Doubt),
        };
        let datum = match library {
            Library::Math(math) => {
                let Scalar::Float(format) = signature.result.class.scalar() else { return Err(End::Doubt) };
                let data: Vec<Datum> = arguments.iter().map(|argument| argument.datum).collect();
                self.steps += if format.width() > 64 { crate::floats::WIDE_COST } else { MATH_COST };
                let origin = arguments.iter().fold(0, |origin, argument| self.either(origin, argument.origin));
                return Ok(Value { datum: crate::math::call(&frame.model, math, format, &data), origin });
            }
            Library::Move { .. } | Library::Fill => {
                let (size, byte) = (
                    number(2)?,
                    number(1).map(|byte| Slot {
                        byte: byte as u8,
                        origin: arguments[1].origin,
                        ..Slot::of(Content::Known)
                    }),
                );
                let done = match library {
                    _ if matches!(arguments[0].datum, Datum::Pointer(NULL, _)) => Err(End::Fault),
                    Library::Move { may_overlap } => self.copy(arguments[0], arguments[1], size, may_overlap),
                    _ => self.fill(arguments[0], size, byte.unwrap_or(Slot::of(Content::Unknown))),
                };
                done.map_err(|end| {
                    self.blame(if arguments[2].origin == 0 { self.culprit } else { arguments[2].origin }, end)
                })?;
                return Ok(arguments[0]);
            }
            Library::Allocate { is_zeroed } => {
                let size = number(0)?.saturating_mul(if is_zeroed { number(1)? } else { 1 });
                if !(1..=LARGEST_ALLOCATION).contains(&size) {
                    return Err(End::Doubt);
                }
                if self.chooses(frame.context.site(frame.function, 0), "malloc") {
                    self.history.obstacle = Some("it needs an allocation to fail");
                    return Ok(Value { datum: Datum::Pointer(NULL, 0), origin: self.last_origin() });
                }
                let address =
                    Value { datum: Datum::Pointer(self.allocate(Kind::Heap, size), 0), origin: self.last_origin() };
                self.fill(address, if is_zeroed { size } else { 0 }, Slot::of(Content::Known))?;
                return Ok(address);
            }
            Library::Free => {
                match arguments[0].datum {
                    Datum::Pointer(NULL, 0) => {}
                    Datum::Pointer(id, 0) => match self.objects[id as usize].kind {
                        Kind::Heap => self.release(id),
                        // The driver needs to know what it was.
                        Kind::Input(ref source, _) if source.is_array && self.objects[id as usize].is_writable => {
                            (self.objects[id as usize].limit, self.objects[id as usize].is_writable) = (0, false);
                        }
                        _ => return Err(End::Fault),
                    },
                    _ => return Err(End::Fault),
                }
                Datum::Unknown
            }
            Library::Halt { is_exit } => {
                return Err(if !is_exit || number(0) == Ok(0) { End::Halt } else { End::Failure });
            }
            Library::ErrorNumber => Datum::Pointer(self.allocate(Kind::Local, 4), 0),
            Library::Harmless { stream } => {
                for (place, argument) in arguments.iter().enumerate() {
                    match argument.datum {
                        // Only `fflush` takes a null stream.
                        Datum::Pointer(NULL, _) if Some(place) == stream && arguments.len() > 1 => {
                            return Err(self.blame(argument.origin, End::Fault));
                        }
                        Datum::Pointer(NULL, _) | Datum::Unknown if Some(place) == stream => {}
                        Datum::Pointer(id, _) if matches!(self.objects[id as usize].kind, Kind::Global(id) if self.world.program.global(id).is_string) =>
                            {}
                        _ if signature.parameters[place].class.scalar() == Scalar::Pointer => {
                            self.history.obstacle = Some("it prints through a pointer, which is not followed")
                        }
                        _ => {}
                    }
                }
                Datum::Unknown
            }
        };
        Ok(datum.into())
    }
}
