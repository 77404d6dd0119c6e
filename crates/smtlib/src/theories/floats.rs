//! IEEE 754 floating point.

use isat3_term::{FloatOp, FloatValue, Format, Op, Rounding, Term, Word};

use super::uniform;
use crate::elaborator::Elaborator;
use crate::sorts::{MAX_WIDTH, ROUNDINGS, Type, Typed};
use crate::unspecified::BIT_PATTERN;

impl Elaborator {
    pub(super) fn float(&mut self, name: &str, indices: &[u32], arguments: &[Typed]) -> Option<Typed> {
        let format = if let &[exponent, precision] = indices { Format::new(exponent, precision) } else { None };
        match (name, arguments, format) {
            (_, [], None) => {
                let place = ROUNDINGS.iter().position(|(_, names)| names.contains(&name) && indices.is_empty())?;
                Some(Type::RoundingMode.of(self.fold.number(place)))
            }
            ("NaN", [], Some(format)) => Some(self.float_constant(FloatValue::nan(format))),
            ("+zero" | "-zero", [], Some(format)) => {
                Some(self.float_constant(FloatValue::zero(format, name == "-zero")))
            }
            ("+oo" | "-oo", [], Some(format)) => Some(self.float_constant(FloatValue::infinity(format, name == "-oo"))),
            ("fp", &[sign @ Typed { ty: Type::BitVec(1), .. }, exponent, fraction], None) => {
                let (Type::BitVec(exponent_bits), Type::BitVec(fraction_bits)) = (exponent.ty, fraction.ty) else {
                    return None;
                };
                let bits = self.concatenate(sign, exponent).and_then(|high| self.concatenate(high, fraction))?;
                self.float("to_fp", &[exponent_bits, fraction_bits + 1], &[bits])
            }
            ("to_fp", &[bits], Some(format)) if bits.ty == Type::BitVec(format.width()) => {
                Some(Type::Float(format).of(self.fold.float(FloatOp::FromBits(format), &[bits.term])))
            }
            ("to_fp" | "to_fp_unsigned", &[mode @ Typed { ty: Type::RoundingMode, .. }, value], Some(format)) => {
                let operand = match (value.ty, name == "to_fp") {
                    (Type::BitVec(width), true) => self.signed(value.term, width),
                    (Type::BitVec(_), false) | (Type::Int | Type::Real | Type::Float(_), true) => value.term,
                    _ => return None,
                };
                Some(Type::Float(format).of(self.rounded(
                    mode,
                    |rounding| FloatOp::Convert(format, rounding),
                    &[operand],
                )))
            }
            (_, [mode @ Typed { ty: Type::RoundingMode, .. }, operands @ ..], _) => {
                self.rounding_operator(name, indices, *mode, operands)
            }
            _ => self.exact_operator(name, arguments).filter(|_| indices.is_empty()),
        }
    }

    fn float_constant(&mut self, value: FloatValue) -> Typed {
        Type::Float(value.format).of(self.fold.terms.float(value))
    }

    /// A choice among the modes that `mode` can be.
    pub(super) fn by_mode(&mut self, mode: Typed, mut case: impl FnMut(&mut Self, Rounding) -> Term) -> Term {
        let known = self.fold.as_integer(mode.term).map(|place| place as usize);
        let last = case(self, ROUNDINGS[known.unwrap_or(0)].0);
        (1..ROUNDINGS.len()).filter(|_| known.is_none()).fold(last, |others, place| {
            let (is_it, value) = (self.fold.with_number(Op::Equal, mode.term, place), case(self, ROUNDINGS[place].0));
            self.fold.ite(is_it, value, others)
        })
    }

    fn rounded(&mut self, mode: Typed, op: impl Fn(Rounding) -> FloatOp, operands: &[Term]) -> Term {
        self.by_mode(mode, |elaborator, rounding| elaborator.fold.float(op(rounding), operands))
    }

