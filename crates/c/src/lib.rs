//! Reads C files into one program of simple instructions on registers and bytes.
//!
//! Whatever cannot be followed becomes a *guess*, which may have any value, or makes its function opaque.

pub mod flow;
pub mod ir;
mod layout;
mod lower;
mod pragmas;
mod source;
mod survey;
mod target;
mod trust;
mod types;

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use isat3_csyntax::IsDue;

pub use ir::Program;
use lower::{Linker, ParsedUnit};
pub use source::{Error, Extent, Listing};
use source::{Preprocessor, Source};
pub use survey::{Block, BlockKind, Origin};
pub use target::{FloatModel, Target};

/// Without a program there is nothing to report, so reading may pass the limit by this much.
const READING_GRACE: Duration = Duration::from_millis(500);

/// A file, and how it is compiled.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub path: PathBuf,
    pub flags: Vec<String>,
    /// With any launcher before it. If it is empty, `CC` names the compiler.
    pub compiler: Vec<String>,
    /// Where the compiler runs. `path` does not depend on it.
    pub directory: Option<PathBuf>,
}

/// Without `entries`, every function with external linkage is one.
pub fn read(units: &[Unit], entries: &[String], is_due: IsDue) -> Result<Program, Error> {
    let first_due = OnceLock::new();
    let is_overdue = || is_due() && first_due.get_or_init(Instant::now).elapsed() > READING_GRACE;
    let parse = |unit: &Unit| {
        let preprocessor = Preprocessor::new(unit, &is_overdue);
        let (source, tree) = Source::parse(&unit.path, &preprocessor)?;
        Ok(ParsedUnit { source, tree, target: Target::new(&preprocessor.macros()?, &preprocessor.flags) })
    };
    let link = || Linker::link(&units.iter().map(parse).collect::<Result<Vec<_>, Error>>()?, entries, &is_overdue);
    isat3_host::on_large_stack(link).map_err(|error| Error(format!("cannot start a thread: {error}")))?
}
