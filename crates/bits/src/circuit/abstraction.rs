//! Products and quotients that start as almost free bits, and are tied to their operands only when a solution gets them wrong.
//!
//! The refinement by evaluation points is Brain's variant of Toom-Cook: the factors are cut into pieces, which are read
//! as coefficients of two polynomials. Their product has free coefficients, and each point pins it down further.

use isat3_term::Division;
use rug::Integer;

use super::multiply::product_range;
use super::{Bit, Circuit, Int};
use crate::Multiplier;

/// So many of the lowest bits are exact from the start.
const EXACT_BITS: usize = 4;
/// How many earlier operations are searched for an equal one.
const LOOKBACK: usize = 1000;
const PIECES: usize = 4;
/// Each is a numerator and a denominator, so the first is infinity.
const POINTS: [(i32, i32); 2 * PIECES - 1] = [(1, 0), (0, 1), (1, 1), (-1, 1), (1, 2), (2, 1), (-2, 1)];

pub struct AbstractProduct {
    factors: [Int; 2],
    /// Of the full width for the factors' bits.
    result: Vec<Bit>,
    coefficients: Vec<Int>,
    points_used: usize,
}

pub struct AbstractDivision {
    division: Division,
    operands: [Int; 2],
    results: [Int; 2],
}

impl Circuit {
    fn is_worth_deferring(&self, operand: &Int) -> bool {
        !matches!(self.multiplier, Multiplier::ShiftAdd | Multiplier::Recoded)
            && operand.bits.len() >= self.tuning.shortest_abstract_factor
            && operand.as_constant().is_none()
    }

    /// The quotient and the remainder.
    pub fn divide_on_demand(&mut self, division: Division, dividend: &Int, divisor: &Int) -> [Int; 2] {
        if !self.is_worth_deferring(divisor) {
            return self.divide(division, dividend, divisor);
        }
        let is_same =
            |known: &&AbstractDivision| known.division == division && known.operands.each_ref() == [dividend, divisor];
        if let Some(known) = self.abstract_divisions.iter().rev().take(LOOKBACK).find(is_same) {
            return known.results.clone();
        }
        let reach = |number: &Int, is_natural: bool| {
            let size = number.lowest.clone().abs().max(number.highest.clone().abs());
            (if is_natural { Integer::ZERO } else { -size.clone() }, size)
        };
        let ranges = [
            reach(dividend, dividend.lowest >= 0 && divisor.lowest >= 0),
            reach(divisor, dividend.lowest >= 0 || division == Division::Euclidean),
        ];
        let results = ranges.map(|(lowest, highest)| Int::within(lowest, highest, |_| self.input()));
        self.observed.extend(dividend.bits.iter().chain(&divisor.bits));
        self.abstract_divisions.push(AbstractDivision {
            division,
            operands: [dividend.clone(), divisor.clone()],
            results: results.clone(),
        });
        results
    }

    fn refine_divisions(&mut self, value: &impl Fn(Bit) -> Option<bool>) -> bool {
        let is_wrong = |known: &mut AbstractDivision| {
            let [a, b] = known.operands.each_ref().map(|operand| operand.value(|bit| value(bit) == Some(true)));
            let right =
                (b != 0).then(|| if known.division == Division::Euclidean { a.div_rem_euc(b) } else { a.div_rem(b) });
            right.is_some_and(|(quotient, remainder)| {
                known
                    .results
                    .iter()
                    .zip([quotient, remainder])
                    .any(|(result, right)| differs(&result.bits, &right, value))
            })
        };
        let wrong: Vec<AbstractDivision> = self.abstract_divisions.extract_if(.., is_wrong).collect();
        for AbstractDivision { division, operands, results } in &wrong {
            for (result, exact) in results.iter().zip(self.divide(*division, &operands[0], &operands[1])) {
                self.tie(&result.bits, &exact, |bit| !bit.is_constant());
            }
        }
        !wrong.is_empty()
    }

    fn tie(&mut self, bits: &[Bit], exact: &Int, matters: impl Fn(Bit) -> bool) {
        for (place, &bit) in bits.iter().enumerate().filter(|(_, bit)| matters(**bit)) {
            let differs = self.xor(bit, exact.bit(place));
            self.required.push(!differs);
        }
    }

