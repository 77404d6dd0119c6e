//! The files that options ask for.

use std::io::{self, Write};
use std::path::Path;

use crate::Outcome;

use crate::command_line::arguments::Arguments;
use crate::command_line::report::complain;
use crate::command_line::trace::{csv, phase, plot};

/// A file without values is still written, so that none is left over from an earlier run.
pub fn write_all(arguments: &Arguments, axes: Option<[usize; 2]>, outcome: &Outcome) -> Result<(), String> {
    if let Some(path) = &arguments.csv {
        write(path, |out| csv::write(outcome, out))?;
    }
    if let Some(path) = &arguments.plot {
        let picture = axes.map_or_else(|| plot::picture(outcome), |axes| phase::picture(outcome, axes));
        write(path, |out| out.write_all(picture.as_bytes()))?;
    }
    arguments.proof.iter().try_for_each(|path| crate::command_line::proofs::write(path, outcome.proof()))?;
    arguments.invariant.as_deref().map_or(Ok(()), |path| write_invariant(path, outcome))
}

fn write_invariant(path: &Path, outcome: &Outcome) -> Result<(), String> {
    let warn = |fate: &str| complain(format_args!("isat3: warning: '{}' is {fate}", path.display()));
    let wants_script = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("smt2"));
    let formula = if wants_script { None } else { outcome.invariant() };
    let Some(text) = formula.map(String::from).or_else(|| outcome.invariant_script()) else {
        warn("not written, since the verdict is not SAFE");
        return Ok(());
    };
    if !wants_script && formula.is_none() {
        warn("written in SMT-LIB, since .hys cannot express this model's variables or target");
    }
    write(path, |out| out.write_all(text.as_bytes()))
}

/// A reader that closes its pipe has what it wanted.
pub fn print(text: &[u8]) -> Result<(), String> {
    match io::stdout().write_all(text) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("isat3: error while writing to standard output\nisat3: {error}"))
        }
        _ => Ok(()),
    }
}

pub fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), String> {
    let written = std::fs::File::create(path)
        .map(io::BufWriter::new)
        .and_then(|mut out| contents(&mut out).and_then(|()| out.flush()));
    written.map_err(|error| format!("isat3: error while writing '{}'\nisat3: {error}", path.display()))
}
