//! Errors and warnings, as the user reads them.

use std::fmt;

/// An error or a warning. It displays as the lines that the command line prints, without the last line end.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    text: String,
}

impl Diagnostic {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Diagnostic { text: format!("isat3: {message}") }
    }

    pub(crate) fn in_vmt(name: &str, fault: &isat3_smtlib::Fault) -> Self {
        let isat3_smtlib::Position { line, column } = fault.place;
        Self::in_file(name, &isat3_hys::Diagnostic::at(line as usize, column as usize, &fault.message))
    }

    pub(crate) fn in_file(name: &str, diagnostic: &isat3_hys::Diagnostic) -> Self {
        Diagnostic { text: diagnostic.render(name).trim_end().to_owned() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl std::error::Error for Diagnostic {}
