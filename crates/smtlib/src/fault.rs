//! Why a command failed, which decides what may follow it.

use std::fmt;

/// Both count from 1. A column is a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultCause {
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
    pub cause: FaultCause,
    pub place: Position,
    pub message: String,
}

pub type Checked<T> = Result<T, Fault>;

impl Fault {
    pub fn new(place: Position, message: impl fmt::Display) -> Self {
        Fault { cause: FaultCause::Mistake, place, message: message.to_string() }
    }

    pub fn because(self, cause: FaultCause) -> Self {
        Fault { cause, ..self }
    }

    pub fn moved_to(&self, place: Position) -> Self {
        Fault { place, ..self.clone() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {} column {}: {}", self.place.line, self.place.column, self.message)
    }
}
