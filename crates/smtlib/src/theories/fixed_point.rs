//! The theory of fixed-point arithmetic of Baranowski, He, Lechner, Nguyen and Rakamarić.
//!
//! A value is its scaled integer. Each result is computed exactly, rounded, and only then saturated or wrapped.

use isat3_term::{Division, IntOp, Op, Rounding, Term, Word};

use super::uniform;
use crate::elaborator::Elaborator;
use crate::sorts::{Type, Typed};

impl Elaborator {
    pub(super) fn fixed_point(&mut self, name: &str, indices: &[u32], arguments: &[Typed]) -> Option<Typed> {
        match (name, indices, arguments) {
            ("saturation" | "wrapAround", [], []) => {
                return Some(Type::OverflowMode.of(self.fold.terms.boolean(name == "saturation")));
            }
            ("roundUp" | "roundDown", [], []) => {
                return self.float(if name == "roundUp" { "RTP" } else { "RTN" }, &[], &[]);
            }
            ("sfxp" | "ufxp", &[fraction], &[Typed { term, ty: Type::BitVec(width) }]) => {
                return Some(
                    Type::indexed(&name.to_uppercase(), &[width, fraction])?
                        .of(self.fold.wrap(term, Word { width, signed: name == "sfxp" })),
                );
            }
            ("to_sfxp" | "to_ufxp", _, &[overflow, mode, value]) => {
                return self.convert(Type::indexed(&name[3..].to_uppercase(), indices)?, overflow, mode, value);
            }
            _ => {}
        }
        let (family, operator) = name.split_once('.').filter(|_| indices.is_empty())?;
        let (modes, operands) =
            arguments.split_at(arguments.iter().position(|argument| matches!(argument.ty, Type::Fixed(..)))?);
        let (ty @ Type::Fixed(word, fraction), terms) = uniform(operands)? else { return None };
        if family != if word.signed { "sfxp" } else { "ufxp" } {
            return None;
        }
        let exact = match (operator, modes, &terms[..]) {
            ("to_real", [], &[a]) => {
                return Some(Type::Real.of(self.fold.with_number(Op::Div, a, rug::Integer::from(1) << fraction)));
            }
            (_, [], _) => return self.order(operator, ["lt", "leq", "gt", "geq"], [Op::Less, Op::LessEq], &terms),
            ("add", [_], [_, _]) => self.fold.apply(Op::Add, &terms),
            ("sub", [_], &[a, b]) => self.fold.minus(a, b),
            ("neg", [_], [_]) => self.fold.apply(Op::Neg, &terms),
            ("mul", &[_, mode], [_, _]) => {
                let product = self.fold.apply(Op::Mul, &terms);
                self.round(mode, product, |elaborator, value| elaborator.shifted_down(value, fraction))?
            }
            ("div", &[overflow, mode], &[a, b]) => {
                let scaled = self.shifted_up(a, fraction);
                let quotient = self.round(mode, scaled, |elaborator, value| elaborator.floor_quotient(value, b))?;
                let (usual, is_zero) = (self.fit(overflow, quotient, word)?, self.fold.with_number(Op::Equal, b, 0));
                return Some(self.unspecified_if(is_zero, "fxp.div", &[overflow, mode, ty.of(a)], ty.of(usual)));
            }
            _ => return None,
        };
        Some(ty.of(self.fit(modes[0], exact, word)?))
    }

    fn convert(&mut self, ty: Type, overflow: Typed, mode: Typed, value: Typed) -> Option<Typed> {
        let Type::Fixed(word, fraction) = ty else { return None };
        let scaled = self.shifted_up(value.term, fraction);
        let whole = match value.ty {
            Type::Int | Type::Real => self.round(mode, scaled, Self::floor)?,
            Type::Fixed(_, old) => self.round(mode, scaled, |elaborator, value| elaborator.shifted_down(value, old))?,
            _ => return None,
        };
        Some(ty.of(self.fit(overflow, whole, word)?))
    }

    /// `down` rounds down. The theory has two modes; in a variable, any other counts as down.
    fn round(&mut self, mode: Typed, value: Term, down: impl Fn(&mut Self, Term) -> Term) -> Option<Term> {
        let is_foreign = self.fold.as_integer(mode.term).is_some_and(|place| {
            !matches!(crate::sorts::ROUNDINGS.get(place as usize), Some((Rounding::Up | Rounding::Down, _)))
        });
        (mode.ty == Type::RoundingMode && !is_foreign).then(|| {
            self.by_mode(mode, |elaborator, rounding| {
                if rounding != Rounding::Up {
                    return down(elaborator, value);
                }
                let negated = elaborator.fold.apply(Op::Neg, &[value]);
                let lowered = down(elaborator, negated);
                elaborator.fold.apply(Op::Neg, &[lowered])
            })
        })
    }

    /// For a negative divisor, Euclid's quotient rounds up unless it is exact.
    fn floor_quotient(&mut self, a: Term, b: Term) -> Term {
        let fold = &mut self.fold;
        let [quotient, remainder] =
            [IntOp::Quotient, IntOp::Remainder].map(|op| fold.apply(Op::Int(op(Division::Euclidean)), &[a, b]));
        let (is_negative, is_inexact) = (fold.with_number(Op::Less, b, 0), fold.is_nonzero(remainder));
        let is_too_high = fold.and(is_negative, is_inexact);
        let excess = fold.apply(Op::Indicator, &[is_too_high]);
        fold.minus(quotient, excess)
    }

    fn fit(&mut self, overflow: Typed, value: Term, word: Word) -> Option<Term> {
        let (lowest, highest) = word.ends();
        let capped = self.fold.with_number(Op::Min, value, highest);
        let (saturated, wrapped) = (self.fold.with_number(Op::Max, capped, lowest), self.fold.wrap(value, word));
        (overflow.ty == Type::OverflowMode).then(|| self.fold.ite(overflow.term, saturated, wrapped))
    }
}
