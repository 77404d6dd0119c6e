//! Integer operations. Each term has bounds, which save wrapping it and settle many comparisons.

use std::collections::BTreeMap;

use isat3_c::ir::{Arithmetic, Comparison, Scalar};
use isat3_term::{Bitwise, Division, FloatOp, IntOp, Op, Sort, Term, Word};

use crate::translator::Translator;

const UNBOUNDED: (i128, i128) = (i128::MIN, i128::MAX);
const MOST_MONOMIALS: usize = 32;
const DEEPEST_EXPANSION: u32 = 12;

/// Products of terms, with their coefficients modulo 2^64.
type Polynomial = BTreeMap<Vec<Term>, u64>;

pub fn ends(word: Word) -> (i128, i128) {
    let lowest = if word.signed { -1 << (word.width - 1) } else { 0 };
    (lowest, lowest + (1 << word.width) - 1)
}

impl Translator<'_> {
    /// They hold wherever the term is defined. The ends of `i128` stand for none.
    pub(crate) fn bounds(&mut self, term: Term) -> (i128, i128) {
        if let Some(&known) = self.bounds.get(&term) {
            return known;
        }
        let terms = &self.fold.terms;
        for term in terms.cone_until(&[term], |term| terms.sort(term) != Sort::Int || self.bounds.contains_key(&term)) {
            let bounds = self.derive_bounds(term).unwrap_or(UNBOUNDED);
            self.bounds.insert(term, bounds);
        }
        self.bounds.get(&term).copied().unwrap_or(UNBOUNDED)
    }

    fn derive_bounds(&self, term: Term) -> Option<(i128, i128)> {
        let operands = self.fold.terms.operands(term);
        let of = |place: usize| self.bounds.get(&operands[place]).copied().filter(|&bounds| bounds != UNBOUNDED);
        let corners = |a: (i128, i128), b: (i128, i128), apply: fn(i128, i128) -> Option<i128>| {
            let all = [apply(a.0, b.0)?, apply(a.0, b.1)?, apply(a.1, b.0)?, apply(a.1, b.1)?];
            Some((all.into_iter().min()?, all.into_iter().max()?))
        };
        let size = |(lowest, highest): (i128, i128)| lowest.saturating_abs().max(highest);
        Some(match self.fold.terms.op(term) {
            Op::Number(_) => self.fold.as_integer(term).map(|value| (value, value))?,
            Op::Indicator => (0, 1),
            Op::Neg => (of(0)?.1.checked_neg()?, of(0)?.0.checked_neg()?),
            Op::Add if operands.len() == 2 => corners(of(0)?, of(1)?, i128::checked_add)?,
            Op::Mul if operands.len() == 2 => corners(of(0)?, of(1)?, i128::checked_mul)?,
            Op::Ite => (of(1)?.0.min(of(2)?.0), of(1)?.1.max(of(2)?.1)),
            Op::Int(IntOp::Wrap(word)) | Op::Float(FloatOp::ToWord(word, _)) => ends(word),
            Op::Int(IntOp::Quotient(Division::Euclidean)) if of(1)?.0 > 0 => {
                corners(of(0)?, of(1)?, i128::checked_div_euclid)?
            }
            Op::Int(IntOp::Quotient(Division::Truncated)) if of(1)?.0 > 0 => {
                corners(of(0)?, of(1)?, i128::checked_div)?
            }
            Op::Int(IntOp::Quotient(Division::Truncated)) => {
                (if of(0)?.0.min(of(1)?.0) < 0 { -size(of(0)?) } else { 0 }, size(of(0)?))
            }
            Op::Int(IntOp::Remainder(Division::Truncated)) => {
                let most = (size(of(1)?) - 1).max(0);
                (of(0)?.0.clamp(-most, 0), of(0)?.1.clamp(0, most))
            }
            Op::Int(IntOp::Bitwise(kind, width)) => {
                let highest = [0, 1].map(|place| {
                    of(place).filter(|bounds| bounds.0 >= 0).map_or(i128::MAX, |bounds| bounds.1).min((1 << width) - 1)
                });
                (
                    0,
                    if kind == Bitwise::And {
                        highest[0].min(highest[1])
                    } else {
                        (1 << (128 - (highest[0] | highest[1]).leading_zeros())) - 1
                    },
                )
            }
            _ => return None,
        })
    }

    pub(crate) fn wrap(&mut self, term: Term, word: Word) -> Term {
        let ((lowest, highest), (least, greatest)) = (self.bounds(term), ends(word));
        if least <= lowest && highest <= greatest {
            return term;
        }
        match self.fold.terms.op(term) {
            Op::Int(IntOp::Wrap(inner)) if inner.width >= word.width => {
                self.wrap(self.fold.terms.operands(term)[0], word)
            }
            _ => self.fold.wrap(term, word),
        }
    }

    pub(crate) fn shift_right(&mut self, term: Term, distance: u32) -> Term {
        let (lowest, highest) = self.bounds(term);
        match () {
            () if distance == 0 => term,
            () if lowest >> distance == highest >> distance => self.fold.number(lowest >> distance),
            () => self.fold.with_number(Op::Int(IntOp::Quotient(Division::Euclidean)), term, 1i128 << distance),
        }
    }

    pub(crate) fn shift_left(&mut self, term: Term, distance: u32) -> Term {
        self.fold.with_number(Op::Mul, term, 1i128 << distance)
    }

    fn is_value(&mut self, term: Term, value: i128) -> Term {
        let offset = self.offset_of(term);
        self.is_within(offset, value, value)
    }

    pub(crate) fn compute_integer(&mut self, operator: Arithmetic, word: Word, x: Term, y: Term) -> Term {
        use Arithmetic::*;
        let exact = match operator {
            Add => self.fold.apply(Op::Add, &[x, y]),
            Subtract if x == y => self.fold.number(0),
            Subtract => self.fold.minus(x, y),
            Multiply if [x, y].iter().any(|&factor| self.fold.as_integer(factor) == Some(0)) => self.fold.number(0),
            Multiply => self.fold.apply(Op::Mul, &[x, y]),
            Divide | Remainder => {
                let (is_zero, is_minus_one, is_lowest) =
                    (self.is_value(y, 0), self.is_value(y, -1), self.is_value(x, ends(word).0));
                let (overflows, op) = (
                    self.fold.and(is_minus_one, is_lowest),
                    if operator == Divide { IntOp::Quotient } else { IntOp::Remainder },
                );
                // Our terms are defined everywhere.
                let (is_undefined, one) = (self.fold.or(is_zero, overflows), self.fold.number(1));
                let divisor = self.fold.ite(is_zero, one, y);
                let result = self.fold.apply(Op::Int(op(Division::Truncated)), &[x, divisor]);
                self.unless(is_undefined, Scalar::Int(word), "a division that may be undefined", result)
            }
            ShiftLeft | ShiftRight => {
                let (distance, last) = (self.offset_of(y), i128::from(word.width) - 1);
                let mut result = None;
                for places in distance.lowest.max(0)..=distance.highest.min(last) {
                    let shifted = if operator == ShiftLeft {
                        self.shift_left(x, places as u32)
                    } else {
                        self.shift_right(x, places as u32)
                    };
                    let (shifted, is_it) = (self.wrap(shifted, word), self.is_value(y, places));
                    result = Some(result.map_or(shifted, |others| self.fold.ite(is_it, shifted, others)));
                }
                let is_near = self.is_within(distance, 0, last);
                let is_undefined = self.fold.not(is_near);
                self.unless(is_undefined, Scalar::Int(word), "a shift that may be too far", result.unwrap_or(x))
            }
            And | Or | Xor => self.bitwise(operator, word, x, y),
        };
        self.wrap(exact, word)
    }

    fn bitwise(&mut self, operator: Arithmetic, word: Word, x: Term, y: Term) -> Term {
        let (x, y) = if self.fold.is_constant(x) { (y, x) } else { (x, y) };
        let are_flags = [x, y].iter().all(|&side| matches!(self.bounds(side), (0.., ..=1)));
        match (operator, self.fold.as_integer(y)) {
            (Arithmetic::And, Some(0)) => y,
            (Arithmetic::Or | Arithmetic::Xor, Some(0)) => x,
            // One run of ones.
            (Arithmetic::And, Some(mask @ 1..)) if ((mask >> mask.trailing_zeros()) + 1).count_ones() == 1 => {
                let shifted = self.shift_right(x, mask.trailing_zeros());
                let field = self.wrap(shifted, Word { width: mask.count_ones(), signed: false });
                self.shift_left(field, mask.trailing_zeros())
            }
            _ if are_flags => {
                let [a, b] = [x, y].map(|side| self.fold.is_nonzero(side));
                let truth = match operator {
                    Arithmetic::And => self.fold.and(a, b),
                    Arithmetic::Or => self.fold.or(a, b),
                    _ => self.fold.apply(Op::Xor, &[a, b]),
                };
                self.fold.apply(Op::Indicator, &[truth])
            }
            (Arithmetic::And, _) => self.fold.apply(Op::Int(IntOp::Bitwise(Bitwise::And, word.width)), &[x, y]),
            (Arithmetic::Or, _) => self.fold.apply(Op::Int(IntOp::Bitwise(Bitwise::Or, word.width)), &[x, y]),
            _ => self.fold.apply(Op::Int(IntOp::Bitwise(Bitwise::Xor, word.width)), &[x, y]),
        }
    }

    /// Both are values of a word of this width.
    pub(crate) fn compare_integers(&mut self, comparison: Comparison, width: u32, x: Term, y: Term) -> Term {
        let (a, b) = (self.bounds(x), self.bounds(y));
        let (surely, possibly, op) = match comparison {
            Comparison::Less => (a.1 < b.0, a.0 < b.1 && x != y, Op::Less),
            Comparison::LessOrEqual => (a.1 <= b.0 || x == y, a.0 <= b.1, Op::LessEq),
            Comparison::Equal => {
                let difference = self.constant_difference(x, y, width);
                (difference == Some(0), a.0 <= b.1 && b.0 <= a.1 && difference.is_none(), Op::Equal)
            }
            Comparison::NotEqual => {
                let are_equal = self.compare_integers(Comparison::Equal, width, x, y);
                return self.fold.not(are_equal);
            }
        };
        match (self.fold.terms.op(x), self.fold.as_integer(y)) {
            _ if surely || !possibly => self.fold.terms.boolean(surely),
            (Op::Indicator, Some(bit)) if op == Op::Equal => {
                let truth = self.fold.is_nonzero(x);
                if bit == 1 { truth } else { self.fold.not(truth) }
            }
            _ => self.fold.apply(op, &[x, y]),
        }
    }

    /// Modulo 2^width, if the laws of rings give one. A circuit would take long to find that.
    fn constant_difference(&self, x: Term, y: Term, width: u32) -> Option<u64> {
        let mut difference = self.expand(x, width, DEEPEST_EXPANSION)?;
        for (factors, coefficient) in self.expand(y, width, DEEPEST_EXPANSION)? {
            let total = difference.entry(factors).or_default();
            *total = total.wrapping_sub(coefficient);
        }
        let constant = difference.remove(&Vec::new()).unwrap_or(0) << (64 - width);
        difference.values().all(|coefficient| coefficient << (64 - width) == 0).then_some(constant)
    }

    fn expand(&self, term: Term, width: u32, depth: u32) -> Option<Polynomial> {
        let operands = self.fold.terms.operands(term);
        let of = |place: usize| self.expand(operands[place], width, depth - 1);
        let monomials: Vec<(Vec<Term>, u64)> = match self.fold.terms.op(term) {
            Op::Number(_) => vec![(Vec::new(), self.fold.as_integer(term)? as u64)],
            _ if depth == 0 => vec![(vec![term], 1)],
            Op::Int(IntOp::Wrap(word)) if word.width >= width => return of(0),
            Op::Neg => of(0)?.into_iter().map(|(factors, coefficient)| (factors, coefficient.wrapping_neg())).collect(),
            Op::Add if operands.len() == 2 => of(0)?.into_iter().chain(of(1)?).collect(),
            Op::Mul if operands.len() == 2 => {
                let (left, right) = (of(0)?, of(1)?);
                left.iter()
                    .flat_map(|(a, m)| right.iter().map(move |(b, n)| ([&a[..], b].concat(), m.wrapping_mul(*n))))
                    .collect()
            }
            _ => vec![(vec![term], 1)],
        };
        let mut sum = Polynomial::new();
        for (mut factors, coefficient) in monomials {
            factors.sort_unstable();
            let total = sum.entry(factors).or_default();
            *total = total.wrapping_add(coefficient);
        }
        (sum.len() <= MOST_MONOMIALS).then_some(sum)
    }
}
