//! Simple numbers near given ones.

use rug::{Rational, ops::Pow};

/// The least number at or above `value` that has so many decimal digits.
pub fn up_to_digits(value: &Rational, digits: i32) -> Rational {
    let decade = value.to_f64().abs().log10().floor().clamp(-300.0, 300.0) as i32;
    let unit = Rational::from(10).pow(decade + 1 - digits);
    (value.clone() / &unit).ceil() * unit
}

/// The fraction with the least denominator that lies strictly between two numbers that are not negative.
pub fn simplest_between(low: &Rational, high: Option<&Rational>) -> Rational {
    let whole = low.clone().floor();
    match high.filter(|&high| *high <= whole.clone() + 1) {
        None => whole + 1,
        Some(high) => {
            let upper = Some(low.clone() - &whole).filter(|rest| !rest.is_zero()).map(Rational::recip);
            simplest_between(&(high.clone() - &whole).recip(), upper.as_ref()).recip() + whole
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_simpler_fraction_lies_between() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let low = Rational::from((random.u32(..60), random.u32(1..20)));
            let high = low.clone() + Rational::from((1, random.u32(1..90)));
            let is_between = |value: &Rational| low < *value && *value < high;
            let expected =
                (1..).map(|denominator: u32| ((low.clone() * denominator).floor() + 1) / denominator).find(is_between);
            assert_eq!(Some(simplest_between(&low, Some(&high))), expected);
        }
    }
}
