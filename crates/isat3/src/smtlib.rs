//! SMT-LIB 2, in and out.

use std::io::{self, BufRead, Write};

use isat3_bmc::Unrolling;
use isat3_host::{IsolatedReader, IsolatedWriter, with_default_floats};
use isat3_script::Referee;
use isat3_term::{Problem, Term};

use crate::proof::Collector;
use crate::{Interrupt, Model, Settings};

/// What a script's error does to the commands after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnError {
    /// They are not run, unless the failed command was only a query and the script has not asked for `:error-behavior`.
    Stop,
    /// They are run, but `sat` is withheld while an assertion that may be valid is missing.
    Continue,
}

/// Runs a script, answering each command before it reads the next. Returns the number of errors that it reported.
/// The time limit of `settings` applies to each check, with the commands that lead up to it.
/// The script cannot write files: an output channel other than its default or `"stdout"` is `unsupported`.
///
/// ```
/// use isat3::smtlib::{OnError, run};
///
/// let script = "(declare-const x Real) (assert (= (* 3 x) 1)) (check-sat) (get-value (x))";
/// let mut answers = Vec::new();
/// let errors = run(script.as_bytes(), &mut answers, OnError::Stop, &Default::default(), &Default::default())?;
/// assert_eq!((errors, &answers[..]), (0, &b"sat\n((x (/ 1.0 3.0)))\n"[..]));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn run(
    input: impl BufRead + Send,
    output: impl Write + Send,
    on_error: OnError,
    settings: &Settings,
    interrupt: &Interrupt,
) -> io::Result<usize> {
    with_default_floats(|_| run_script(input, output, on_error, settings, interrupt, false, None)).map(|it| it.errors)
}

/// Like [`run`], but the script's output channels may append to any file that the process can write.
pub fn run_trusted(
    input: impl BufRead + Send,
    output: impl Write + Send,
    on_error: OnError,
    settings: &Settings,
    interrupt: &Interrupt,
) -> io::Result<usize> {
    with_default_floats(|_| run_script(input, output, on_error, settings, interrupt, true, None)).map(|it| it.errors)
}

pub(crate) fn run_script(
    input: impl BufRead + Send,
    output: impl Write + Send,
    on_error: OnError,
    settings: &Settings,
    interrupt: &Interrupt,
    may_redirect: bool,
    referee: Option<&mut dyn Referee>,
) -> io::Result<isat3_script::Summary> {
    let (mut input, mut output) = (IsolatedReader::new(input), IsolatedWriter(output));
    let stop = settings.stop_from_now(interrupt);
    let mut certifier = settings.certifies.then(|| Collector::new(settings, stop.clone()));
    let referee = referee.map(|it| it as &mut dyn Referee).or(certifier.as_mut().map(|it| it as &mut dyn Referee));
    let options = if referee.is_some() { settings.proving_options() } else { settings.options.clone() };
    let script = isat3_script::Script {
        options,
        depths: settings.depths,
        seeks_proofs: !settings.skips_proofs,
        stop,
        time_limit: settings.time_limit,
        is_dialogue: on_error == OnError::Continue,
        may_redirect,
    };
    let summary = if on_error == OnError::Stop && matches!(input.fill_buf()?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        let mut bytes = Vec::new();
        io::Read::read_to_end(&mut io::Read::take(input, isat3_hys::MAX_FILE_BYTES as u64 + 1), &mut bytes)?;
        let text = isat3_hys::decode(&bytes).map_err(|error| io::Error::other(error.message))?;
        script.run(&mut text.as_bytes(), &mut output, referee)?
    } else {
        script.run(&mut input, &mut output, referee)?
    };
    summary.statistics.entries().iter().for_each(|(name, count)| log::info!("statistic {name} = {count}"));
    Ok(summary)
}

/// The model as a script. For a system, it asks for a trace of exactly `depth` transitions.
/// For one that [`needs_integration`](Model::needs_integration) it is only a comment that says so.
pub fn export(model: &Model, depth: usize) -> String {
    if model.needs_integration() {
        return "; SMT-LIB cannot express this model's differential equations.\n".into();
    }
    with_default_floats(|_| unrolled_script(model, depth))
}

fn unrolled_script(model: &Model, depth: usize) -> String {
    let mut terms = model.terms.clone();
    let (steps, constraints): (Vec<Vec<Term>>, Vec<Term>) = match &model.problem {
        Problem::Formula(formula) => (vec![formula.variables.clone()], terms.conjuncts(formula.constraint)),
        Problem::System(system) => Unrolling::new(system).trace_of_depth(&mut terms, depth),
    };
    // The suffix also keeps names apart from SMT-LIB's own.
    let name = |step: usize, variable: Term| {
        Some((format!("{}@{step}", terms.as_variable(variable)?.name.replace(['|', '\\'], "_")), variable))
    };
    let all = steps.iter().enumerate().flat_map(|(step, frame)| {
        frame
            .iter()
            .zip(&steps[0])
            .filter(move |(copy, first)| step == 0 || copy != first)
            .map(move |(&copy, _)| (step, copy))
    });
    isat3_smtlib::write_script(
        &terms,
        &all.filter_map(|(step, variable)| name(step, variable)).collect::<Vec<_>>(),
        &constraints,
    )
}
