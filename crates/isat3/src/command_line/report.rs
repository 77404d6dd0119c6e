//! iSAT3's output.
//!
//! Clients read it with plain string tests: the verdict is the last line, and only a name line ends in a colon.

use std::fmt;
use std::io::{self, BufWriter, Stdout, Write};
use std::path::Path;

use crate::{Entry, Model, Outcome, Progress, Verdict};
use isat3_host::Limit;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use crate::command_line::depths::DepthLog;
use crate::command_line::status::StatusLine;
use crate::command_line::trace::{json, table};

/// What is printed besides the verdict.
#[derive(Clone, Copy)]
pub struct Style {
    /// Values, and the progress lines before the search.
    pub values: bool,
    pub depths: bool,
    pub statistics: bool,
    pub warnings: bool,
    pub hexadecimal: bool,
    pub json: bool,
    pub table: bool,
}

/// How far the run has got.
enum RunPhase {
    Reading,
    Formula,
    System(DepthLog),
}

pub struct Report {
    out: BufWriter<Stdout>,
    style: Style,
    stage: RunPhase,
    /// The user time at the last timed line.
    lap_microseconds: i64,
    status: StatusLine,
}

impl Report {
    pub fn new(style: Style) -> Self {
        let out = BufWriter::with_capacity(1 << 16, io::stdout());
        Report { out, style, stage: RunPhase::Reading, lap_microseconds: 0, status: StatusLine::new() }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if !self.out.buffer().is_empty() {
            self.status.clear();
        }
        self.out.flush()
    }

    pub fn opening(&mut self, file: &Path) -> io::Result<()> {
        if self.style.values {
            // A line end in the name would let it pose as a line of ours.
            let name = file.to_string_lossy().replace(char::is_control, "?");
            writeln!(self.out, "opening '{name}' for reading")?;
        }
        self.flush()
    }

    pub fn parsed(&mut self, model: &Model) -> io::Result<()> {
        self.stage = if model.is_system() { RunPhase::System(DepthLog::default()) } else { RunPhase::Formula };
        if self.style.warnings {
            model.warnings().iter().for_each(complain);
        }
        if self.style.values {
            self.timed("parsing")?;
            // Rewriting is part of encoding, so its time shows on the next line.
            self.timed("rewrite")?;
        }
        self.flush()
    }

    pub fn progress(&mut self, progress: Progress) -> io::Result<()> {
        match progress {
            Progress::Started if self.style.values => {
                self.timed("cnf generation")?;
                writeln!(self.out, "starting to solve")?;
                self.flush()
            }
            Progress::Depth { depth, verdict } => self.depth(depth, verdict),
            Progress::Working { conflicts, .. } => {
                self.status.update(self.current_depth(), conflicts);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn depth_log(&self) -> Option<&DepthLog> {
        if let RunPhase::System(log) = &self.stage { Some(log) } else { None }
    }

    fn current_depth(&self) -> Option<usize> {
        self.depth_log().map(|log| log.current)
    }

    pub fn outcome(&mut self, outcome: &Outcome, cause: Option<Limit>) -> io::Result<()> {
        self.status.clear();
        outcome.caveat().into_iter().for_each(complain);
        crate::command_line::proofs::complain_of(outcome.certification());
        if let Some(remark) = self.depth_log().and_then(|log| log.remark(outcome)) {
            complain(format_args!("isat3: {remark}"));
        }
        if self.style.json {
            cause.filter(|_| outcome.verdict() == Verdict::Unknown).inspect(|&cause| self.explain(cause));
            return writeln!(self.out, "{:#}", json::document(outcome));
        }
        if self.style.statistics {
            outcome.statistics().try_for_each(|(name, count)| writeln!(self.out, "statistic {name} = {count}"))?;
        }
        if self.style.table {
            table::write(outcome, &mut self.out)?;
        } else if self.style.values {
            outcome.values().try_for_each(|entry| self.value(&entry))?;
        }
        match (outcome.verdict(), cause) {
            (Verdict::Unknown, Some(cause)) => self.give_up(cause),
            (verdict, _) => writeln!(self.out, "{verdict}"),
        }
    }

    fn explain(&self, cause: Limit) {
        let cause = match cause {
            Limit::Time => "timeout",
            Limit::Interrupt => "interrupted",
            Limit::Memory => "the memory limit was reached",
        };
        complain(format_args!("isat3: {cause} {}", self.stage));
    }

    pub fn give_up(&mut self, cause: Limit) -> io::Result<()> {
        self.status.clear();
        // On a terminal the note belongs after the depth lines. It is wanted even if they cannot be written.
        let flushed = self.flush();
        self.explain(cause);
        if self.style.json {
            let open = self.depth_log().map(DepthLog::open).unwrap_or_default();
            return writeln!(self.out, "{:#}", json::without_values(Verdict::Unknown, self.current_depth(), &open));
        }
        flushed.and_then(|()| writeln!(self.out, "{}", Verdict::Unknown))
    }

    fn depth(&mut self, settled: usize, verdict: Verdict) -> io::Result<()> {
        if let RunPhase::System(log) = &mut self.stage {
            log.note(settled, verdict);
        }
        if self.style.depths { self.timed(format_args!("depth {settled} is {verdict}")) } else { Ok(()) }
    }

    fn value(&mut self, Entry { name, step, value, .. }: &Entry) -> io::Result<()> {
        match step {
            Some(step) => writeln!(self.out, "{name}@{step}:")?,
            None => writeln!(self.out, "{name}:")?,
        }
        if self.style.hexadecimal { writeln!(self.out, "    {value:x}") } else { writeln!(self.out, "    {value}") }
    }

    /// Writes a line with the user time since the last such line.
    fn timed(&mut self, text: impl fmt::Display) -> io::Result<()> {
        let now = getrusage(UsageWho::RUSAGE_SELF)?.user_time().num_microseconds();
        let lap = (now - std::mem::replace(&mut self.lap_microseconds, now)).max(0);
        writeln!(self.out, "{text} (user time {}.{:06} seconds)", lap / 1_000_000, lap % 1_000_000)
    }
}

impl fmt::Display for RunPhase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RunPhase::Reading => write!(formatter, "while reading the model"),
            RunPhase::Formula => write!(formatter, "while solving the formula"),
            RunPhase::System(log) => log.fmt(formatter),
        }
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn complain(message: impl fmt::Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}
