//! The commands. One that fails changes nothing, except that `sat` is withheld while a valid assertion is missing.

mod assertions;
mod channels;
mod check;
mod cores;
mod options;
mod queries;

use std::io::{self, BufRead, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use isat3_solver::Stop;

use crate::context::{Context, Mark, SortBody};
use crate::elaborate::labels;
use crate::fault::{Cause, Checked, Fault};
use crate::reader::Reader;
use crate::sexp::{Sexp, quoted_text};
use crate::{Script, Summary};
use assertions::Assertions;
use channels::Channel;
use check::Last;
use options::Options;

const MAX_LEVELS: usize = 1 << 20;
const MAX_ERROR_LENGTH: usize = 500;

struct Interpreter<'a> {
    script: &'a Script,
    options: Options,
    context: Context,
    /// The context before each push.
    marks: Vec<Mark>,
    assertions: Assertions,
    last: Last,
    /// For the diagnostic channel, before the next response.
    comments: Vec<String>,
    /// The limits of the current command.
    stop: Stop,
    /// What the commands since the last check or pop have taken of the next check's time. Waiting for them is free.
    spent: Duration,
    /// A declaration that may be valid was refused, so an unknown name need not be a mistake.
    lacks_names: bool,
    /// The script was told that every error ends it.
    has_promised_exit: bool,
}

pub fn run(script: &Script, input: &mut dyn BufRead, output: &mut dyn Write) -> io::Result<Summary> {
    let (mut reader, mut interpreter, mut errors) = (Reader::new(input), Interpreter::new(script), 0);
    while let Some(command) = reader.next(|start| interpreter.limits(start).is_due()).transpose() {
        let name = command.as_ref().ok().and_then(|command| command.items()?.first()?.word());
        let response = match &command {
            Ok(command) => interpreter.attempt(command, name.unwrap_or_default(), reader.start),
            // What is too large to read may be an assertion.
            Err(fault) if fault.cause == Cause::Beyond => {
                interpreter.note_loss(fault);
                Err(fault.clone())
            }
            Err(fault) => Err(fault.clone()),
        };
        interpreter.respond(&response, output)?;
        errors += usize::from(response.is_err());
        if name == Some("exit") || response.is_err_and(|fault| interpreter.ends_at(&fault, name.unwrap_or_default())) {
            break;
        }
    }
    let (statistics, assertions) = (interpreter.assertions.statistics(), interpreter.assertions);
    // Freeing a large search takes long, and the process often ends next. If no thread starts, it is freed here.
    let terms = interpreter.context.fold;
    _ = std::thread::Builder::new().spawn(move || drop((assertions, terms)));
    Ok(Summary { errors, statistics })
}

fn is_query(name: &str) -> bool {
    ["get-", "set-", "check-", "echo"].iter().any(|prefix| name.starts_with(prefix))
}

impl<'a> Interpreter<'a> {
    fn new(script: &'a Script) -> Self {
        Interpreter {
            script,
            options: Options::default(),
            context: Context::default(),
            marks: Vec::new(),
            assertions: Assertions::new(script.options.clone()),
            last: Last::Nothing,
            comments: Vec::new(),
            stop: script.stop.clone(),
            spent: Duration::ZERO,
            lacks_names: false,
            has_promised_exit: false,
        }
    }

    fn respond(&mut self, response: &Checked<Option<String>>, output: &mut dyn Write) -> io::Result<()> {
        let may_comment = self.script.may_redirect || matches!(self.options.diagnostic, Channel::Output);
        for comment in self.comments.drain(..).filter(|_| may_comment) {
            self.options.diagnostic.write_line(&format!("; {comment}"), output)?;
        }
        let prints_success = response.is_ok() && self.options.is_on(":print-success");
        let channel = &mut self.options.regular;
        match response {
            Ok(Some(text)) => channel.write_line(text, output),
            Ok(None) if prints_success => channel.write_line("success", output),
            Ok(None) => Ok(()),
            Err(fault) => {
                let text = fault.to_string().replace(char::is_control, "?");
                let text: String = text.chars().take(MAX_ERROR_LENGTH).collect();
                channel.write_line(&format!("(error {})", quoted_text(&text)), output)
            }
        }
    }

    fn ends_at(&self, fault: &Fault, name: &str) -> bool {
        fault.cause == Cause::Unreadable || !self.script.is_dialogue && (self.has_promised_exit || !is_query(name))
    }

    /// Those of a command that began at `start`.
    fn limits(&self, start: Instant) -> Stop {
        let mut stop = self.stop.clone();
        stop.deadline = self.script.time_limit.and_then(|limit| start.checked_add(limit.saturating_sub(self.spent)));
        stop
    }