    fn rounding_operator(&mut self, name: &str, indices: &[u32], mode: Typed, operands: &[Typed]) -> Option<Typed> {
        let (ty @ Type::Float(format), mut terms) = uniform(operands)? else { return None };
        let op = match (name, indices, terms.len()) {
            ("fp.add", [], 2) => FloatOp::Add,
            ("fp.sub", [], 2) => {
                terms[1] = self.fold.float(FloatOp::Neg, &terms[1..]);
                FloatOp::Add
            }
            ("fp.mul", [], 2) => FloatOp::Mul,
            ("fp.div", [], 2) => FloatOp::Div,
            ("fp.fma", [], 3) => FloatOp::FusedMulAdd,
            ("fp.sqrt", [], 1) => FloatOp::Sqrt,
            ("fp.roundToIntegral", [], 1) => FloatOp::RoundToIntegral,
            ("fp.to_ubv" | "fp.to_sbv", &[width @ 1..=MAX_WIDTH], 1) => {
                return Some(self.word_of(mode, operands[0], format, Word { width, signed: name == "fp.to_sbv" }));
            }
            _ => return None,
        };
        Some(ty.of(self.rounded(mode, op, &terms)))
    }

    fn word_of(&mut self, mode: Typed, value: Typed, format: Format, word: Word) -> Typed {
        let fits = self.fits(mode, value.term, format, word);
        let (is_open, usual) = (
            self.fold.not(fits),
            self.rounded(mode, |rounding| FloatOp::ToWord(Word { signed: false, ..word }, rounding), &[value.term]),
        );
        self.unspecified_if(
            is_open,
            if word.signed { "fp.to_sbv" } else { "fp.to_ubv" },
            &[mode, value],
            Type::BitVec(word.width).of(usual),
        )
    }

    /// Whether the value rounds to a member of the word type.
    fn fits(&mut self, mode: Typed, value: Term, format: Format, word: Word) -> Term {
        let (lowest, highest) = word.ends();
        if format.max_exponent() >= format.precision() as i32 {
            let [lowest, highest] = [lowest, highest]
                .map(|end| self.fold.terms.float(FloatValue::round(format, &end.into(), Rounding::TowardZero)));
            let whole = self.rounded(mode, FloatOp::RoundToIntegral, &[value]);
            return self.between(Op::Float(FloatOp::LessEq), [lowest, whole, highest]);
        }
        // Here the largest float has a fraction, so rounding within the format could overflow.
        let wide = Word { width: format.precision() + 2, signed: true };
        let whole = self.rounded(mode, |rounding| FloatOp::ToWord(wide, rounding), &[value]);
        let ([least, greatest], [lowest, highest]) = (
            [true, false].map(|negative| self.fold.terms.float(FloatValue::largest(format, negative))),
            [lowest, highest].map(|end| self.fold.number(end)),
        );
        let (is_finite, is_member) = (
            self.between(Op::Float(FloatOp::LessEq), [least, value, greatest]),
            self.between(Op::LessEq, [lowest, whole, highest]),
        );
        self.fold.and(is_finite, is_member)
    }

    fn between(&mut self, order: Op, [lowest, middle, highest]: [Term; 3]) -> Term {
        let [above, below] = [[lowest, middle], [middle, highest]].map(|sides| self.fold.apply(order, &sides));
        self.fold.and(above, below)
    }

