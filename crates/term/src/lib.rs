//! Sorts, terms with exact constants, problems and values: the vocabulary that all other crates share.

mod arena;
mod float;
mod machine;
mod op;
mod problem;
mod value;
mod variable;
mod walk;

pub use arena::{Term, TermMap, Terms};
pub use float::{FloatValue, Format, Rounding};
pub use machine::{Bitwise, Division, FloatOp, IntOp, Word};
pub use op::{Function, Op, Sort};
pub use problem::{Formula, Problem, StateVariable, System};
pub use value::{Assignment, Enclosure, Strength, Valuation, Value, Witness, double_above, double_below};
pub use variable::{End, Range, Variable};
