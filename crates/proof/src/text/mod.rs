//! The spelling of proofs. Writers use the public part.

mod digest;
mod operators;

use std::str::SplitAsciiWhitespace;

use rug::{Integer, Rational};

use crate::{Checked, require};

pub use digest::digest;
pub(crate) use operators::operator;
pub use operators::spell;

/// The first line of a file.
pub const HEADER: &str = "isat3-proof 1";

/// Enough for every double.
const LARGEST_EXPONENT: u32 = 1100;

/// The rest of a line.
pub(crate) struct Words<'a>(std::iter::Peekable<SplitAsciiWhitespace<'a>>);

impl<'a> Words<'a> {
    pub fn new(line: &'a str) -> Self {
        Words(line.split_ascii_whitespace().peekable())
    }

    pub fn next(&mut self) -> Checked<&'a str> {
        self.0.next().ok_or_else(|| "the line ends too soon".into())
    }

    /// The next word, unless it is `stop`, which stays.
    pub fn before(&mut self, stop: &str) -> Option<&'a str> {
        self.0.next_if(|word| *word != stop)
    }

    pub fn optional(&mut self) -> Option<&'a str> {
        self.0.next()
    }

    pub fn expect(&mut self, word: &str) -> Checked<()> {
        if self.next()? == word { Ok(()) } else { Err(format!("expected '{word}'")) }
    }

    pub fn natural(&mut self) -> Checked<usize> {
        natural(self.next()?)
    }

    /// What is left of a step that has reached its contradiction early.
    pub fn skip_rest(&mut self) {
        *self = Words::new("");
    }

    pub fn finish(&mut self) -> Checked<()> {
        require(self.0.peek().is_none(), "the line goes on after its end")
    }
}

pub(crate) fn natural(word: &str) -> Checked<usize> {
    word.parse().map_err(|_| "expected a natural number".into())
}

/// The entry that a word such as `x12` names.
pub(crate) fn named<'a, T>(word: &str, letter: char, entries: &'a [T]) -> Checked<&'a T> {
    let index = word.strip_prefix(letter).and_then(|digits| digits.parse::<usize>().ok());
    index.and_then(|index| entries.get(index)).ok_or_else(|| format!("expected an earlier '{letter}'"))
}

/// `-3`, `3/4`, or `3p-2` for three quarters.
pub(crate) fn number(word: &str) -> Checked<Rational> {
    let whole = |digits: &str| match digits.parse::<i64>() {
        Ok(small) => Some(Integer::from(small)),
        Err(_) => digits.parse().ok().filter(|_| !digits.contains('_')),
    };
    let value = || match word.find(['/', 'p']).map(|place| word.split_at(place)) {
        None => whole(word).map(Rational::from),
        Some((top, rest)) if rest.starts_with('/') => {
            Some(Rational::from((whole(top)?, whole(&rest[1..]).filter(|bottom| *bottom > 0)?)))
        }
        Some((mantissa, rest)) => {
            let exponent = rest[1..].parse::<i32>().ok().filter(|it| it.unsigned_abs() <= LARGEST_EXPONENT)?;
            Some(Rational::from(whole(mantissa)?) << exponent)
        }
    };
    value().ok_or_else(|| "expected a number".into())
}

/// Any finite double will do where this is used, so the rounding of decimal text does not matter.
pub(crate) fn double(word: &str) -> Checked<f64> {
    word.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "expected a finite double".into())
}
