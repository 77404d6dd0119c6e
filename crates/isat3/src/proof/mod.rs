//! Checks proofs of refutations. The checker is apart from the search; docs/proofs.md says what it trusts.
//!
//! ```
//! use isat3::{Interrupt, Model, Settings, Solver, Syntax};
//!
//! let text = "DECL real [-9, 9] x; EXPR exp(x) < x + 0.9;";
//! let (model, interrupt) = (Model::read("tangent.hys", text.as_bytes(), Syntax::Classical)?, Interrupt::default());
//! let mut settings = Settings::default();
//! settings.set_written_proofs(true);
//! let outcome = Solver::new(model.clone(), settings.clone()).solve(&interrupt, |_| {});
//!
//! let proof = outcome.proof().expect("it is unsatisfiable").as_bytes();
//! let report = isat3::proof::check(&model, "tangent.proof", proof, &settings, &interrupt)?;
//! assert_eq!(report.claims, ["the formula is unsatisfiable"]);
//! assert!(report.trusted.is_empty());
//! # Ok::<(), isat3::Diagnostic>(())
//! ```

mod scripts;

use std::collections::BTreeMap;
use std::fmt;
use std::io::BufRead;

use isat3_host::{Stop, with_default_floats};
use isat3_proof::text::HEADER;
use isat3_proof::{Claim, ProofFile, Subject};
use isat3_solver::ProofText;

use crate::{Diagnostic, Interrupt, Model, Outcome, Settings, Verdict};
pub(crate) use scripts::{Collector, collect};
pub use scripts::{check_script, run_script};

const MODEL: &str = "model";

/// What a proof that has been accepted shows. It displays as `--check-proof` prints it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// In words, one for each proof in the file.
    pub claims: Vec<String>,
    /// The number of steps that were checked.
    pub checked: u64,
    /// The number of steps of each kind that were taken on trust.
    pub trusted: BTreeMap<String, u64>,
}

impl Report {
    pub(crate) fn add(&mut self, claim: String, part: isat3_proof::Report) {
        self.claims.push(claim);
        self.checked += part.checked;
        part.trusted.into_iter().for_each(|(kind, count)| *self.trusted.entry(kind).or_default() += count);
    }

    /// The trusted steps in one line, if there are any.
    pub fn reservation(&self) -> Option<String> {
        let kinds: Vec<String> = self.trusted.iter().map(|(kind, count)| format!("{count} for {kind}")).collect();
        (!kinds.is_empty()).then(|| format!("the proof has trusted steps: {}", kinds.join(", ")))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = if self.trusted.is_empty() { "proved" } else { "proved, given the trusted steps" };
        self.claims.iter().try_for_each(|claim| writeln!(formatter, "{heading}: {claim}"))?;
        writeln!(formatter, "checked steps: {}", self.checked)?;
        self.trusted.iter().try_for_each(|(kind, count)| writeln!(formatter, "trusted steps: {count} for {kind}"))
    }
}

/// Checks a proof about a model. Diagnostics call it `name`. Of the settings, only the depths and the limits matter.
pub fn check(
    model: &Model,
    name: &str,
    proof: impl BufRead,
    settings: &Settings,
    interrupt: &Interrupt,
) -> Result<Report, Diagnostic> {
    let (subject, stop) = (subject(model, settings), settings.stop_from_now(interrupt));
    with_default_floats(|_| check_model(subject, proof, &stop)).map_err(|error| rejection(name, &error))
}

/// The first lines of any proof about the model, for the fuzzer. It is no public API.
#[doc(hidden)]
pub fn heading_for_testing(model: &Model) -> String {
    format!("{HEADER}\nproof {MODEL}\nproblem {:016x}\n", isat3_proof::text::digest(&model.terms, &model.problem))
}

pub(crate) fn rejection(name: &str, error: &isat3_proof::Error) -> Diagnostic {
    let name = name.replace(char::is_control, "?");
    Diagnostic::new(format_args!("the proof is rejected at {name}:{}: {}", error.line, error.message))
}

pub(crate) fn failed_certification(error: &isat3_proof::Error) -> String {
    format!("the answer is withdrawn, since the checker rejects its proof at {error}")
}

/// An unfinished proof only repeats the verdict, so it certifies nothing.
fn certified(checked: Result<Report, isat3_proof::Error>) -> Result<Report, String> {
    let report = checked.map_err(|error| failed_certification(&error))?;
    if report.trusted.contains_key("unfinished") {
        Err("the answer is withdrawn, since its proof was stopped unfinished".into())
    } else {
        Ok(report)
    }
}

pub(crate) fn subject(model: &Model, settings: &Settings) -> Subject {
    let depths = settings.depths.max.map(|last| [settings.depths.start, last]);
    Subject { terms: model.terms.clone(), problem: model.problem.clone(), depths }
}

fn check_model(subject: Subject, proof: impl BufRead, stop: &Stop) -> Result<Report, isat3_proof::Error> {
    let (mut file, mut report) = (ProofFile::open(proof)?, Report::default());
    if file.next_label()?.is_none_or(|label| label != MODEL) {
        return Err(file.error("the proof is about another problem"));
    }
    let part = file.check(subject, &|| stop.is_due())?;
    report.add(in_words(part.claim), part);
    file.next_label()?.map_or(Ok(report), |_| Err(file.error("a model has only one proof")))
}

fn in_words(claim: Claim) -> String {
    match claim {
        Claim::Unsatisfiable => "the formula is unsatisfiable".into(),
        Claim::NoTrace([first, last]) => format!("no trace has a depth from {first} to {last}"),
        Claim::RunsEnd(depth) => format!("the target is never reachable, as no run has {depth} transitions"),
        Claim::Induction(1) => "the target is never reachable, by an inductive invariant".into(),
        Claim::Induction(span) => format!("the target is never reachable, by induction over {span} steps"),
    }
}

/// The text of a file of labelled proofs.
pub(crate) fn file_of(proofs: impl IntoIterator<Item = (String, String)>) -> String {
    let mut file = String::new();
    for (label, mut text) in proofs {
        // The first is often the only one, and too long to copy for nothing.
        if file.is_empty() {
            text.insert_str(0, &format!("{HEADER}\nproof {label}\n"));
            file = text;
        } else {
            file.extend(["proof ", &label, "\n", &text]);
        }
    }
    if file.is_empty() { format!("{HEADER}\ndone\n") } else { file + "done\n" }
}

/// With a subject, the proof is checked, and the verdict withdrawn if that fails.
pub(crate) fn attach(
    mut outcome: Outcome,
    proof: ProofText,
    subject: Option<Subject>,
    settings: &Settings,
    stop: &Stop,
) -> Outcome {
    let mut file = file_of([(MODEL.into(), proof.text)]);
    settings.spoil_for_testing(&mut file);
    outcome.certification =
        subject.map(|subject| certified(check_model(subject, file.as_bytes(), stop)).map_err(Diagnostic::new));
    if let Some(Err(_)) = outcome.certification {
        (outcome.verdict, outcome.invariant, outcome.caveat) = (Verdict::Unknown, None, None);
        outcome.open_depths = outcome.depth.map_or(Vec::new(), |last| (settings.depths.start..=last).collect());
    }
    Outcome { proof: settings.writes_proofs.then(|| file.into()), ..outcome }
}
