//! The commands. After a command that changes the assertions has failed, no verdict is given until it is popped.

mod queries;

use std::io::{self, BufRead, Write};
use std::time::Instant;

use isat3_solver::{Answer, Stack, Stop};
use isat3_term::Term;
use rustc_hash::FxHashSet;

use crate::context::{Context, Mark, Symbol};
use crate::elaborate::name_among;
use crate::model::Model;
use crate::reader::{Checked, Reader, Sexp, quoted_text};
use crate::{Script, Summary};

const MAX_LEVELS: usize = 1 << 20;
/// Popped assertions slow the solver down, so it is rebuilt after this many pops.
const POPS_PER_SOLVER: usize = 200;
/// Accepted, though they change nothing here.
const IDLE_OPTIONS: [&str; 9] = [
    ":produce-models",
    ":produce-unsat-assumptions",
    ":incremental",
    ":precision",
    ":random-seed",
    ":verbosity",
    ":diagnostic-output-channel",
    ":interactive-mode",
    ":smtlib2_compliant",
];

enum Last {
    Nothing,
    Sat(Model),
    /// The named assertions and the assumptions that suffice.
    Unsat([Vec<String>; 2]),
    Unknown(&'static str),
}

struct Interpreter<'a> {
    script: &'a Script,
    context: Context,
    stack: Stack,
    /// For each push, the context and the number of named assertions before it.
    marks: Vec<(Mark, usize)>,
    /// Assumed rather than asserted, so that they can be in cores.
    named: Vec<(String, Term)>,
    laws: FxHashSet<Term>,
    /// The level at which an assertion was lost.
    damaged_at: Option<usize>,
    last: Last,
    pops: usize,
    prints_success: bool,
    produces_cores: bool,
}

pub fn run(script: &Script, input: &mut dyn BufRead, output: &mut dyn Write) -> io::Result<Summary> {
    let (mut reader, mut interpreter, mut errors) = (Reader::new(input), Interpreter::new(script), 0);
    loop {
        let command = reader.next();
        let name = command
            .as_ref()
            .ok()
            .and_then(|command| command.as_ref()?.items()?.first()?.word())
            .unwrap_or_default()
            .to_owned();
        let (is_readable, is_query) =
            (command.is_ok(), ["get-", "set-", "check-", "echo"].iter().any(|prefix| name.starts_with(prefix)));
        let response = match command {
            Ok(None) => break,
            Ok(Some(command)) => interpreter.execute(&command),
            Err(fault) => Err(fault),
        };
        match &response {
            Ok(Some(text)) => writeln!(output, "{text}")?,
            Ok(None) if interpreter.prints_success => writeln!(output, "success")?,
            Ok(None) => {}
            Err(fault) => writeln!(
                output,
                "(error {})",
                quoted_text(&fault.0.replace(char::is_control, "?").chars().take(500).collect::<String>())
            )?,
        }
        output.flush()?;
        errors += usize::from(response.is_err());
        let is_damage = response.is_err() && !is_query;
        if name == "exit" || !is_readable || is_damage && !script.is_dialogue {
            break;
        }
        if is_damage && !name.starts_with("de") {
            interpreter.damaged_at.get_or_insert(interpreter.marks.len());
        }
    }
    let (statistics, stack) = (interpreter.stack.statistics(), interpreter.stack);
    // Freeing a large search takes long, and the process often ends next. If no thread starts, it is freed here.
    _ = std::thread::Builder::new().spawn(move || drop(stack));
    Ok(Summary { errors, statistics })
}

impl<'a> Interpreter<'a> {
    fn new(script: &'a Script) -> Self {
        let (context, stack) = (Context::default(), Stack::new(script.options.clone()));
        let (marks, named, laws) = Default::default();
        Interpreter {
            script,
            context,
            stack,
            marks,
            named,
            laws,
            damaged_at: None,
            last: Last::Nothing,
            pops: 0,
            prints_success: false,
            produces_cores: false,
        }
    }

    /// The response, unless it is `success`.
    fn execute(&mut self, command: &Sexp) -> Checked<Option<String>> {
        let Some((Some(name), arguments)) =
            command.items().and_then(<[Sexp]>::split_first).map(|(name, arguments)| (name.word(), arguments))
        else {
            return Err(command.fault(format_args!("expected a command in brackets, found {command}")));
        };
        self.context.calls = 0;
        match (name, arguments) {
            ("set-logic" | "set-info" | "exit", _) => {}
            ("set-option", [option, value @ ..]) => return self.set_option(option, value),
            ("declare-const", [name, sort]) => self.declare(name, sort)?,
            ("declare-fun", [name, parameters, sort]) if parameters.list()?.is_empty() => self.declare(name, sort)?,
            ("declare-fun", [_, _, _]) | ("declare-sort", _) => {
                return Err(command.fault("uninterpreted functions and sorts are not supported"));
            }
            ("define-fun", [name, parameters, sort, body]) => {
                self.context.define_function(name, parameters.list()?, sort, body)?
            }
            ("define-const", [name, sort, body]) => self.context.define_function(name, &[], sort, body)?,
            ("define-sort", [name, parameters, body]) => self.context.define_sort(name, parameters, body)?,
            ("assert", [formula]) => self.assert(formula)?,
            ("push" | "pop", [] | [_]) => {
                self.change_level(command, name == "push", arguments.first().map_or(Ok(1), Sexp::numeral)? as usize)?
            }
            ("reset" | "reset-assertions", []) => {
                let (prints_success, keeps_options) = (self.prints_success, name != "reset");
                *self = Interpreter {
                    prints_success: prints_success && keeps_options,
                    produces_cores: self.produces_cores && keeps_options,
                    ..Interpreter::new(self.script)
                };
                return Ok(prints_success.then(|| "success".into()));
            }
            ("check-sat", []) => return self.check(&[]).map(Some),
            ("check-sat-assuming", [assumptions]) => return self.check(assumptions.list()?).map(Some),
            _ => return self.query(command, name, arguments).map(Some),
        }
        Ok(None)
    }

