//! The exact value of a number token. Sizes are bounded before any long arithmetic.

use rug::{Complete, Integer, Rational};

use crate::diagnostic::{Fault, quote};
use crate::lexer::Token;
use crate::limits::{Excess, MAX_CONSTANT_BITS};
use crate::vocabulary::Radix;

pub(crate) fn value(token: Token, radix: Radix) -> Result<Rational, Fault> {
    let too_large = || Excess::OneConstant.at(token.start);
    let (digits, marks): (_, &[char]) = match radix {
        Radix::Hexadecimal => (&token.text[2..], &['p', 'P']),
        Radix::Binary => (&token.text[2..], &[]),
        Radix::Decimal | Radix::Octal => (token.text, &['e', 'E']),
    };
    let (mantissa, exponent) = digits.split_once(marks).unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = [whole, fraction].concat();
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Ok(Rational::new());
    }
    if digits.len() > MAX_CONSTANT_BITS as usize {
        return Err(too_large());
    }
    // The grammar has checked the digits of every other radix.
    let significand = Integer::from_str_radix(digits, radix as i32).map_err(|_| {
        Fault::new(token.start, format!("{} starts with 0, but is not an octal number", quote(token.text)))
            .suggest("drop the leading zeros for a decimal number")
    })?;
    let (base, places_per_digit) = if radix == Radix::Hexadecimal { (2, 4) } else { (10, 1) };
    let exponent = exponent.parse::<i32>().map_err(|_| too_large())?;
    let shift = i64::from(exponent) - places_per_digit * fraction.len() as i64;
    if shift.abs() > 2 * i64::from(MAX_CONSTANT_BITS) {
        return Err(too_large());
    }
    let scale = Integer::u_pow_u(base, shift.unsigned_abs() as u32).complete();
    Ok(if shift < 0 { Rational::from((significand, scale)) } else { Rational::from(significand * scale) })
}
