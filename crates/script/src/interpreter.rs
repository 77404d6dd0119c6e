//! The commands. One that fails changes nothing, except that `sat` is withheld while a valid assertion is missing.

use std::io::{self, BufRead, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use isat3_bmc::Proof;
use isat3_smtlib::{Checked, Dialect, Elaborator, Fault, FaultCause, Reader, ScopeMark, Sexp, labels, quoted_text};
use isat3_solver::Stop;
use isat3_systems::horn::{Clause, Encoding};

use crate::assertions::Assertions;
use crate::channels::Channel;
use crate::cores::UnsatCore;
use crate::model::ScriptModel;
use crate::options::ScriptOptions;
use crate::proofs::Referee;
use crate::{Script, Summary};

const MAX_LEVELS: usize = 1 << 20;
const MAX_ERROR_LENGTH: usize = 500;

pub enum LastCheck {
    Nothing,
    Sat(ScriptModel),
    Unsat(UnsatCore),
    /// Horn clauses are satisfiable.
    Invariant(Box<Encoding>, Box<Proof>),
    /// Horn clauses are unsatisfiable.
    Derivation,
    /// With the reason, and the values that came nearest to a solution.
    Unknown(&'static str, Option<ScriptModel>),
}

pub struct Interpreter<'a> {
    pub script: &'a Script,
    pub options: ScriptOptions,
    pub elaborator: Elaborator,
    /// The declarations before each push.
    marks: Vec<ScopeMark>,
    pub assertions: Assertions,
    pub last: LastCheck,
    /// For the diagnostic channel, before the next response.
    pub comments: Vec<String>,
    /// The limits of the current command.
    pub stop: Stop,
    /// What the commands since the last check or pop have taken of the next check's time. Waiting for them is free.
    spent: Duration,
    /// A declaration that may be valid was refused, so an unknown name need not be a mistake.
    lacks_names: bool,
    /// The script was told that every error ends it.
    pub has_promised_exit: bool,
    pub referee: Option<&'a mut dyn Referee>,
    /// How many have been begun.
    pub checks: usize,
}

pub fn run(
    script: &Script,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
    referee: Option<&mut dyn Referee>,
) -> io::Result<Summary> {
    let (mut reader, mut interpreter, mut errors) = (Reader::new(input), Interpreter::new(script), 0);
    let mut failure = None;
    interpreter.referee = referee.map(|referee| referee as &mut dyn Referee);
    while let Some(command) = reader.read(|start| interpreter.limits(start).is_due()).transpose() {
        let name = command.as_ref().ok().and_then(|command| command.items()?.first()?.word());
        let response = match &command {
            Ok(command) => interpreter.attempt(command, name.unwrap_or_default(), reader.start),
            // What is too large to read may be an assertion.
            Err(fault) if fault.cause == FaultCause::Beyond => {
                interpreter.note_loss(fault);
                Err(fault.clone())
            }
            Err(fault) => Err(fault.clone()),
        };
        interpreter.respond(&response, output)?;
        errors += usize::from(response.is_err());
        let (name, fault) = (name.unwrap_or_default(), response.err());
        let ends = fault.as_ref().is_some_and(|fault| interpreter.ends_at(fault, name));
        if ends || name.starts_with("check-") && failure.is_none() {
            failure = fault.map(|fault| fault.to_string());
        }
        if name == "exit" || ends {
            break;
        }
    }
    let (statistics, assertions) = (interpreter.assertions.statistics(), interpreter.assertions);
    isat3_host::discard((assertions, interpreter.elaborator.fold));
    Ok(Summary { errors, failure, statistics })
}

fn is_query(name: &str) -> bool {
    ["get-", "set-", "check-", "echo"].iter().any(|prefix| name.starts_with(prefix))
}

impl<'a> Interpreter<'a> {
    fn new(script: &'a Script) -> Self {
        Interpreter {
            script,
            options: ScriptOptions::default(),
            elaborator: Elaborator::default(),
            marks: Vec::new(),
            assertions: Assertions::new(script.options.clone()),
            last: LastCheck::Nothing,
            comments: Vec::new(),
            stop: script.stop.clone(),
            spent: Duration::ZERO,
            lacks_names: false,
            has_promised_exit: false,
            referee: None,
            checks: 0,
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
        fault.cause == FaultCause::Unreadable || !self.script.is_dialogue && (self.has_promised_exit || !is_query(name))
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
        let (stop, mark) = (self.stop.clone(), self.elaborator.mark());
        self.elaborator.begin_command(move || stop.is_due());
        let response = self.execute(command, name);
        if let Err(fault) = &response {
            self.elaborator.undo(mark);
            // A recursive definition is an assertion too, and can be false.
            if name.starts_with("assert") || name.ends_with("-rec") {
                self.note_loss(fault);
            }
            self.lacks_names |= name.starts_with("de") && fault.cause != FaultCause::Mistake;
        }
        self.elaborator.has_unread_labels |= command.items().unwrap_or_default().iter().any(Sexp::is_unread);
        if name.starts_with("check-") || name.starts_with("reset") || name == "pop" {
            (self.spent, self.stop) = (Duration::ZERO, self.stop.renewed(None));
        } else if !is_query(name) {
            self.spent += start.elapsed();
        }
        response
    }

    fn note_loss(&mut self, fault: &Fault) {
        if fault.cause != FaultCause::Mistake || self.lacks_names {
            self.assertions.note_loss(if fault.cause == FaultCause::Stopped {
                self.why_stopped()
            } else {
                "incomplete"
            });
        }
    }

    /// The response, unless it is `success`.
    fn execute(&mut self, command: &Sexp, name: &str) -> Checked<Option<String>> {
        let Some([_, arguments @ ..]) = command.items().filter(|_| !name.is_empty()) else {
            return Err(command.fault(format_args!("expected a command in brackets, found {command}")));
        };
        if name == "set-logic" && command.mentions("HORN") && !self.assertions.formulas.is_empty() {
            return Err(command.fault("the logic HORN must be set before anything is asserted"));
        }
        if self.elaborator.declare(command)? {
            return Ok(None);
        }
        match (name, arguments) {
            ("set-logic" | "set-info" | "exit", _) => {}
            ("set-option", [option, value @ ..]) => return self.options.set(option, value, self.script.may_redirect),
            ("assert", [formula]) => self.assert(formula)?,
            ("assert", _) => return Err(command.fault("assert takes one formula")),
            ("push" | "pop", [] | [_]) => {
                self.change_level(command, name == "push", arguments.first().map_or(Ok(1), Sexp::numeral)? as usize)?
            }
            ("reset-assertions", []) => self.reset_assertions(),
            ("reset", []) => {
                let prints_success = self.options.is_on(":print-success");
                let (has_promised_exit, referee, checks) = (self.has_promised_exit, self.referee.take(), self.checks);
                *self = Interpreter { has_promised_exit, referee, checks, ..Interpreter::new(self.script) };
                return Ok(prints_success.then(|| "success".into()));
            }
            _ if name.starts_with("get-") && self.referee.as_ref().is_some_and(|referee| referee.only_examines()) => {}
            ("check-sat-assuming" | "get-value" | "get-assignment" | "get-unsat-core" | "get-unsat-assumptions", _)
                if self.elaborator.dialect == Dialect::Horn =>
            {
                return Err(command.fault(format_args!("{name} is not supported in the logic HORN")));
            }
            ("check-sat", []) => return self.check(&[]).map(Some),
            ("check-sat-assuming", [assumptions]) => return self.check(assumptions.list()?).map(Some),
            _ => return self.query(command, name, arguments).map(Some),
        }
        Ok(None)
    }

    fn assert(&mut self, sexp: &Sexp) -> Checked<()> {
        let added = if self.elaborator.dialect == Dialect::Horn {
            Clause::read(&mut self.elaborator, sexp).map(|clause| self.assertions.clauses.push(clause))
        } else {
            let annotated = sexp.items().filter(|items| items.first().and_then(Sexp::word) == Some("!"));
            let label = annotated.and_then(|items| labels(items).next()).map(Sexp::to_string);
            self.elaborator
                .formula(sexp)
                .map(|formula| self.assertions.assert_stated(&mut self.elaborator, formula, label))
        };
        match added {
            Err(fault) if fault.cause == FaultCause::Stopped => {
                self.note_loss(&fault);
                self.elaborator.disable_labels(sexp, &Rc::new(fault));
            }
            added => added?,
        }
        self.assertions.texts.push(sexp.text());
        self.last = LastCheck::Nothing;
        Ok(())
    }

    fn change_level(&mut self, command: &Sexp, is_push: bool, count: usize) -> Checked<()> {
        let room = if is_push { MAX_LEVELS - self.assertions.height() } else { self.assertions.height() };
        if count > room {
            return Err(
                command.fault(format_args!("only {room} levels can be {}", if is_push { "added" } else { "popped" }))
            );
        }
        self.last = LastCheck::Nothing;
        for _ in 0..count {
            if is_push {
                self.marks.push(self.elaborator.mark());
                self.assertions.push();
            } else if let Some(mark) = self.marks.pop() {
                self.assertions.pop(&mut self.elaborator.fold.terms);
                if !self.options.is_on(":global-declarations") {
                    self.elaborator.undo(mark);
                }
            }
        }
        Ok(())
    }

    fn reset_assertions(&mut self) {
        self.marks.clear();
        (self.assertions, self.last) = (Assertions::new(self.script.options.clone()), LastCheck::Nothing);
        if !self.options.is_on(":global-declarations") {
            let (logic, dialect) = (self.elaborator.logic.take(), self.elaborator.dialect);
            (self.elaborator, self.lacks_names) = (Elaborator::default(), false);
            (self.elaborator.logic, self.elaborator.dialect) = (logic, dialect);
        }
    }
}
