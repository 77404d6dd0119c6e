//! What to analyse.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use isat3_c::ir::Ranges;
use isat3_c::{Program, Unit};
use isat3_deadcode::InputRange;

use super::{database, inputs};
use isat3_host::Stop;

use crate::Diagnostic;

/// The C files of one program, its entries, and the ranges of its inputs.
#[derive(Default)]
pub struct Project {
    pub(super) units: Vec<Unit>,
    pub(super) entries: Vec<String>,
    pub(super) ranges: Vec<InputRange>,
    /// The entries that a file of inputs names, each with its place there.
    entry_places: Vec<(String, String)>,
    range_places: Vec<String>,
    known_files: HashSet<PathBuf>,
    pub(super) share: Option<[usize; 2]>,
}

impl Project {
    /// Its preprocessor is the compiler that `CC` names, or `cc`. A file that the project has already is left as it is.
    pub fn add_file(&mut self, path: impl AsRef<Path>, flags: &[String]) {
        self.add(Unit { path: path.as_ref().into(), flags: flags.to_vec(), ..Unit::default() });
    }

    /// Adds the C files of a `compile_commands.json`, each with its compiler and its flags, and then `flags`.
    /// If files or folders are `chosen`, the others are left out.
    pub fn add_compile_commands(
        &mut self,
        path: impl AsRef<Path>,
        chosen: &[PathBuf],
        flags: &[String],
    ) -> Result<(), Diagnostic> {
        for mut unit in database::read(path.as_ref(), chosen).map_err(Diagnostic::new)? {
            unit.flags.extend_from_slice(flags);
            self.add(unit);
        }
        Ok(())
    }

    /// Without entries, every function with external linkage is one.
    pub fn add_entry(&mut self, function: &str) {
        if !self.entries.iter().any(|known| known == function) {
            self.entries.push(function.into());
        }
    }

    /// Adds the entries and the ranges of a TOML file, as `--inputs` does.
    pub fn add_inputs(&mut self, path: impl AsRef<Path>) -> Result<(), Diagnostic> {
        let inputs = inputs::read(path.as_ref()).map_err(Diagnostic::new)?;
        inputs.entries.iter().for_each(|entry| self.add_entry(&entry.0));
        self.entry_places.extend(inputs.entries);
        for (range, place) in inputs.ranges {
            self.ranges.push(range);
            self.range_places.push(place);
        }
        Ok(())
    }

    fn add(&mut self, unit: Unit) {
        if self.known_files.insert(unit.path.canonicalize().unwrap_or(unit.path.clone())) {
            self.units.push(unit);
        }
    }

    pub(super) fn read(&self, stop: &Stop) -> Result<(Program, Ranges), Diagnostic> {
        let program = isat3_c::read(&self.units, &self.entries, &|| stop.is_due())
            .map_err(|error| self.reading_error(&error.0))?;
        let ranges = Ranges::new(&program, &self.ranges).map_err(|message| self.range_error(&program, &message))?;
        Ok((program, ranges))
    }

    /// An entry that the program lacks gets its place in the file of inputs.
    fn reading_error(&self, message: &str) -> Diagnostic {
        let is_missing = |entry: &&(String, String)| message.ends_with(&format!("no function '{}'", entry.0));
        placed(self.entry_places.iter().find(is_missing).map(|entry| &entry.1), message)
    }

    /// The first range that does not fit the program, or the ranges before it, gets its place.
    fn range_error(&self, program: &Program, message: &str) -> Diagnostic {
        let counts: Vec<usize> = (1..=self.ranges.len()).collect();
        let fitting = counts.partition_point(|&count| Ranges::new(program, &self.ranges[..count]).is_ok());
        placed(self.range_places.get(fitting), message)
    }
}

fn placed(place: Option<&String>, message: &str) -> Diagnostic {
    Diagnostic::new(place.map_or(message.into(), |place| format!("{place}\nisat3: {message}")))
}

/// The text of a file of settings.
pub(super) fn read_text(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read '{}': {error}", path.display()))?;
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    let text = text.ok_or_else(|| format!("'{}' must be saved as UTF-8", path.display()))?;
    Ok(text.trim_start_matches('\u{feff}').into())
}
