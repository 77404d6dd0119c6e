//! Exact products: by shifting and adding, and by constants with few adders.

use rug::Integer;

use super::{Circuit, Int};
use crate::Multiplier;

/// Longer constants are not searched for patterns.
const LONGEST_PATTERN: u32 = 128;

/// The places of the nonzero digits, and which are negative, in the form that has the fewest of them. A run of ones
/// becomes one difference.
fn signed_digits(value: &Integer) -> Vec<(usize, bool)> {
    let triple = value.clone() * 3u32;
    (1..=triple.significant_bits())
        .filter(|&place| triple.get_bit(place) != value.get_bit(place))
        .map(|place| (place as usize - 1, value.get_bit(place)))
        .collect()
}

/// Splits `value` into `pattern * (2^distance ± 1)` if that saves adders. The flag says minus.
fn repetition(value: &Integer) -> Option<(Integer, usize, bool)> {
    let length = Some(value.significant_bits()).filter(|&length| length <= LONGEST_PATTERN)?;
    let splits = (2..length as usize).flat_map(|distance| [(distance, false), (distance, true)]).filter_map(
        |(distance, negative)| {
            let (pattern, rest) = value.clone().div_rem((Integer::from(1) << distance) + if negative { -1 } else { 1 });
            (rest == 0).then_some((pattern, distance, negative))
        },
    );
    splits
        .min_by_key(|split| signed_digits(&split.0).len())
        .filter(|split| signed_digits(&split.0).len() + 1 < signed_digits(value).len())
}

pub fn product_range(a: &Int, b: &Int) -> (Integer, Integer) {
    let mut corners =
        [(&a.lowest, &b.lowest), (&a.lowest, &b.highest), (&a.highest, &b.lowest), (&a.highest, &b.highest)]
            .map(|(a, b)| a.clone() * b);
    corners.sort();
    let [lowest, .., highest] = corners;
    (if a.bits == b.bits { lowest.max(Integer::ZERO) } else { lowest }, highest)
}

impl Circuit {
    pub fn multiply(&mut self, a: &Int, b: &Int, are_significands: bool) -> Int {
        let (long, short) = if (a.bits.len(), &a.bits) >= (b.bits.len(), &b.bits) { (a, b) } else { (b, a) };
        let product = match (long.as_constant(), short.as_constant()) {
            (_, Some(constant)) => self.scale(long, constant),
            (Some(constant), _) => self.scale(short, constant),
            _ if are_significands && self.multiplier == Multiplier::Mixed => self.shift_and_add(long, short),
            _ => self.abstract_product(long, short).unwrap_or_else(|| self.shift_and_add(long, short)),
        };
        let (lowest, highest) = product_range(a, b);
        product.narrowed(lowest, highest)
    }

    pub(super) fn shift_and_add(&mut self, a: &Int, b: &Int) -> Int {
        b.bits.iter().enumerate().fold(Int::constant(0), |total, (place, &bit)| {
            let row = self.choose(bit, a, &Int::constant(0)).shifted_up(place);
            if place + 1 == b.bits.len() { self.subtract(&total, &row) } else { self.add(&total, &row) }
        })
    }

    pub fn scale(&mut self, a: &Int, factor: &Integer) -> Int {
        let (size, fixed) = (factor.clone().abs(), Int::constant(factor));
        let product = if self.multiplier == Multiplier::ShiftAdd {
            self.shift_and_add(a, &fixed)
        } else if let Some((pattern, distance, negative)) = repetition(&size) {
            let part = self.scale(a, &pattern);
            self.sum(vec![(part.shifted_up(distance), *factor < 0), (part, negative != (*factor < 0))])
        } else {
            // A difference spreads a sign through all later adders, so it must save one.
            let plain = (0..size.significant_bits())
                .filter(|&place| size.get_bit(place))
                .map(|place| (place as usize, false))
                .collect();
            let digits = std::cmp::min_by_key(plain, signed_digits(&size), Vec::len);
            self.sum(
                digits.into_iter().map(|(place, negative)| (a.shifted_up(place), negative != (*factor < 0))).collect(),
            )
        };
        let (lowest, highest) = product_range(a, &fixed);
        product.narrowed(lowest, highest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_become_differences_and_patterns_are_shared() {
        assert_eq!(signed_digits(&127.into()), [(0, true), (7, false)]);
        assert_eq!(repetition(&0x5555.into()), Some((0x1111.into(), 2, false)));
        assert_eq!(repetition(&127.into()), None);
    }
}
