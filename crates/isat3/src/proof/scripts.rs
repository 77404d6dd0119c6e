//! The proofs of an SMT-LIB script: one for each check that is answered `unsat`, or `sat` for Horn clauses.

use std::io::{self, BufRead, Write};

use isat3_host::{Stop, with_default_floats};
use isat3_proof::{Claim, Error, ProofFile, Subject};
use isat3_script::{Examined, Referee, Summary};
use isat3_solver::ProofText;

use super::{Report, certified, file_of, rejection};
use crate::smtlib::{self, OnError};
use crate::{Diagnostic, Interrupt, Settings};

fn label(check: usize) -> String {
    format!("check {check}")
}

/// Takes the proofs of a run.
pub(crate) struct Collector<'a> {
    settings: &'a Settings,
    stop: Stop,
    proofs: Option<Vec<(String, String)>>,
}

impl<'a> Collector<'a> {
    pub fn new(settings: &'a Settings, stop: Stop) -> Self {
        Collector { settings, stop, proofs: None }
    }

    fn certify(&self, check: usize, proof: String, subject: Subject) -> Result<Report, Error> {
        let (mut text, stop) = (file_of([(label(check), proof)]), self.stop.renewed(self.settings.time_limit));
        self.settings.spoil_for_testing(&mut text);
        let (mut file, mut report) = (ProofFile::open(text.as_bytes())?, Report::default());
        file.next_label()?;
        report.add(label(check), file.check(subject, &|| stop.is_due())?);
        Ok(report)
    }
}

impl Referee for Collector<'_> {
    fn only_examines(&self) -> bool {
        false
    }

    fn examine(&mut self, _: usize, _: &mut Examined) {}

    fn receive(
        &mut self,
        check: usize,
        proof: ProofText,
        subject: &mut dyn FnMut() -> Subject,
    ) -> Result<Option<String>, String> {
        let checked =
            self.settings.certifies.then(|| certified(self.certify(check, proof.text.clone(), subject()))).transpose();
        self.proofs.iter_mut().zip([proof.text]).for_each(|(proofs, text)| proofs.push((label(check), text)));
        checked.map(|report| report?.reservation())
    }
}

/// Like [`smtlib::run_trusted`], and also returns the text of a proof file, unless no check has a proof.
pub fn run_script(
    input: impl BufRead + Send,
    output: impl Write + Send,
    on_error: OnError,
    settings: &Settings,
    interrupt: &Interrupt,
) -> io::Result<(usize, Option<String>)> {
    collect(input, output, on_error, settings, interrupt, true).map(|(summary, proof)| (summary.errors, proof))
}

pub(crate) fn collect(
    input: impl BufRead + Send,
    output: impl Write + Send,
    on_error: OnError,
    settings: &Settings,
    interrupt: &Interrupt,
    may_redirect: bool,
) -> io::Result<(Summary, Option<String>)> {
    let mut settings = settings.clone();
    settings.set_written_proofs(true);
    let mut collector =
        Collector { proofs: Some(Vec::new()), ..Collector::new(&settings, settings.stop_from_now(interrupt)) };
    let summary = with_default_floats(|_| {
        smtlib::run_script(input, output, on_error, &settings, interrupt, may_redirect, Some(&mut collector))
    })?;
    Ok((summary, collector.proofs.filter(|proofs| !proofs.is_empty()).map(file_of)))
}

/// Holds each proof of a file against its check.
struct Examiner<R> {
    file: ProofFile<R>,
    /// The label of the next proof.
    next: Result<Option<String>, Error>,
    report: Report,
    stop: Stop,
}

impl<R: BufRead + Send> Referee for Examiner<R> {
    fn only_examines(&self) -> bool {
        true
    }

    fn examine(&mut self, check: usize, examined: &mut Examined) {
        if self.next.as_ref().is_ok_and(|next| *next == Some(label(check))) {
            self.next = self.file.check(examined.subject(), &|| self.stop.is_due()).and_then(|part| {
                let claim = match part.claim {
                    Claim::Unsatisfiable => format!("check {check} is unsat"),
                    _ => format!("the Horn clauses of check {check} are sat"),
                };
                self.report.add(claim, part);
                self.file.next_label()
            });
        }
    }

    fn receive(&mut self, _: usize, _: ProofText, _: &mut dyn FnMut() -> Subject) -> Result<Option<String>, String> {
        Ok(None)
    }
}

/// Checks the proofs about a script, which is read but not solved. Diagnostics call the proof file `name`.
pub fn check_script(
    script: impl BufRead + Send,
    on_error: OnError,
    name: &str,
    proof: impl BufRead + Send,
    settings: &Settings,
    interrupt: &Interrupt,
) -> Result<Report, Diagnostic> {
    let mut file = ProofFile::open(proof).map_err(|error| rejection(name, &error))?;
    let (next, stop) = (file.next_label(), settings.stop_from_now(interrupt));
    let (mut examiner, mut responses) = (Examiner { file, next, report: Report::default(), stop }, Vec::new());
    with_default_floats(|_| {
        smtlib::run_script(
            script,
            &mut responses,
            on_error,
            &Settings::default(),
            interrupt,
            false,
            Some(&mut examiner),
        )
    })
    .map_err(|error| Diagnostic::new(format_args!("error while reading the script: {error}")))?;
    let complaint = match examiner.next.map_err(|error| rejection(name, &error))? {
        None if !examiner.report.claims.is_empty() => return Ok(examiner.report),
        None => "the file has no proof".into(),
        Some(_) => match String::from_utf8_lossy(&responses).lines().find(|line| line.starts_with("(error")) {
            Some(error) => format!("the script does not get to this check: {error}"),
            None => "the proof is about another problem".into(),
        },
    };
    Err(rejection(name, &examiner.file.error(complaint)))
}
