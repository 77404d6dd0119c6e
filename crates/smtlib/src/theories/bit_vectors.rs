//! Bit-vectors, as unsigned integers.

use isat3_term::{Bitwise, Division, IntOp, Op, Term, Word};
use rug::Integer;

use super::uniform;
use crate::elaborator::Elaborator;
use crate::sorts::{MAX_WIDTH, Type, Typed, unsigned};

impl Elaborator {
    pub(super) fn bit_vector(&mut self, name: &str, indices: &[u32], arguments: &[Typed]) -> Option<Typed> {
        match (name, indices, arguments) {
            (_, &[width @ 1..=MAX_WIDTH], []) => {
                let value = name
                    .strip_prefix("bv")
                    .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()))?
                    .parse::<Integer>()
                    .ok()?;
                return Some(Type::BitVec(width).of(self.fold.number(value.keep_bits(width))));
            }
            ("int2bv" | "int_to_bv", &[width @ 1..=MAX_WIDTH], [Typed { term, ty: Type::Int }]) => {
                return Some(self.low_bits(*term, width));
            }
            ("concat", [], [first, rest @ ..]) => {
                return rest.iter().try_fold(*first, |high, low| self.concatenate(high, *low));
            }
            (_, &[_, ..], &[Typed { term, ty: Type::BitVec(width) }]) => {
                return self.rearrange(name, indices, term, width);
            }
            _ => {}
        }
        let (Type::BitVec(width), terms) = uniform(arguments).filter(|_| indices.is_empty())? else { return None };
        if let Some(comparison) = self.order(name, ["bvult", "bvule", "bvugt", "bvuge"], [Op::Less, Op::LessEq], &terms)
        {
            return Some(comparison);
        }
        let signed: Vec<Term> = terms.iter().map(|&term| self.signed(term, width)).collect();
        let exact = match (name, &terms[..]) {
            ("bv2nat" | "bv2int" | "ubv_to_int", &[a]) => return Some(Type::Int.of(a)),
            ("sbv_to_int", [_]) => return Some(Type::Int.of(signed[0])),
            ("bvcomp", &[a, b]) => {
                let equal = self.fold.equal(a, b);
                return Some(Type::BitVec(1).of(self.fold.apply(Op::Indicator, &[equal])));
            }
            ("bvnot", &[a]) => return Some(Type::BitVec(width).of(self.complement(a, width))),
            ("bvneg", [_]) => self.fold.apply(Op::Neg, &terms),
            ("bvadd", [_, _, ..]) => self.fold.apply(Op::Add, &terms),
            ("bvsub", [_, _, ..]) => terms.into_iter().reduce(|a, b| self.fold.minus(a, b))?,
            ("bvmul", [_, _, ..]) => terms.into_iter().reduce(|a, b| {
                let product = self.fold.apply(Op::Mul, &[a, b]);
                self.fold.wrap(product, unsigned(width))
            })?,
            ("bvand" | "bvor" | "bvxor" | "bvxnor", [_, _, ..]) | ("bvnand" | "bvnor", [_, _]) => {
                let kind = if name.ends_with("and") {
                    Bitwise::And
                } else if name.contains('x') {
                    Bitwise::Xor
                } else {
                    Bitwise::Or
                };
                let is_negated = matches!(name, "bvnand" | "bvnor" | "bvxnor") && terms.len() % 2 == 0;
                let plain =
                    terms.into_iter().reduce(|a, b| self.fold.apply(Op::Int(IntOp::Bitwise(kind, width)), &[a, b]))?;
                if is_negated { self.complement(plain, width) } else { plain }
            }
            ("bvudiv" | "bvurem", &[a, b]) => self.division(name, a, b),
            ("bvsdiv" | "bvsrem" | "bvsmod", [_, _]) => self.division(name, signed[0], signed[1]),
            ("bvshl" | "bvlshr" | "bvashr", &[a, b]) => {
                self.shift(if name == "bvashr" { signed[0] } else { a }, b, width, name == "bvshl")
            }
            _ => {
                return self
                    .order(name, ["bvslt", "bvsle", "bvsgt", "bvsge"], [Op::Less, Op::LessEq], &signed)
                    .or_else(|| self.overflow_test(name, width, &terms, &signed));
            }
        };
        Some(self.low_bits(exact, width))
    }

    pub(super) fn low_bits(&mut self, term: Term, width: u32) -> Typed {
        Type::BitVec(width).of(self.fold.wrap(term, unsigned(width)))
    }

    pub(super) fn signed(&mut self, term: Term, width: u32) -> Term {
        self.fold.wrap(term, Word { width, signed: true })
    }

    fn complement(&mut self, term: Term, width: u32) -> Term {
        let all_ones = self.fold.number(unsigned(width).ends().1);
        self.fold.minus(all_ones, term)
    }

    pub(super) fn concatenate(&mut self, high: Typed, low: Typed) -> Option<Typed> {
        let (Type::BitVec(high_width), Type::BitVec(low_width)) = (high.ty, low.ty) else { return None };
        let shifted = self.shifted_up(high.term, low_width);
        Some(Type::indexed("BitVec", &[high_width + low_width])?.of(self.fold.apply(Op::Add, &[shifted, low.term])))
    }

    fn rearrange(&mut self, name: &str, indices: &[u32], term: Term, width: u32) -> Option<Typed> {
        let whole = Type::BitVec(width).of(term);
        match (name, indices) {
            ("extract", &[high, low]) if low <= high && high < width => {
                let shifted = self.shifted_down(term, low);
                Some(self.low_bits(shifted, high - low + 1))
            }
            ("zero_extend", &[extra]) => Some(Type::indexed("BitVec", &[width.checked_add(extra)?])?.of(term)),
            ("sign_extend", &[extra]) => {
                let (signed, wider) =
                    (self.signed(term, width), width.checked_add(extra).filter(|&wider| wider <= MAX_WIDTH)?);
                Some(self.low_bits(signed, wider))
            }
            ("repeat", &[count @ (1..)]) => (0..count.ilog2()).rev().try_fold(whole, |so_far, place| {
                let doubled = self.concatenate(so_far, so_far)?;
                if count >> place & 1 == 1 { self.concatenate(doubled, whole) } else { Some(doubled) }
            }),
            ("rotate_left" | "rotate_right", &[distance]) if distance.is_multiple_of(width) => Some(whole),
            ("rotate_left" | "rotate_right", &[distance]) => {
                let cut = if name == "rotate_right" { distance % width } else { width - distance % width };
                let (low, high) =
                    (self.low_bits(term, cut), Type::BitVec(width - cut).of(self.shifted_down(term, cut)));
                self.concatenate(low, high)
            }
            _ => None,
        }
    }

    /// Before wrapping. The standard fixes the results for a zero divisor.
    fn division(&mut self, name: &str, a: Term, b: Term) -> Term {
        let fold = &mut self.fold;
        let (is_zero, [one, minus_one]) = (fold.with_number(Op::Equal, b, 0), [1, -1].map(|value| fold.number(value)));
        let (usual, by_zero) = match name {
            "bvudiv" => (fold.apply(Op::Int(IntOp::Quotient(Division::Euclidean)), &[a, b]), minus_one),
            "bvsdiv" => {
                let is_negative = fold.with_number(Op::Less, a, 0);
                (
                    fold.apply(Op::Int(IntOp::Quotient(Division::Truncated)), &[a, b]),
                    fold.ite(is_negative, one, minus_one),
                )
            }
            "bvsmod" => {
                let remainder = fold.apply(Op::Int(IntOp::Remainder(Division::Euclidean)), &[a, b]);
                let (is_negative, is_inexact, lowered) = (
                    fold.with_number(Op::Less, b, 0),
                    fold.is_nonzero(remainder),
                    fold.apply(Op::Add, &[remainder, b]),
                );
                let needs_lowering = fold.and(is_negative, is_inexact);
                (fold.ite(needs_lowering, lowered, remainder), a)
            }
            _ => (fold.apply(Op::Int(IntOp::Remainder(Division::Truncated)), &[a, b]), a),
        };
        fold.ite(is_zero, by_zero, usual)
    }

    /// A barrel shifter: one stage for each bit of the distance, and one for all distances past the width.
    fn shift(&mut self, value: Term, distance: Term, width: u32, is_left: bool) -> Term {
        let by = |elaborator: &mut Self, value: Term, count: u32| {
            let shifted =
                if is_left { elaborator.shifted_up(value, count) } else { elaborator.shifted_down(value, count) };
            if is_left { elaborator.fold.wrap(shifted, unsigned(width)) } else { shifted }
        };
        if let Some(known) = self.fold.terms.as_number(distance) {
            return by(self, value, known.numer().to_u32().map_or(width, |count| count.min(width)));
        }
        let near = (0..width.next_power_of_two().ilog2()).fold(value, |value, stage| {
            let above = self.shifted_down(distance, stage);
            let bit = self.fold.wrap(above, unsigned(1));
            let (is_set, shifted) = (self.fold.is_nonzero(bit), by(self, value, 1 << stage));
            self.fold.ite(is_set, shifted, value)
        });
        let (is_near, far) = (self.fold.with_number(Op::Less, distance, width), by(self, value, width));
        self.fold.ite(is_near, near, far)
    }

    fn overflow_test(&mut self, name: &str, width: u32, plain: &[Term], signed: &[Term]) -> Option<Typed> {
        let is_signed = !name.starts_with("bvu");
        let exact = match (name, if is_signed { signed } else { plain }) {
            ("bvuaddo" | "bvsaddo", operands @ [_, _]) => self.fold.apply(Op::Add, operands),
            ("bvumulo" | "bvsmulo", operands @ [_, _]) => self.fold.apply(Op::Mul, operands),
            ("bvusubo" | "bvssubo", &[a, b]) => self.fold.minus(a, b),
            ("bvsdivo", &[a, b]) => {
                let is_lowest = self.fold.with_number(Op::Equal, a, Word { width, signed: true }.ends().0);
                let is_minus_one = self.fold.with_number(Op::Equal, b, -1);
                return Some(Type::Bool.of(self.fold.and(is_lowest, is_minus_one)));
            }
            ("bvnego", operands @ [_]) => self.fold.apply(Op::Neg, operands),
            _ => return None,
        };
        let wrapped = self.fold.wrap(exact, Word { width, signed: is_signed });
        Some(Type::Bool.of(self.fold.apply(Op::NotEqual, &[exact, wrapped])))
    }
}
