//! The command line: arguments and printing, over the public API.

mod arguments;
mod console;
mod depths;
mod files;
pub(crate) mod findings;
mod guards;
mod numbers;
mod proofs;
mod report;
mod scripts;
mod status;
pub(crate) mod trace;
mod watchdog;

pub use arguments::ENGINES;

use std::convert::Infallible;

use std::ffi::OsString;
use std::sync::Arc;

use crate::{Diagnostic, Interrupt, Solver};
use isat3_host::Limit;

use arguments::Arguments;
use console::Console;
use watchdog::Watchdog;

/// Runs the program, whose own name is the first argument, and ends the process.
pub fn main(arguments: Vec<OsString>) -> ! {
    let arguments = Arguments::parse_or_exit(arguments);
    env_logger::init();
    let finished = match arguments.generated() {
        Some(text) => Some(files::print(&text).map(|()| 0)),
        None if let Some(path) = &arguments.check_proof => Some(proofs::check(&arguments, path)),
        None if arguments.dead_code => Some(findings::run(&arguments)),
        None if arguments.is_smtlib() => Some(scripts::run(&arguments)),
        None if arguments.emit_smt2 => Some(scripts::export(&arguments)),
        None => arguments.stability.as_ref().map(|distance| guards::run(&arguments, distance)),
    };
    if let Some(code) = finished {
        std::process::exit(code.inspect_err(|error| report::complain(error)).unwrap_or(1));
    }
    let console = Console::start(arguments.style());
    let Err(error) = run(&arguments, &console);
    console.fail(error)
}

/// Ends the process from within, so that the solver is never torn down: that can take as long as a search.
fn run(arguments: &Arguments, console: &Arc<Console>) -> Result<Infallible, Diagnostic> {
    let mut settings = arguments.settings()?;
    let interrupt = Interrupt::default();
    let watchdog = Watchdog::start(arguments.timeout, arguments.max_memory, interrupt.clone(), console);

    console.print(|report| report.opening(arguments.file()));
    let model = arguments.model()?;
    let phase = arguments.phase(&model)?;
    console.print(|report| report.parsed(&model));
    if model.is_system() && arguments.max_depth.is_some_and(|max| max < arguments.start_depth) {
        report::complain("isat3: warning: --start-depth is above --max-depth, so no depth is searched");
    }

    settings.set_time_limit(watchdog.time_left());
    let mut solver = Solver::new(model, settings);
    let outcome = solver.solve(&interrupt, |progress| console.print(|report| report.progress(progress)));
    let cause = outcome.ran_out_of_memory().then_some(Limit::Memory).or(watchdog.cause());
    if let Err(error) = files::write_all(arguments, phase, &outcome) {
        // The verdict may have taken hours, so it is printed all the same.
        console.print(|report| report.outcome(&outcome, cause).and_then(|()| report.flush()));
        console.fail(error);
    }
    console.finish(|report| report.outcome(&outcome, cause))
}
