//! Parses preprocessed C: every standard from K&R to C23, with the extensions of GCC and Clang.
//!
//! Only syntax is checked. Places are byte offsets into the text.

pub mod ast;
mod lexer;
pub mod literal;
mod parser;
pub mod visit;

pub use lexer::{Token, Tokens, tokenize};
pub use parser::parse;

/// Parsing, walking and dropping a tree recurse. This is enough for the deepest tree that `parse` admits.
pub const STACK_BYTES: usize = 1 << 30;

pub const OVERDUE: &str = "the limit on time or memory was reached while the file was read";

/// Says whether to give up.
pub type IsDue<'a> = &'a (dyn Fn() -> bool + Sync);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub offset: usize,
    pub message: String,
}

impl Error {
    fn new(offset: usize, message: impl Into<String>) -> Self {
        Error { offset, message: message.into() }
    }

    fn overdue(offset: usize) -> Self {
        Error::new(offset, OVERDUE)
    }
}
