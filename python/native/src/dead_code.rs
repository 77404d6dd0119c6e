//! C projects. Analyses cross as the JSON that the program prints.

use std::path::PathBuf;

use isat3::dead_code::{self, Analysis};
use isat3::frontend::analysis_json;
use pyo3::prelude::*;

use crate::failure;
use crate::running::Settings;

#[pyclass]
pub struct Project(dead_code::Project);

#[pymethods]
impl Project {
    /// If the first file is a `compile_commands.json`, the others choose among its files.
    #[new]
    fn new(files: Vec<PathBuf>, flags: Vec<String>, entries: Vec<String>, inputs: Option<PathBuf>) -> PyResult<Self> {
        let mut project = dead_code::Project::default();
        match &files[..] {
            [database, chosen @ ..] if database.extension().is_some_and(|it| it.eq_ignore_ascii_case("json")) => {
                project.add_compile_commands(database, chosen, &flags).map_err(failure)?
            }
            [] => return Err(failure("there is no file to analyse")),
            _ => files.iter().for_each(|file| project.add_file(file, &flags)),
        }
        entries.iter().for_each(|entry| project.add_entry(entry));
        inputs.map(|path| project.add_inputs(path)).transpose().map_err(failure)?;
        Ok(Project(project))
    }

    fn set_share(&mut self, place: usize, count: usize, directory: PathBuf) {
        self.0.set_share(place, count);
        self.0.set_directory(&directory);
    }

    fn count_groups(&self, py: Python<'_>, settings: &Settings) -> PyResult<usize> {
        settings.run(py, |interrupt| self.0.count_groups(interrupt))?.map_err(failure)
    }

    /// The report, its proof, and what the checker holds against that.
    fn analyse(&self, py: Python<'_>, settings: &Settings) -> PyResult<(String, Option<String>, Option<String>)> {
        let analysis = settings
            .run(py, |interrupt| Analysis::of_project(&self.0, &settings.inner, interrupt, |_, _| {}))?
            .map_err(failure)?;
        let reservation = analysis
            .certification()
            .and_then(|it| it.map_or_else(|error| Some(error.to_string()), |report| report.reservation()));
        Ok((analysis_json(&analysis), analysis.proof().map(String::from), reservation))
    }

    /// The report without details, given for each block whether it is reachable.
    fn excuse(&self, py: Python<'_>, is_reachable: Vec<Option<bool>>, settings: &Settings) -> PyResult<String> {
        let analysis = settings.run(py, |interrupt| self.0.with_statuses(&is_reachable, interrupt))?;
        Ok(analysis_json(&analysis.map_err(failure)?))
    }
}
