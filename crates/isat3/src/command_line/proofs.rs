//! `--proof` and `--check-proof`.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use crate::proof::{self, Report};
use crate::smtlib::OnError;
use crate::{Diagnostic, Interrupt};

use crate::command_line::arguments::Arguments;
use crate::command_line::files;
use crate::command_line::report::complain;

const HAS_TRUSTED_STEPS: i32 = 3;

pub fn write(path: &Path, proof: Option<&str>) -> Result<(), String> {
    let Some(proof) = proof else {
        complain(format_args!("isat3: warning: '{}' is not written, since nothing was refuted", path.display()));
        return Ok(());
    };
    files::write(path, |out| out.write_all(proof.as_bytes()))
}

/// Says what `--certify` has found, unless all is checked.
pub fn complain_of(certification: Option<Result<&Report, &Diagnostic>>) {
    match certification {
        Some(Ok(report)) => {
            report.reservation().into_iter().for_each(|it| complain(format_args!("isat3: warning: {it}")))
        }
        Some(Err(rejection)) => complain(rejection),
        None => {}
    }
}

fn open(path: &Path) -> Result<Box<dyn BufRead + Send>, String> {
    if path.as_os_str() == "-" {
        return Ok(Box::new(BufReader::new(io::stdin())));
    }
    let file =
        File::open(path).map_err(|error| format!("isat3: error while opening '{}'\nisat3: {error}", path.display()))?;
    Ok(Box::new(BufReader::with_capacity(1 << 16, file)))
}

/// Returns the exit code.
pub fn check(arguments: &Arguments, path: &Path) -> Result<i32, String> {
    let report = report(arguments, path)?;
    files::print(report.to_string().as_bytes())?;
    Ok(if report.trusted.is_empty() { 0 } else { HAS_TRUSTED_STEPS })
}

fn report(arguments: &Arguments, path: &Path) -> Result<Report, String> {
    let (mut settings, interrupt) = (arguments.settings().map_err(|error| error.to_string())?, Interrupt::default());
    settings.set_time_limit(arguments.timeout);
    let (name, proof) = (path.to_string_lossy(), open(path)?);
    if arguments.dead_code {
        crate::command_line::findings::project(arguments)
            .and_then(|project| project.check_proof(&name, proof, &settings, &interrupt))
    } else if arguments.is_smtlib() {
        let on_error = if arguments.file().as_os_str() == "-" { OnError::Continue } else { OnError::Stop };
        proof::check_script(open(arguments.file())?, on_error, &name, proof, &settings, &interrupt)
    } else {
        arguments.model().and_then(|model| proof::check(&model, &name, proof, &settings, &interrupt))
    }
    .map_err(|error| error.to_string())
}
