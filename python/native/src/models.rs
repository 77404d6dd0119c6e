//! Whole problems, and their outcomes.

use std::sync::Arc;

use isat3::frontend::{self, Attempt, Cube};
use isat3::{Diagnostic, Syntax};
use pyo3::prelude::*;

use crate::failure;
use crate::running::Settings;

#[pyclass(frozen)]
pub struct Model(pub Arc<isat3::Model>);

fn read(py: Python<'_>, reader: impl FnOnce() -> Result<isat3::Model, Diagnostic> + Send) -> PyResult<Model> {
    py.detach(reader).map(|model| Model(model.into())).map_err(failure)
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn hys(
        py: Python<'_>,
        name: &str,
        text: &[u8],
        is_extended: bool,
        defines: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let syntax = if is_extended { Syntax::Extended } else { Syntax::Classical };
        read(py, || isat3::Model::read_with(name, text, syntax, &defines))
    }

    #[staticmethod]
    fn vmt(py: Python<'_>, name: &str, text: &[u8], property: Option<u32>) -> PyResult<Self> {
        read(py, || isat3::Model::read_vmt(name, text, property))
    }

    #[staticmethod]
    fn spaceex(py: Python<'_>, name: &str, text: &[u8], config_name: &str, config: &[u8]) -> PyResult<Self> {
        read(py, || isat3::Model::read_spaceex(name, text, config_name, config))
    }

    fn is_system(&self) -> bool {
        self.0.is_system()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(ToString::to_string).collect()
    }

    fn solve(&self, py: Python<'_>, settings: &Settings) -> PyResult<Outcome> {
        let inner = settings.run(py, |interrupt| {
            isat3::Solver::new((*self.0).clone(), settings.inner.clone()).solve(interrupt, |_| {})
        })?;
        Ok(Outcome { inner, model: Some(self.0.clone()) })
    }

    fn question(&self, py: Python<'_>, depth: usize) -> Question {
        Question(py.detach(|| frontend::Question::of_model(&self.0, depth)))
    }
}

#[pyclass(frozen)]
pub struct Outcome {
    pub inner: isat3::Outcome,
    pub model: Option<Arc<isat3::Model>>,
}

#[pymethods]
impl Outcome {
    fn json(&self) -> String {
        frontend::outcome_json(&self.inner)
    }

    fn proof(&self) -> Option<&str> {
        self.inner.proof()
    }

    /// Why the answer was withdrawn, or which steps of its proof are trusted.
    fn reservation(&self) -> Option<String> {
        self.inner.certification()?.map_or_else(|error| Some(error.to_string()), |report| report.reservation())
    }

    fn invariant(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.inner.invariant().map(String::from).or_else(|| self.inner.invariant_script()))
    }

    /// Each has its step, its time and its values.
    fn samples(&self, py: Python<'_>) -> Vec<(usize, f64, Vec<f64>)> {
        py.detach(|| self.inner.samples().into_iter().map(|it| (it.step, it.time, it.values)).collect())
    }

    fn picture(&self, py: Python<'_>, axes: Option<(String, String)>) -> PyResult<String> {
        let axes = match (axes, &self.model) {
            (None, _) => None,
            (Some((x, y)), Some(model)) => Some([model.axis(&x).map_err(failure)?, model.axis(&y).map_err(failure)?]),
            (Some(_), None) => return Err(failure("a phase portrait needs a transition system")),
        };
        Ok(py.detach(|| frontend::picture(&self.inner, axes)))
    }
}

/// One formula, to be solved a cube at a time.
#[pyclass(frozen)]
pub struct Question(frontend::Question);

#[pymethods]
impl Question {
    #[staticmethod]
    fn of_script(py: Python<'_>, name: &str, text: &[u8]) -> PyResult<Self> {
        py.detach(|| frontend::Question::of_script(name, text)).map(Question).map_err(failure)
    }

    /// An outcome or, if the time ran out, the cubes to append.
    fn attempt(
        &self,
        py: Python<'_>,
        cube: Cube,
        ways: usize,
        settings: &Settings,
    ) -> PyResult<(Option<Outcome>, Vec<Cube>)> {
        let attempt = settings.run(py, |interrupt| self.0.attempt(&cube, ways, &settings.inner, interrupt))?;
        Ok(match attempt.map_err(failure)? {
            Attempt::Settled(outcome) => (Some(Outcome { inner: *outcome, model: None }), Vec::new()),
            Attempt::Divided(cubes) => (None, cubes),
        })
    }
}

/// The responses, why an answer is missing, and the proofs.
#[pyfunction]
pub fn run_script(
    py: Python<'_>,
    text: &[u8],
    settings: &Settings,
) -> PyResult<(String, Option<String>, Option<String>)> {
    let mut output = Vec::new();
    let (failure, proof) =
        settings.run(py, |interrupt| frontend::run_script(text, &mut output, &settings.inner, interrupt))??;
    Ok((String::from_utf8_lossy(&output).into(), failure, proof))
}
