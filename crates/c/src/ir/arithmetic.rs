//! Integer arithmetic on 64-bit patterns. A value of a signed word is extended by its sign.

use isat3_term::Word;

use super::{Arithmetic, Comparison};

#[inline]
pub fn wrap(bits: u64, word: Word) -> u64 {
    let spare = 64 - word.width;
    if word.signed { ((bits << spare) as i64 >> spare) as u64 } else { bits << spare >> spare }
}

#[inline]
pub fn value(bits: u64, word: Word) -> i128 {
    if word.signed { (bits as i64).into() } else { bits.into() }
}

/// Nothing if C leaves it undefined.
#[inline]
pub fn compute(operator: Arithmetic, word: Word, a: u64, b: u64) -> Option<u64> {
    use Arithmetic::*;
    let is_too_far = b >= u64::from(word.width);
    let exact = match operator {
        Add => a.wrapping_add(b),
        Subtract => a.wrapping_sub(b),
        Multiply => a.wrapping_mul(b),
        Divide | Remainder if b == 0 || word.signed && b == u64::MAX && a == wrap(1 << (word.width - 1), word) => {
            return None;
        }
        Divide if word.signed => (a as i64 / b as i64) as u64,
        Divide => a / b,
        Remainder if word.signed => (a as i64 % b as i64) as u64,
        Remainder => a % b,
        ShiftLeft | ShiftRight if is_too_far => return None,
        ShiftLeft => a << b,
        ShiftRight if word.signed => (a as i64 >> b) as u64,
        ShiftRight => a >> b,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
    };
    Some(wrap(exact, word))
}

impl Comparison {
    #[inline]
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Comparison::Less => a < b,
            Comparison::LessOrEqual => a <= b,
            Comparison::Equal => a == b,
            Comparison::NotEqual => a != b,
        }
    }
}