    fn set_option(&mut self, option: &Sexp, value: &[Sexp]) -> Checked<Option<String>> {
        let truth = || {
            value
                .first()
                .and_then(Sexp::word)
                .and_then(|word| word.parse().ok())
                .ok_or_else(|| option.fault("expected true or false"))
        };
        match option.word().unwrap_or_default() {
            ":print-success" => self.prints_success = truth()?,
            ":produce-unsat-cores" => self.produces_cores = truth()?,
            name if IDLE_OPTIONS.contains(&name) => {}
            _ => return Ok(Some("unsupported".into())),
        }
        Ok(None)
    }

    fn declare(&mut self, name: &Sexp, sort: &Sexp) -> Checked<()> {
        let value = self.context.variable(name.symbol()?, self.context.sort(sort, &[])?);
        self.context.bind(name, Symbol::Value(value))?;
        self.context.declared.push((name.to_string(), value));
        Ok(())
    }

    fn assert(&mut self, sexp: &Sexp) -> Checked<()> {
        self.last = Last::Nothing;
        let formula = self.context.formula(sexp)?;
        match sexp.items().filter(|items| self.produces_cores && items[0].word() == Some("!")).and_then(name_among) {
            Some(name) => self.named.push((name.to_string(), formula)),
            None => self.stack.assert(formula),
        }
        Ok(())
    }

    fn change_level(&mut self, command: &Sexp, is_push: bool, count: usize) -> Checked<()> {
        let room = if is_push { MAX_LEVELS - self.marks.len() } else { self.marks.len() };
        if count > room {
            return Err(
                command.fault(format_args!("only {room} levels can be {}", if is_push { "added" } else { "popped" }))
            );
        }
        self.last = Last::Nothing;
        for _ in 0..count {
            if is_push {
                self.marks.push((self.context.mark(), self.named.len()));
                self.stack.push();
            } else if let Some((mark, named)) = self.marks.pop() {
                self.context.undo(mark);
                self.named.truncate(named);
                self.stack.pop(&mut self.context.fold.terms);
                self.damaged_at.take_if(|level| *level > self.marks.len());
                self.laws.clear();
                self.pops += 1;
            }
        }
        if self.pops >= POPS_PER_SOLVER {
            self.pops = 0;
            self.stack.refresh();
        }
        Ok(())
    }

    fn check(&mut self, assumptions: &[Sexp]) -> Checked<String> {
        let assumed: Vec<(String, Term)> = assumptions
            .iter()
            .map(|sexp| Ok((sexp.to_string(), self.context.formula(sexp)?)))
            .collect::<Checked<_>>()?;
        self.last = if self.damaged_at.is_some() { Last::Unknown("incomplete") } else { self.solve(&assumed) };
        Ok(match self.last {
            Last::Sat(_) => "sat",
            Last::Unsat(_) => "unsat",
            _ => "unknown",
        }
        .into())
    }

    fn solve(&mut self, assumed: &[(String, Term)]) -> Last {
        let stop = Stop {
            deadline: self.script.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            ..self.script.stop.clone()
        };
        let assumptions: Vec<Term> = self.named.iter().chain(assumed).map(|assumption| assumption.1).collect();
        loop {
            let model =
                match self.stack.solve(&mut self.context.fold.terms, &self.context.variables, &assumptions, &stop) {
                    Answer::Satisfiable(witness) => Model::new(witness),
                    Answer::Unsatisfiable => {
                        let core = self.stack.core(&mut self.context.fold.terms, &stop);
                        let needed = |all: &[(String, Term)]| {
                            all.iter().filter(|one| core.contains(&one.1)).map(|one| one.0.clone()).collect()
                        };
                        return Last::Unsat([needed(&self.named), needed(assumed)]);
                    }
                    Answer::Candidate(_) => return Last::Unknown("incomplete"),
                    Answer::Unknown => return Last::Unknown("timeout"),
                };
            let mut broken = self.context.broken_laws(&model.exact);
            broken.retain(|&law| self.laws.insert(law));
            if broken.is_empty() {
                return Last::Sat(model);
            }
            broken.into_iter().for_each(|law| self.stack.assert(law));
        }
    }
}