    fn exact_operator(&mut self, name: &str, arguments: &[Typed]) -> Option<Typed> {
        let (ty @ Type::Float(format), terms) = uniform(arguments)? else { return None };
        let fold = &mut self.fold;
        Some(match (name, &terms[..]) {
            ("fp.abs", [_]) => ty.of(fold.float(FloatOp::Abs, &terms)),
            ("fp.neg", [_]) => ty.of(fold.float(FloatOp::Neg, &terms)),
            ("fp.rem", [_, _]) => ty.of(fold.float(FloatOp::Remainder, &terms)),
            ("fp.eq", [_, _, ..]) => {
                Type::Bool.of(self.chain(&terms, |elaborator, a, b| elaborator.fold.float(FloatOp::Equal, &[a, b])))
            }
            ("fp.min" | "fp.max", &[a, b]) => {
                let (is_better, is_nan) = (
                    fold.float(FloatOp::Less, &if name == "fp.min" { [b, a] } else { [a, b] }),
                    fold.float(FloatOp::IsNan, &[a]),
                );
                let (are_equal, are_identical, takes_second) =
                    (fold.float(FloatOp::Equal, &terms), fold.equal(a, b), fold.or(is_better, is_nan));
                let are_both_zeros = fold.and_not(are_equal, are_identical);
                let takes_second = self.unspecified_if(
                    are_both_zeros,
                    if name == "fp.min" { "fp.min" } else { "fp.max" },
                    arguments,
                    Type::Bool.of(takes_second),
                );
                ty.of(self.fold.ite(takes_second.term, b, a))
            }
            ("fp.to_ieee_bv" | "to_ieee_bv", &[a]) => self.bit_pattern(a, format),
            ("fp.to_real", &[a]) => {
                let (is_nan, is_infinite) =
                    (self.class("fp.isNaN", a, format)?, self.class("fp.isInfinite", a, format)?);
                let (is_open, usual) = (self.fold.or(is_nan, is_infinite), self.fold.float(FloatOp::ToReal, &terms));
                self.unspecified_if(is_open, "fp.to_real", arguments, Type::Real.of(usual))
            }
            (_, &[a]) => Type::Bool.of(self.class(name, a, format)?),
            _ => {
                return self.order(
                    name,
                    ["fp.lt", "fp.leq", "fp.gt", "fp.geq"],
                    [FloatOp::Less, FloatOp::LessEq].map(Op::Float),
                    &terms,
                );
            }
        })
    }

    /// Any word that reads back as the float. That leaves a choice only for NaN, which is made once for each format.
    fn bit_pattern(&mut self, value: Term, format: Format) -> Typed {
        let ty = Type::BitVec(format.width());
        if let Some(constant) = self.fold.terms.as_float(value).filter(|constant| constant.rank.is_some()) {
            return ty.of(self.fold.number(constant.to_bits()));
        }
        let is_nan = self.fold.float(FloatOp::IsNan, &[value]);
        let word = self.implicit(BIT_PATTERN, is_nan, &[Type::Float(format).of(value)], ty, |elaborator, word| {
            let read_back = elaborator.fold.float(FloatOp::FromBits(format), &[word]);
            Some(elaborator.fold.equal(read_back, value))
        });
        ty.of(word)
    }

    fn class(&mut self, name: &str, value: Term, format: Format) -> Option<Term> {
        let fold = &mut self.fold;
        let (size, is_nan, least_normal) =
            (fold.float(FloatOp::Abs, &[value]), fold.float(FloatOp::IsNan, &[value]), 1 << (format.precision() - 1));
        let (lowest, highest) = match name {
            "fp.isNaN" => return Some(is_nan),
            "fp.isPositive" | "fp.isNegative" => {
                let is_own_size = fold.equal(value, size);
                return Some(if name == "fp.isPositive" {
                    fold.and_not(is_own_size, is_nan)
                } else {
                    fold.not(is_own_size)
                });
            }
            "fp.isZero" => (0, 0),
            "fp.isSubnormal" => (1, least_normal - 1),
            "fp.isNormal" => (least_normal, format.infinity() - 1),
            "fp.isInfinite" => (format.infinity(), format.infinity()),
            _ => return None,
        };
        let [lowest, highest] = [lowest, highest].map(|rank| fold.terms.float(FloatValue { format, rank: Some(rank) }));
        Some(self.between(Op::Float(FloatOp::LessEq), [lowest, size, highest]))
    }
}
