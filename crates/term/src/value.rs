//! The exact value of a term.

use rug::{Integer, Rational};

use crate::FloatValue;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Bool(bool),
    Number(Rational),
    Float(FloatValue),
}

/// The number in decimal digits, if at most as many places as a double needs give it exactly.
pub fn decimal(value: &Rational) -> Option<String> {
    const MAX_PLACES: u32 = 1074;
    let twos = value.denom().find_one(0)?;
    let (rest, fives) = Integer::from(value.denom() >> twos).remove_factor(&Integer::from(5));
    let places = Some(twos.max(fives)).filter(|&places| rest == 1 && places <= MAX_PLACES)?;
    let scaled = Integer::from(Integer::u_pow_u(10, places)) / value.denom() * &*value.numer().as_abs();
    let digits = format!("{:0>width$}", scaled.to_string(), width = places as usize + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places as usize);
    Some(format!(
        "{}{whole}{}{fraction}",
        if value.is_negative() { "-" } else { "" },
        if places > 0 { "." } else { "" }
    ))
}

#[cfg(test)]
mod tests {
    #[test]
    fn decimals_are_exact_or_absent() {
        let spelt = [(0, 1), (-70, 1), (1, 8), (-3, 250), (1234, 100), (1, 3), (7, 30)]
            .map(|fraction| super::decimal(&fraction.into()).unwrap_or_default());
        assert_eq!(spelt, ["0", "-70", "0.125", "-0.012", "12.34", "", ""]);
    }
}
