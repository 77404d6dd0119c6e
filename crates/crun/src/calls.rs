//! Calls: of the program's own functions, and of the library's.

use isat3_c::ir::{Body, Call, Library, Scalar, Signature};

use crate::machine::{End, Frame, Machine};
use crate::memory::Kind;
use crate::supply::Stub;
use crate::value::{Content, Datum, NULL, Slot, Value};

pub const LARGEST_ALLOCATION: u64 = 1 << 20;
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
                match library {
                    Library::Harmless { .. } if matches!(function.name.as_str(), "rand" | "clock") => {
                        self.call_system(&function.name, frame, call, line)
                    }
                    _ => self.call_library(frame, library, signature, &arguments(self)),
                }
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
                self.call_system(&function.name, frame, call, line)
            }
            _ => Err(End::Doubt),
        }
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
                let address = self.allocate_heap(frame.context.site(frame.function, 0), "malloc", size);
                if is_zeroed && address.datum != Datum::Pointer(NULL, 0) {
                    self.fill(address, size, Slot::of(Content::Known))?;
                }
                return Ok(address);
            }
            Library::Free => self.free(arguments[0].datum).map(|()| Datum::Unknown)?,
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
