//! Numerals, decimals and bit strings.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use isat3_host::with_default_floats;
use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::elaborator::Elaborator;
use crate::sorts::{MAX_WIDTH, Type, Typed};

const MAX_DECIMAL_EXPONENT: u32 = 100_000;
/// GMP cannot be interrupted, so a longer word is converted on a thread that can be left behind.
const LONG_WORD: usize = 200_000;
const POLL_PERIOD: Duration = Duration::from_millis(5);

impl Elaborator {
    /// Nothing if it is none, or patience runs out.
    pub(crate) fn literal(&mut self, word: &str) -> Option<Typed> {
        let (ty, value) = if word.len() > LONG_WORD { self.long_value(word) } else { value(word) }?;
        let term = self.fold.number(value);
        self.fold.patience.spend(self.fold.words(term));
        Some(ty.of(term))
    }

    fn long_value(&mut self, word: &str) -> Option<(Type, Rational)> {
        let ((sender, receiver), owned) = (mpsc::channel(), word.to_owned());
        if std::thread::Builder::new().spawn(move || sender.send(with_default_floats(|_| value(&owned)))).is_err() {
            return value(word);
        }
        loop {
            match receiver.recv_timeout(POLL_PERIOD) {
                Err(RecvTimeoutError::Timeout) if self.fold.patience.lasts() => {}
                result => return result.ok()?,
            }
        }
    }
}

/// Besides the standard's forms: a sign, a bare point and an exponent, as dReal has them.
fn value(word: &str) -> Option<(Type, Rational)> {
    if let Some(small) = word.parse::<u64>().ok().filter(|_| !word.starts_with('+')) {
        return Some((Type::Int, small.into()));
    }
    let digits = |text: &str, radix| {
        text.chars()
            .all(|digit| digit.is_digit(radix))
            .then(|| Integer::from_str_radix(text, radix as i32).ok())
            .flatten()
    };
    for (prefix, radix, bits) in [("#b", 2, 1), ("#x", 16, 4)] {
        if let Some(text) = word.strip_prefix(prefix) {
            return Some((
                Type::BitVec(u32::try_from(text.len() * bits).ok().filter(|&width| width <= MAX_WIDTH)?),
                digits(text, radix)?.into(),
            ));
        }
    }
    let size = word.strip_prefix(['-', '+']).unwrap_or(word);
    let (mantissa, exponent) = size.split_once(['e', 'E']).unwrap_or((size, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_DECIMAL_EXPONENT)?
        - i32::try_from(fraction.len()).ok()?;
    let value = digits(&[whole, fraction].concat(), 10)? * Rational::from(10).pow(exponent);
    Some((if whole == size { Type::Int } else { Type::Real }, if word.starts_with('-') { -value } else { value }))
}
