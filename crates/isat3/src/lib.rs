//! An open, iSAT3-compatible solver and model checker.
//!
//! Read a [`Model`], give it to a [`Solver`] with some [`Settings`], and look at the [`Outcome`].
//! A [`Session`] builds problems piece by piece and solves them incrementally. [`smtlib`] runs SMT-LIB scripts,
//! [`proof`] checks refutations, [`stability`] examines a model's guards, and [`dead_code`] analyses C.
//!
//! ```
//! use isat3::{Interrupt, Model, Settings, Solver, Syntax, Value, Verdict};
//!
//! let text = "DECL int [0, 99] n; INIT n = 1; TRANS n' = 2 * n; TARGET n > 10;";
//! let model = Model::read("doubling.hys", text.as_bytes(), Syntax::Classical)?;
//! let outcome = Solver::new(model, Settings::default()).solve(&Interrupt::default(), |_| {});
//!
//! assert_eq!((outcome.verdict(), outcome.depth()), (Verdict::UnsafeWithAll, Some(4)));
//! let Some(Value::Interval(last)) = outcome.values().last().map(|entry| entry.value) else { panic!() };
//! assert_eq!(last.lower.to_string(), "16");
//! # Ok::<(), isat3::Diagnostic>(())
//! ```

#![warn(missing_docs)]

mod command_line;
mod course;
pub mod dead_code;
mod diagnostic;
#[doc(hidden)]
pub mod frontend;
mod irrational;
mod model;
mod number;
mod outcome;
pub mod proof;
mod safety;
mod session;
mod settings;
pub mod smtlib;
mod solver;
pub mod stability;
mod testing;
mod value;
mod verdict;

pub use course::Sample;
pub use diagnostic::Diagnostic;
pub use irrational::Irrational;
pub use model::{Model, Syntax};
pub use number::Number;
pub use outcome::{Entry, Outcome};
pub use session::{Expr, Operator, Session, Type};
pub use settings::{Engine, Interrupt, Multiplier, Settings};
pub use solver::{Progress, Solver};
pub use value::{Interval, Value};
pub use verdict::Verdict;
