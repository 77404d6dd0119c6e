//! The files that options ask for.

use std::io::{self, Write};
use std::path::Path;

use isat3::Outcome;

use crate::arguments::Arguments;
use crate::report::complain;
use crate::trace::{csv, plot};

/// A file without values is still written, so that none is left over from an earlier run.
pub fn write_all(arguments: &Arguments, outcome: &Outcome) -> Result<(), String> {
    if let Some(path) = &arguments.csv {
        write(path, |out| csv::write(outcome, out))?;
    }
    if let Some(path) = &arguments.plot {
        write(path, |out| out.write_all(plot::picture(outcome).as_bytes()))?;
    }
    match (&arguments.invariant, outcome.invariant()) {
        (Some(path), Some(invariant)) => write(path, |out| out.write_all(invariant.as_bytes()))?,
        (Some(path), None) => {
            complain(format_args!("isat3: warning: '{}' is not written, since the verdict is not SAFE", path.display()))
        }
        _ => {}
    }
    Ok(())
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
