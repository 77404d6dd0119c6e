//! Calls. Those of the program's own functions are inlined while that is cheap.

use isat3_c::ir::{
    Base, Body, Call, Class, FunctionId, Key, Library, OFFSET, Operand, Register, Scalar, Shape, Source, Unit,
};
use isat3_term::Word;

use crate::memory::{Content, Write};
use crate::translator::{Ended, Kind, Translator};
use crate::value::{Offset, Value};

const DEEPEST_CALL: usize = 40;
/// A call of a function with at most so many blocks is inlined even when the budget is used up.
const SMALL_FUNCTION: usize = 8;
/// It holds the address of a result in memory while that is copied.
const SCRATCH: Register = Register::MAX - 1;

impl Translator<'_> {
    pub(crate) fn call(&mut self, call: &Call) -> Result<Option<Value>, Ended> {
        let (caller, mut cases) = (self.frames.last().expect("a function runs").function, Vec::new());
        for target in self.targets(call.callee).iter() {
            let mut when = target.when;
            match self.object(target.object).kind {
                Kind::Known(Base::Function(id)) => cases.push((when, Some(id))),
                // `Flow` does not expose the arguments of the functions that it knows here, so each must be followed.
                Kind::Lost | Kind::Input { .. } if self.proves() => {
                    let bases = self.flow.targets(self.program, caller, call.callee);
                    for base in &bases {
                        if let &Base::Function(id) = base {
                            let is_it = self.guess_truth(&self.here("a call through a pointer"));
                            cases.push((self.fold.and(when, is_it), Some(id)));
                            when = self.fold.and_not(when, is_it);
                        }
                    }
                    let is_closed = !bases.is_empty() && bases.iter().all(|base| matches!(base, Base::Function(_)));
                    cases.extend((!is_closed).then_some((when, None)));
                }
                Kind::Input { .. } => {
                    let is_null = self.object(target.object).is_null.map(|is_null| self.fold.and(when, is_null));
                    is_null.into_iter().for_each(|is_null| self.forbid(is_null));
                    cases.push((when, None));
                }
                _ => cases.extend(self.proves().then_some((when, None))),
            }
        }
        if let [(when, callee)] = cases[..]
            && when == self.fold.yes
        {
            return self.call_one(callee, call);
        }
        let (before, mut after) = (self.state.clone(), Vec::new());
        for (when, callee) in cases {
            let Some(guard) = self.guards.child(&mut self.fold, before.guard, when, None) else { continue };
            self.state = crate::translator::State { guard, ..before.clone() };
            if let Ok(result) = self.call_one(callee, call) {
                self.state.registers.remove(&call.to);
                self.state.registers.extend(result.map(|value| (call.to, value)));
                after.push(self.state.clone());
            }
        }
        self.state = self.join(after).ok_or(Ended)?;
        Ok(self.state.registers.remove(&call.to))
    }

    fn call_one(&mut self, callee: Option<FunctionId>, call: &Call) -> Result<Option<Value>, Ended> {
        let Some((id, function)) = callee.map(|id| (id, self.program.function(id))) else {
            return Ok(self.call_supplied("a call through a pointer", "a callback", call));
        };
        let what = format!("the call of '{}'", function.name);
        let is_followed = !(function.is_replaceable && self.proves())
            && self.program.signature(call.signature).suits(self.program.signature(function.signature));
        let result = match (&function.body, self.program.library(id, call.signature)) {
            (Body::Code(_), _) if is_followed => return self.call_code(id, call),
            (_, Some(library)) => return self.call_library(library, &function.name, call),
            (Body::Undefined, _) => self.call_supplied(&what, &function.name, call),
            (Body::System | Body::Library(_), _) if !self.proves() => self.guess_result(&self.here(&what), call),
            _ if !self.proves() => return Err(Ended),
            (body, _) => {
                let reason = if let Body::Opaque { reason, .. } = body {
                    self.program.reason(*reason).into()
                } else {
                    self.here(&what)
                };
                self.run_unknown_code(&reason);
                self.guess_result(&reason, call)
            }
        };
        if function.never_returns { Err(Ended) } else { Ok(result) }
    }

    fn guess_result(&mut self, reason: &str, call: &Call) -> Option<Value> {
        match self.program.signature(call.signature).result.class {
            Class::Scalar(access) => return Some(self.guess(access.scalar, reason)),
            Class::Memory(_) => self.store(call.destination, self.fold.yes, None, &Content::Guesses(reason.into())),
            Class::Nothing => {}
        }
        None
    }

    fn site(&self) -> Key {
        self.frames.last().map(|frame| frame.context.site(frame.function, frame.line)).unwrap_or_default()
    }

    fn call_code(&mut self, callee: FunctionId, call: &Call) -> Result<Option<Value>, Ended> {
        let (program, signature) = (self.program, self.program.signature(call.signature));
        let code = program.code(callee).ok_or(Ended)?;
        let recursions = self.frames.iter().filter(|frame| frame.function == callee).count() as u32;
        let is_affordable =
            !self.is_over_budget() || code.blocks.len() <= SMALL_FUNCTION && self.steps < 2 * self.effort.steps;
        if recursions >= self.effort.iterations || self.frames.len() >= DEEPEST_CALL || !is_affordable {
            self.is_cut_short = true;
            return self.proves().then(|| self.summarize_call(callee, call)).ok_or(Ended);
        }
        let arguments = call
            .arguments
            .iter()
            .zip(&signature.parameters)
            .map(|(&argument, passing)| self.operand(argument, passing.class.scalar()))
            .collect();
        let mut returned = None;
        self.activate(callee, self.site(), arguments, &mut |this, result| match (signature.result.class, result) {
            (Class::Memory(Some(size)), Some(address)) => {
                this.state.registers.insert(SCRATCH, address);
                this.copy(call.destination, Operand::Register(SCRATCH), Offset::at(size));
                this.state.registers.remove(&SCRATCH);
            }
            (Class::Scalar(_), Some(value)) => returned = Some(value),
            _ => returned = this.guess_result(&this.here("a call that gives no result"), call),
        })?;
        Ok(returned)
    }

    /// The callee is translated once by itself, from any state.
    fn summarize_call(&mut self, callee: FunctionId, call: &Call) -> Option<Value> {
        let effects = self.flow.closure(callee);
        let reason = self.here(&format!(
            "the call of '{}', which is recursive or too large to follow,",
            self.program.function(callee).name
        ));
        self.summarized.insert(callee);
        self.scramble_all(&effects.writes, self.fold.yes, &reason);
        if effects.calls_unknown {
            self.run_unknown_code(&reason);
            self.scramble_all(&effects.writes, self.fold.yes, &reason);
        }
        self.guess_result(&reason, call)
    }

    /// For a witness, it sets its result and the local variables that it is given.
    fn call_supplied(&mut self, what: &str, name: &str, call: &Call) -> Option<Value> {
        let (program, signature, site) = (self.program, self.program.signature(call.signature), self.site());
        let count = self.occurrences.entry(site).or_default();
        let key = site.child(std::mem::replace(count, *count + 1));
        let (name, reason, proves) = (format!("{name}()"), self.here(what), self.proves());
        self.run_unknown_code(&reason);
        for (place, (&argument, passing)) in
            call.arguments.iter().zip(&signature.parameters).enumerate().filter(|_| !proves)
        {
            if let Shape::Pointer { is_constant: false, .. } = program.shapes[passing.shape] {
                for target in self.targets(argument).iter().filter(|target| !target.is_stray) {
                    if let Kind::Known(Base::Local(_)) = self.object(target.object).kind {
                        let content = Content::Inputs(
                            Source::behind(
                                &program.shapes,
                                Some(passing.shape),
                                key.argument(place),
                                Some("written".into()),
                            ),
                            key.overwrites(),
                        );
                        self.write(Write {
                            when: target.when,
                            object: target.object,
                            offset: target.offset,
                            size: Some(Offset::at(1 << 20)),
                            content,
                        });
                    }
                }
            }
        }
        let result = signature.result;
        match result.class {
            Class::Scalar(access) if access.scalar != Scalar::Pointer || !self.proves() => {
                let value =
                    self.input(key.result(), None, Unit { offset: 0, access, shape: Some(result.shape) }, &name);
                if let (Value::Number(variable), true) = (&value, self.proves()) {
                    self.guesses.insert(*variable, reason);
                }
                Some(value)
            }
            Class::Scalar(_) => {
                let object = self.unknown_object(Kind::Input { is_late: true }, &reason);
                Some(self.pointer_to(object, Offset::at(0)))
            }
            Class::Memory(size) if !self.proves() => {
                let source =
                    Source { key: key.result(), shape: Some(result.shape), is_array: false, name: Some(name.into()) };
                self.store(call.destination, self.fold.yes, size.map(Offset::at), &Content::Inputs(source, key));
                None
            }
            _ => self.guess_result(&reason, call),
        }
    }

    fn call_library(&mut self, library: Library, name: &str, call: &Call) -> Result<Option<Value>, Ended> {
        let signature = self.program.signature(call.signature);
        let mut number = |place: usize| self.term(call.arguments[place], signature.parameters[place].class.scalar());
        Ok(Some(match (library, signature.result.class.scalar()) {
            (Library::Math(math), Scalar::Float(format)) => {
                let arguments: Vec<_> = (0..call.arguments.len()).map(number).collect();
                Value::Number(self.math(math, name, format, &arguments))
            }
            (Library::Move { .. } | Library::Fill, _) => {
                let (size, byte) = (number(2), (library == Library::Fill).then(|| number(1)));
                let size = self.wrap(size, Word { signed: false, ..OFFSET });
                let size = self.offset_of(size);
                match byte.map(|byte| self.wrap(byte, Word { width: 8, signed: false })) {
                    Some(byte) => self.store(call.arguments[0], self.fold.yes, Some(size), &Content::Fill(byte)),
                    None => self.copy(call.arguments[0], call.arguments[1], size),
                }
                self.operand(call.arguments[0], Scalar::Pointer)
            }
            (Library::Allocate { is_zeroed }, _) => {
                let object =
                    self.unknown_object(Kind::Input { is_late: true }, &self.here(&format!("the result of '{name}'")));
                self.objects[object as usize].is_null = (!self.proves()).then_some(self.fold.no);
                if is_zeroed {
                    let content = Content::Fill(self.fold.number(0));
                    self.write(Write { when: self.fold.yes, object, offset: Offset::at(0), size: None, content });
                }
                self.pointer_to(object, Offset::at(0))
            }
            (Library::Halt { .. }, _) => {
                // Destructors and handlers see the state as it is now.
                if self.flow.roots.len() > self.program.entries.len() {
                    self.run_unknown_code(&self.here(&format!("the call of '{name}'")));
                }
                return Err(Ended);
            }
            _ => return Ok(self.guess_result(&self.here(&format!("the result of '{name}'")), call)),
        }))
    }
}