    /// Executes a command within the limits, and undoes what it did if it fails.
    fn attempt(&mut self, command: &Sexp, name: &str, start: Instant) -> Checked<Option<String>> {
        self.stop = self.limits(start);
        let (stop, mark) = (self.stop.clone(), self.context.mark());
        self.context.fold.patience.watch(move || stop.is_due());
        self.context.calls = 0;
        let response = self.execute(command, name);
        if let Err(fault) = &response {
            self.context.undo(mark);
            // A recursive definition is an assertion too, and can be false.
            if name.starts_with("assert") || name.ends_with("-rec") {
                self.note_loss(fault);
            }
            self.lacks_names |= name.starts_with("de") && fault.cause != Cause::Mistake;
        }
        self.context.has_unread_labels |= command.items().unwrap_or_default().iter().any(Sexp::is_unread);
        if name.starts_with("check-") || name.starts_with("reset") || name == "pop" {
            (self.spent, self.stop) = (Duration::ZERO, self.stop.renewed(None));
        } else if !is_query(name) {
            self.spent += start.elapsed();
        }
        response
    }

    fn note_loss(&mut self, fault: &Fault) {
        if fault.cause != Cause::Mistake || self.lacks_names {
            self.assertions.note_loss(if fault.cause == Cause::Stopped { self.why_stopped() } else { "incomplete" });
        }
    }

    /// The response, unless it is `success`.
    fn execute(&mut self, command: &Sexp, name: &str) -> Checked<Option<String>> {
        let Some([_, arguments @ ..]) = command.items().filter(|_| !name.is_empty()) else {
            return Err(command.fault(format_args!("expected a command in brackets, found {command}")));
        };
        let context = &mut self.context;
        match (name, arguments) {
            ("set-logic", [logic]) => context.logic = Some(logic.to_string()),
            ("set-logic" | "set-info" | "exit", _) => {}
            ("set-option", [option, value @ ..]) => return self.options.set(option, value, self.script.may_redirect),
            ("declare-const", [name, sort]) => context.declare_function(name, &[], sort)?,
            ("declare-fun", [name, parameters, sort]) => context.declare_function(name, parameters.list()?, sort)?,
            ("declare-sort" | "declare-sort-parameter", [name, arity @ ..]) if arity.len() <= 1 => {
                let arity = arity.first().map_or(Ok(0), Sexp::numeral)? as usize;
                context.bind_sort(name, arity, SortBody::Foreign("uninterpreted sorts are not supported"))?
            }
            ("define-fun-rec", [name, _, _, body]) if body.mentions(name.symbol()?) => {
                return Err(command.fault("recursive functions are not supported").because(Cause::Foreign));
            }
            ("define-fun" | "define-fun-rec", [name, parameters, sort, body]) => {
                context.define_function(name, parameters.list()?, sort, body)?
            }
            ("define-const", [name, sort, body]) => context.define_function(name, &[], sort, body)?,
            ("define-sort", [name, parameters, body]) => context.define_sort(name, parameters, body)?,
            ("assert", [formula]) => self.assert(formula)?,
            ("assert", _) => return Err(command.fault("assert takes one formula")),
            ("push" | "pop", [] | [_]) => {
                self.change_level(command, name == "push", arguments.first().map_or(Ok(1), Sexp::numeral)? as usize)?
            }
            ("reset-assertions", []) => self.reset_assertions(),
            ("reset", []) => {
                let prints_success = self.options.is_on(":print-success");
                *self = Interpreter { has_promised_exit: self.has_promised_exit, ..Interpreter::new(self.script) };
                return Ok(prints_success.then(|| "success".into()));
            }
            ("check-sat", []) => return self.check(&[]).map(Some),
            ("check-sat-assuming", [assumptions]) => return self.check(assumptions.list()?).map(Some),
            _ => return self.query(command, name, arguments).map(Some),
        }
        Ok(None)
    }

    fn assert(&mut self, sexp: &Sexp) -> Checked<()> {
        match self.context.formula(sexp) {
            Err(fault) if fault.cause == Cause::Stopped => {
                self.note_loss(&fault);
                self.context.disable_labels(sexp, &Rc::new(fault));
            }
            formula => {
                let annotated = sexp.items().filter(|items| items.first().and_then(Sexp::word) == Some("!"));
                let label = annotated.and_then(|items| labels(items).next());
                self.assertions.assert(&self.context, formula?, label.map(Sexp::to_string));
            }
        }
        self.assertions.texts.push(sexp.to_string());
        self.last = Last::Nothing;
        Ok(())
    }

    fn change_level(&mut self, command: &Sexp, is_push: bool, count: usize) -> Checked<()> {
        let room = if is_push { MAX_LEVELS - self.assertions.height() } else { self.assertions.height() };
        if count > room {
            return Err(
                command.fault(format_args!("only {room} levels can be {}", if is_push { "added" } else { "popped" }))
            );
        }
        self.last = Last::Nothing;
        for _ in 0..count {
            if is_push {
                self.marks.push(self.context.mark());
                self.assertions.push();
            } else if let Some(mark) = self.marks.pop() {
                self.assertions.pop(&mut self.context.fold.terms);
                if !self.options.is_on(":global-declarations") {
                    self.context.undo(mark);
                }
            }
        }
        Ok(())
    }

    fn reset_assertions(&mut self) {
        self.marks.clear();
        (self.assertions, self.last) = (Assertions::new(self.script.options.clone()), Last::Nothing);
        if !self.options.is_on(":global-declarations") {
            let logic = self.context.logic.take();
            (self.context, self.lacks_names) = (Context::default(), false);
            self.context.logic = logic;
        }
    }
}
