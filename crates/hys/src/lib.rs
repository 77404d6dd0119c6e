//! Reads the .hys language.
//!
//! Terms are kept as written, because the checker must see what the user wrote. Nothing here recurses, and time is
//! linear in the text.

// The parser that pest generates refers to it.
extern crate alloc;

mod advice;
mod constants;
mod diagnostic;
mod encoding;
mod flows;
mod guards;
mod lexer;
mod limits;
mod literal;
mod machine;
mod parser;
mod scope;
mod vocabulary;
mod writer;

use isat3_term::{Problem, Term, Terms};
use rug::Rational;

pub use diagnostic::Diagnostic;
pub use encoding::decode;
pub use flows::{Flows, lower_flows};
pub use guards::{Guard, Steering};
pub use limits::{MAX_CONSTANT_BITS, MAX_EXPONENT, MAX_FILE_BYTES, MAX_NESTING, MAX_WARNINGS, MAX_WIDTH};
pub use scope::Scope;
pub use writer::{Inexpressible, write_formula};

use parser::Parser;

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Whether `--extended-hys-syntax` is set.
    pub extended: bool,
}

#[derive(Debug)]
pub struct Model {
    pub problem: Problem,
    pub warnings: Vec<Diagnostic>,
    /// The file's variables and defines.
    pub scope: Scope,
    pub steering: Steering,
    pub flows: Flows,
}

#[derive(Debug)]
pub struct Constraints {
    /// The conjunction of the constraints.
    pub formula: Term,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a whole file, up to its first error.
pub fn read(text: &str, dialect: Dialect, terms: &mut Terms) -> Result<Model, Diagnostic> {
    read_with(text, dialect, &[], terms)
}

/// The same, with other values for some defines of constant numbers.
pub fn read_with(
    text: &str,
    dialect: Dialect,
    parameters: &[(String, Rational)],
    terms: &mut Terms,
) -> Result<Model, Diagnostic> {
    let mut scope = Scope::default();
    scope.overrides = parameters.iter().map(|(name, value)| (name.clone(), terms.number(value))).collect();
    let ((mut problem, steering), warnings) = Parser::run(text, dialect, &mut scope, terms, Parser::file)?;
    if let Some(name) = scope.overrides.keys().next() {
        return Err(Diagnostic::at(
            1,
            1,
            &format!("the model has no 'define {} = ...;' for this parameter", name.escape_debug()),
        ));
    }
    let flows = match &mut problem {
        Problem::System(system) => lower_flows(system, &scope, terms).expect("the parser has checked TRANS"),
        Problem::Formula(_) => Flows::default(),
    };
    Ok(Model { problem, warnings, scope, steering, flows })
}

/// Reads the body of a section, with primes allowed. Its defines join the scope, which must belong to `terms`.
/// Differential equations stay as they are written, for [`lower_flows`].
pub fn read_constraints(
    text: &str,
    dialect: Dialect,
    scope: &mut Scope,
    terms: &mut Terms,
) -> Result<Constraints, Diagnostic> {
    let (formula, warnings) = Parser::run(text, dialect, scope, terms, Parser::fragment)?;
    Ok(Constraints { formula, warnings })
}
