//! Runs the commands of SMT-LIB 2 scripts on the solver.

mod assertions;
mod channels;
mod check;
mod cores;
mod horn;
mod interpreter;
mod irrational;
mod laws;
mod model;
mod options;
mod proofs;
mod queries;

use std::io::{self, BufRead, Write};
use std::time::Duration;

use isat3_bmc::Depths;
use isat3_solver::{Options, Statistics, Stop};

pub use proofs::{Examined, Referee};

pub struct Script {
    pub options: Options,
    /// These two are for Horn clauses.
    pub depths: Depths,
    pub seeks_proofs: bool,
    pub stop: Stop,
    /// For each check, together with the commands that lead up to it.
    pub time_limit: Option<Duration>,
    /// Go on after an error, as a client at the other end of a pipe expects.
    pub is_dialogue: bool,
    /// Whether the script may send its output to files and to standard error.
    pub may_redirect: bool,
}

pub struct Summary {
    pub errors: usize,
    /// The error that ended the script, or else the first of a check. Those of other queries change no answer.
    pub failure: Option<String>,
    pub statistics: Statistics,
}

impl Script {
    pub fn run(
        &self,
        input: &mut (dyn BufRead + Send),
        output: &mut (dyn Write + Send),
        referee: Option<&mut dyn Referee>,
    ) -> io::Result<Summary> {
        // Reading and elaboration recurse, up to `isat3_smtlib::MAX_NESTING`.
        isat3_host::on_large_stack(|| interpreter::run(self, input, output, referee))?
    }
}
