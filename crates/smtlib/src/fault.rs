//! Why a command failed, which decides what may follow it.

use std::fmt;

use crate::sexp::Sexp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// No solver would accept it, so the script means the same without it.
    Mistake,
    /// It needs a theory that we know and lack. A declaration may, as long as no assertion uses it.
    Foreign,
    /// It passes a limit, or has a name that some other solver may know.
    Beyond,
    /// The time limit, the memory limit or an interrupt ended it.
    Stopped,
    /// The input cannot be read any further.
    Unreadable,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub cause: Cause,
    place: (u32, u32),
    message: String,
}

pub type Checked<T> = Result<T, Fault>;

impl Fault {
    pub fn new(place: (u32, u32), message: impl fmt::Display) -> Self {
        Fault { cause: Cause::Mistake, place, message: message.to_string() }
    }

    pub fn because(self, cause: Cause) -> Self {
        Fault { cause, ..self }
    }

    pub fn moved_to(&self, place: &Sexp) -> Self {
        place.fault(&self.message).because(self.cause)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {} column {}: {}", self.place.0, self.place.1, self.message)
    }
}
