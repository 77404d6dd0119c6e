//! A file of proofs, each of one claim about one problem.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{BufRead, Read};

use crate::claim::{Claim, Obligations, Premises, Subject};
use crate::context::Context;
use crate::text::{HEADER, Words, digest};
use crate::{Checked, require};

const LONGEST_LINE: u64 = 1 << 28;

/// Why a proof is rejected.
#[derive(Debug)]
pub struct Error {
    pub line: u64,
    pub message: String,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}: {}", self.line, self.message)
    }
}

#[derive(Debug)]
pub struct Report {
    pub claim: Claim,
    pub checked: u64,
    /// How many steps of each kind were taken on trust.
    pub trusted: BTreeMap<String, u64>,
}

pub struct ProofFile<R> {
    source: R,
    line: String,
    number: u64,
}

impl<R: BufRead> ProofFile<R> {
    pub fn open(source: R) -> Result<Self, Error> {
        let mut file = ProofFile { source, line: String::new(), number: 0 };
        file.locating(|file| {
            // Another kind of file need not have a line end.
            file.advance(100).or(Err("this is not a proof in UTF-8"))?;
            let version = file.line.trim_start_matches('\u{feff}').strip_prefix("isat3-proof ");
            let version = version.ok_or("this is not a proof")?.trim_end();
            require(HEADER.strip_prefix("isat3-proof ") == Some(version), "this version of the format is not known")
        })?;
        Ok(file)
    }

    /// What the next proof is about. Nothing at the end of the file.
    pub fn next_label(&mut self) -> Result<Option<String>, Error> {
        self.locating(|file| {
            file.advance(LONGEST_LINE)?;
            if file.line.trim_end() == "done" {
                let mut rest = file.source.by_ref().bytes().take(LONGEST_LINE as usize);
                let is_blank = rest.all(|byte| byte.is_ok_and(|byte| byte.is_ascii_whitespace()));
                return require(is_blank, "there is text after 'done'").map(|()| None);
            }
            let label = file.line.strip_prefix("proof ").ok_or("expected 'proof' or 'done'")?;
            Ok(Some(label.trim().replace(char::is_control, "?")))
        })
    }

    /// Checks the proof whose label has just been read. It fails once `is_stopped`.
    pub fn check(&mut self, subject: Subject, is_stopped: &dyn Fn() -> bool) -> Result<Report, Error> {
        self.locating(|file| file.check_lines(subject, is_stopped))
    }

    /// A complaint about the line that was read last.
    pub fn error(&self, message: impl fmt::Display) -> Error {
        Error { line: self.number, message: message.to_string() }
    }

    fn locating<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Result<T, Error> {
        work(self).map_err(|message| self.error(message))
    }

    fn advance(&mut self, longest: u64) -> Checked<()> {
        self.line.clear();
        self.number += 1;
        let length = self.source.by_ref().take(longest).read_line(&mut self.line).map_err(|error| error.to_string())?;
        require(length > 0, "the file ends before the proof does")?;
        require((length as u64) < longest, "the line is too long")
    }

    fn check_lines(&mut self, subject: Subject, is_stopped: &dyn Fn() -> bool) -> Checked<Report> {
        self.advance(LONGEST_LINE)?;
        let expected = format!("problem {:016x}", digest(&subject.terms, &subject.problem));
        require(self.line.starts_with("problem "), "expected 'problem'")?;
        require(self.line.trim_end() == expected, "the proof is about another problem")?;
        self.advance(LONGEST_LINE)?;
        let claim = Claim::read(&mut Words::new(&self.line))?;
        let mut obligations = Obligations::new(subject, claim)?;
        let (mut contexts, mut current) = (Vec::<Context>::new(), 0);
        let mut report = Report { claim, checked: 0, trusted: BTreeMap::new() };
        loop {
            let was_long = contexts.get(current).is_some_and(|context| context.budget.spent() > 1 << 14);
            require(!((was_long || self.number.is_multiple_of(64)) && is_stopped()), "the check was stopped")?;
            self.advance(LONGEST_LINE)?;
            let mut words = Words::new(&self.line);
            match words.next()? {
                "end" => return words.finish().and_then(|()| obligations.discharge()).map(|()| report),
                "context" => {
                    current = words.natural()?;
                    if current == contexts.len() {
                        contexts.push(Context::new(Premises::read(&mut words)?, &mut obligations)?);
                    }
                }
                head => {
                    let context = contexts.get_mut(current).ok_or("there is no such context")?;
                    match context.step(head, &mut words, &mut obligations)? {
                        Some(kind) => *report.trusted.entry(kind.into()).or_default() += 1,
                        None => report.checked += 1,
                    }
                }
            }
            words.finish()?;
        }
    }
}
