//! SMT-LIB on the command line.

use std::fs::File;
use std::io::{self, BufRead, BufReader};

use crate::Interrupt;
use crate::smtlib::{self, OnError};

use crate::command_line::arguments::Arguments;
use crate::command_line::files;

/// Returns the exit code.
pub fn run(arguments: &Arguments) -> Result<i32, String> {
    if arguments.needs_hys() {
        return Err(
            "isat3: that option needs a .hys model; an SMT-LIB script asks for its own output, as with (get-model)"
                .into(),
        );
    }
    let mut settings = arguments.settings().map_err(|error| error.to_string())?;
    settings.set_time_limit(arguments.timeout);
    let (path, interrupt) = (arguments.file(), Interrupt::default());
    let run = |input: Box<dyn BufRead + Send>, on_error| match arguments.proof {
        Some(_) => crate::proof::run_script(input, io::stdout(), on_error, &settings, &interrupt),
        None => smtlib::run_trusted(input, io::stdout(), on_error, &settings, &interrupt).map(|errors| (errors, None)),
    };
    let ran = if path.as_os_str() == "-" {
        run(Box::new(BufReader::new(io::stdin())), OnError::Continue)
    } else {
        File::open(path).and_then(|file| run(Box::new(BufReader::new(file)), OnError::Stop))
    };
    match ran {
        Ok((errors, proof)) => {
            arguments.proof.iter().try_for_each(|path| crate::command_line::proofs::write(path, proof.as_deref()))?;
            Ok((errors > 0).into())
        }
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(0),
        Err(error) => Err(format!("isat3: error while running '{}'\nisat3: {error}", path.display())),
    }
}

pub fn export(arguments: &Arguments) -> Result<i32, String> {
    let model = arguments.model().map_err(|error| error.to_string())?;
    if model.needs_integration() {
        return Err("isat3: --emit-smt2 cannot write differential equations, unless their rates are constant".into());
    }
    let depth = arguments
        .max_depth
        .or((!model.is_system()).then_some(0))
        .ok_or("isat3: --emit-smt2 needs --max-depth, the depth to unroll to")?;
    files::print(smtlib::export(&model, depth).as_bytes()).map(|()| 0)
}
