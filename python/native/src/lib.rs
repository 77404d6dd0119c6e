//! `isat3._native`: the `isat3` crate for the Python package, which gives it its manners. `_native.pyi` has the types.
//!
//! Numbers cross as the text of fractions, and results as the JSON that the program prints.

mod dead_code;
mod models;
mod running;
mod session;

use pyo3::prelude::*;

pyo3::import_exception!(isat3._errors, Error);

fn failure(error: impl std::fmt::Display) -> PyErr {
    Error::new_err(error.to_string())
}

/// Runs the program, and ends the process.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<std::ffi::OsString>) {
    py.detach(|| isat3::frontend::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        dead_code::Project,
        main,
        models::{Model, Outcome, Question, run_script},
        running::Settings,
        session::{Node, Session},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
