//! Functions of the system that are not followed. Where the world decides their results, a witness may choose among
//! those that the standards name.

use isat3_c::ir::{Access, Call, Class, Key, Scalar, Shape, Source, Unit, arithmetic};
use isat3_term::Word;

use crate::calls::LARGEST_ALLOCATION;
use crate::inputs::Holder;
use crate::machine::{End, Frame, Machine};
use crate::memory::Kind;
use crate::value::{Datum, NULL, Value};

#[derive(Clone, Copy)]
enum Outcome {
    /// This value, or -1 for a failure.
    Status(u64),
    /// The argument at this place, or else this value. It may fill the buffer that another argument leads to.
    Count { place: usize, failure: i64, buffer: Option<usize> },
    /// Any number of so many bits.
    Number(u32),
    /// A pointer to nothing that the program may read, or null.
    Handle,
}

fn outcome(name: &str) -> Option<Outcome> {
    Some(match name {
        "close" | "fclose" | "fseek" | "ioctl" | "fcntl" | "usleep" | "nanosleep" | "tcgetattr" | "tcsetattr"
        | "tcflush" | "stat" | "fstat" | "access" | "unlink" | "bind" | "connect" | "listen" | "setsockopt" => {
            Outcome::Status(0)
        }
        "open" | "socket" | "accept" => Outcome::Status(3),
        "read" | "recv" => Outcome::Count { place: 2, failure: -1, buffer: Some(1) },
        "write" | "send" => Outcome::Count { place: 2, failure: -1, buffer: None },
        "fread" => Outcome::Count { place: 2, failure: 0, buffer: Some(0) },
        "fwrite" => Outcome::Count { place: 2, failure: 0, buffer: None },
        "getchar" | "getc" | "fgetc" => Outcome::Number(8),
        "rand" => Outcome::Number(15),
        "random" | "time" | "clock" => Outcome::Number(31),
        "fopen" => Outcome::Handle,
        _ => return None,
    })
}