    pub(super) fn abstract_product(&mut self, long: &Int, short: &Int) -> Option<Int> {
        if !self.is_worth_deferring(short) {
            return None;
        }
        if let Some(known) = self
            .abstract_products
            .iter()
            .rev()
            .take(LOOKBACK)
            .find(|known| known.factors[0].bits == long.bits && known.factors[1].bits == short.bits)
        {
            return Some(Int::signed(known.result.clone()));
        }
        // What is required of the product must hold for all bits of the factors, even outside their ranges.
        let factors = [long, short].map(|factor| Int::signed(factor.bits.clone()));
        let [low_a, low_b] = factors.each_ref().map(|factor| Int::unsigned(&factor.low_bits(EXACT_BITS)));
        let mut result = self.shift_and_add(&low_a, &low_b).low_bits(EXACT_BITS);
        let nonzero = factors.each_ref().map(|factor| self.is_nonzero(factor));
        let (is_nonzero, signs_differ) = (self.all(nonzero), self.xor(long.sign(), short.sign()));
        while result.len() < long.bits.len() + short.bits.len() {
            let bit = if result.len() + 1 == long.bits.len() + short.bits.len() { signs_differ } else { self.input() };
            result.push(self.and(bit, is_nonzero));
        }
        self.observed.extend(long.bits.iter().chain(&short.bits));
        self.abstract_products.push(AbstractProduct {
            factors,
            result: result.clone(),
            coefficients: Vec::new(),
            points_used: 0,
        });
        Some(Int::signed(result))
    }

    /// Refines each operation that a solution gets wrong, and says whether there was one. Bits that nothing uses have no
    /// `value`, and stay free.
    pub fn refine(&mut self, value: impl Fn(Bit) -> Option<bool>) -> bool {
        let (mut products, mut was_wrong) =
            (std::mem::take(&mut self.abstract_products), self.refine_divisions(&value));
        for product in &mut products {
            let [a, b] = product.factors.each_ref().map(|factor| factor.value(|bit| value(bit) == Some(true)));
            if differs(&product.result, &(a * b), &value) {
                let exact = if self.multiplier == Multiplier::ToomCook {
                    self.add_point(product)
                } else {
                    self.shift_and_add(&product.factors[0], &product.factors[1])
                };
                self.tie(&product.result, &exact, |bit| value(bit).is_some());
                was_wrong = true;
            }
        }
        self.abstract_products = products;
        was_wrong
    }

    /// Returns the product in terms of its coefficients.
    fn add_point(&mut self, product: &mut AbstractProduct) -> Int {
        let length = product.factors[0].bits.len().div_ceil(PIECES);
        let [a, b] = product.factors.each_ref().map(|factor| {
            let last = (factor.bits.len().max(2) - 2) / length;
            (0..last)
                .map(|piece| Int::unsigned(&factor.bits[piece * length..][..length]))
                .chain([factor.shifted_down(last * length)])
                .collect::<Vec<_>>()
        });
        for degree in product.coefficients.len()..a.len() + b.len() - 1 {
            let ranges = a
                .iter()
                .enumerate()
                .filter_map(|(place, piece)| Some(product_range(piece, b.get(degree.checked_sub(place)?)?)));
            let (lowest, highest) =
                ranges.fold((Integer::ZERO, Integer::ZERO), |total, range| (total.0 + range.0, total.1 + range.1));
            product.coefficients.push(self.integer_input(lowest, highest));
        }
        if let Some(&point) = POINTS[..product.coefficients.len()].get(product.points_used) {
            let [left, right, both] =
                [&a, &b, &product.coefficients].map(|polynomial| self.evaluate(polynomial, point));
            let exact = self.shift_and_add(&left, &right);
            let agrees = self.equal(&exact, &both);
            self.required.push(agrees);
            product.points_used += 1;
        }
        self.sum(
            product
                .coefficients
                .iter()
                .enumerate()
                .map(|(degree, coefficient)| (coefficient.shifted_up(degree * length), false))
                .collect(),
        )
    }

    /// Multiplied by the denominator's power, so as to stay whole.
    fn evaluate(&mut self, polynomial: &[Int], (numerator, denominator): (i32, i32)) -> Int {
        let weight =
            |degree: usize| numerator.pow(degree as u32) * denominator.pow((polynomial.len() - 1 - degree) as u32);
        let summands = polynomial.iter().enumerate().filter(|&(degree, _)| weight(degree) != 0);
        self.sum(
            summands
                .map(|(degree, coefficient)| {
                    (coefficient.shifted_up(weight(degree).trailing_zeros() as usize), weight(degree) < 0)
                })
                .collect(),
        )
    }
}

fn differs(bits: &[Bit], right: &Integer, value: &impl Fn(Bit) -> Option<bool>) -> bool {
    bits.iter().zip(0..).any(|(&bit, place)| value(bit) == Some(!right.get_bit(place)))
}