impl Machine<'_> {
    /// It is taken to return, and to change only what its arguments lead to.
    pub(crate) fn call_system(&mut self, name: &str, frame: &Frame, call: &Call, line: u32) -> Result<Value, End> {
        let (program, site) = (self.world.program, frame.context.site(frame.function, line));
        let signature = program.signature(call.signature);
        let arguments: Vec<Value> = call.arguments.iter().map(|&argument| self.value(frame, argument)).collect();
        if let ("realloc", &[old, size]) = (name, &arguments[..]) {
            return self.reallocate(site, old, size);
        }
        let takes = |is_it: fn(Scalar) -> bool| signature.parameters.iter().any(|it| is_it(it.class.scalar()));
        if !takes(|scalar| matches!(scalar, Scalar::Float(_))) || takes(|scalar| scalar == Scalar::Pointer) {
            self.history.obstacle = Some("it calls a function of the system that is not followed");
        }
        let chosen = outcome(name);
        for (place, (argument, passing)) in arguments.iter().zip(&signature.parameters).enumerate() {
            match (argument.datum, &program.shapes[passing.shape], chosen) {
                (Datum::Pointer(id, _), ..) if matches!(self.objects[id as usize].kind, Kind::Function(_)) => {
                    return Err(End::Doubt);
                }
                (.., Some(Outcome::Count { buffer, .. })) if buffer == Some(place) => {}
                (address, Shape::Pointer { is_constant: false, .. }, _) => self.scramble(address, true),
                _ => {}
            }
        }
        self.scramble(self.value(frame, call.destination).datum, false);
        match (chosen, signature.result.class) {
            (Some(chosen), Class::Scalar(access)) => self.choose_outcome(name, site, chosen, access, &arguments),
            _ => Ok(Datum::Unknown.into()),
        }
    }

    fn choose_outcome(
        &mut self,
        name: &str,
        site: Key,
        outcome: Outcome,
        access: Access,
        arguments: &[Value],
    ) -> Result<Value, End> {
        let (key, shown) = (self.occurrence(site), self.makes_names.then(|| format!("{name}()")));
        let (success, failure) = match (outcome, access.scalar) {
            (Outcome::Number(width), Scalar::Int(word)) if width < word.width => {
                let access = Access { scalar: Scalar::Int(Word { width, signed: false }), ..access };
                return Ok(self.read(key, Holder::Device, Unit { offset: 0, access, shape: None }, shown, 0));
            }
            (Outcome::Handle, Scalar::Pointer) => {
                (Datum::Pointer(self.allocate(Kind::Heap, 0), 0), Datum::Pointer(NULL, 0))
            }
            (Outcome::Status(bits), Scalar::Int(word)) => {
                (Datum::Bits(bits), Datum::Bits(arithmetic::wrap(u64::MAX, word)))
            }
            (Outcome::Count { place, failure, .. }, Scalar::Int(word)) if place < arguments.len() => {
                (arguments[place].datum, Datum::Bits(arithmetic::wrap(failure as u64, word)))
            }
            _ => return Ok(Datum::Unknown.into()),
        };
        let fails = self.flag(key, None);
        let result = Value { datum: if fails { failure } else { success }, origin: self.last_origin() };
        if let (Some(read), true) = (self.reads.last_mut(), fails) {
            (read.name, read.datum) = (shown, failure);
        }
        if let Outcome::Count { place, buffer: Some(buffer), .. } = outcome {
            let size =
                |place: usize| if let Datum::Bits(size) = arguments[place].datum { Ok(size) } else { Err(End::Doubt) };
            let bytes = size(place)?.saturating_mul(if buffer == 0 { size(1)? } else { 1 });
            let (id, range) = self.locate(arguments[buffer], bytes, true)?;
            let name = self.makes_names.then(|| format!("(what {name} reads)").into());
            let source = Source { key: key.argument(buffer), shape: None, is_array: true, name };
            self.receive(id, range, source, !fails);
        }
        Ok(result)
    }

    fn reallocate(&mut self, site: Key, old: Value, size: Value) -> Result<Value, End> {
        let (Datum::Pointer(id, 0), Datum::Bits(size @ 1..=LARGEST_ALLOCATION)) = (old.datum, size.datum) else {
            return Err(End::Doubt);
        };
        let kept = match self.objects[id as usize].kind {
            _ if id == NULL => 0,
            Kind::Heap => self.objects[id as usize].limit,
            // The caller allocates as much as gets used, so the rest is not known.
            Kind::Input(ref source, _) if source.is_array => self.objects[id as usize].extent,
            _ => return Err(End::Fault),
        };
        let new = self.allocate_heap(site, "realloc", size);
        if id != NULL && new.datum != Datum::Pointer(NULL, 0) {
            self.copy(new, old, kept.min(size), false)?;
            self.free(old.datum)?;
        }
        Ok(new)
    }

    /// The witness may choose that it fails.
    pub(crate) fn allocate_heap(&mut self, site: Key, name: &str, size: u64) -> Value {
        let key = self.occurrence(site);
        let fails = self.flag(key, self.makes_names.then(|| format!("{name}()")));
        if fails {
            self.history.obstacle = Some("it needs an allocation to fail");
        }
        Value {
            datum: Datum::Pointer(if fails { NULL } else { self.allocate(Kind::Heap, size) }, 0),
            origin: self.last_origin(),
        }
    }

    pub(crate) fn free(&mut self, address: Datum) -> Result<(), End> {
        let Datum::Pointer(id, 0) = address else { return Err(End::Fault) };
        let object = &mut self.objects[id as usize];
        match &object.kind {
            _ if id == NULL => {}
            Kind::Heap => self.release(id),
            // The driver needs to know what it was.
            Kind::Input(source, _) if source.is_array && object.is_writable => {
                (object.limit, object.is_writable) = (0, false)
            }
            _ => return Err(End::Fault),
        }
        Ok(())
    }
}
