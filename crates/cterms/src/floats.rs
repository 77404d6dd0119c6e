//! Floating-point operations, under whatever liberties the target, the flags and the program allow.
//!
//! With excess precision a value may lie between the numbers of its type, and be rounded at any later moment. Such a
//! value is a guess, and every use of a guess is then a guess of its own. Exact results are the same everywhere.

use isat3_c::ir::{Arithmetic, Comparison, Scalar};
use isat3_term::{FloatOp, FloatValue, Format, Op, Rounding, Sort, Term, Word};

use crate::translator::Translator;

const MAX_PRODUCT_SEARCH: usize = 64;

impl Translator<'_> {
    fn liberty(&self) -> String {
        let is_compiled_so = self
            .frames
            .last()
            .and_then(|frame| self.program.code(frame.function))
            .is_some_and(|code| code.float_model.is_unruly);
        self.here(match self.model().is_unruly {
            true if is_compiled_so => "arithmetic that need not follow IEEE 754, as with -ffast-math,",
            true => "a change of the floating-point environment, which affects arithmetic",
            false => "excess precision",
        })
    }

    /// The condition that this float is a guess.
    fn is_loose(&mut self, term: Term) -> Term {
        if let Some(&known) = self.looseness.get(&term) {
            return known;
        }
        let is_loose = match (self.fold.terms.op(term), self.fold.terms.operands(term)) {
            (Op::Ite, &[condition, yes, no]) => {
                let (yes, no) = (self.is_loose(yes), self.is_loose(no));
                self.fold.ite(condition, yes, no)
            }
            (Op::Float(FloatOp::Neg | FloatOp::Abs), &[operand]) => self.is_loose(operand),
            _ => self.fold.terms.boolean(self.guesses.contains_key(&term)),
        };
        *self.looseness.entry(term).or_insert(is_loose)
    }

    /// Holds where the machine may not treat the operands as their terms say.
    pub(crate) fn are_unreliable(&mut self, operands: &[Term]) -> Term {
        let (model, proves, mut any) = (self.model(), self.proves(), self.fold.no);
        for &operand in operands.iter().filter(|_| proves) {
            let Sort::Float(format) = self.fold.terms.sort(operand) else { continue };
            if model.is_unruly || model.register_precision > 0 {
                let is_loose = self.is_loose(operand);
                any = self.fold.or(any, is_loose);
            }
            if model.is_unruly {
                let least_normal = FloatValue { format, rank: Some(1 << (format.precision() - 1)) };
                let ends = [least_normal, FloatValue::largest(format, false)].map(|end| self.fold.terms.float(end));
                let size = self.fold.float(FloatOp::Abs, &[operand]);
                let (is_large, is_finite) = (
                    self.fold.float(FloatOp::LessEq, &[ends[0], size]),
                    self.fold.float(FloatOp::LessEq, &[size, ends[1]]),
                );
                let (is_normal, is_nonzero) = (self.fold.and(is_large, is_finite), self.fold.is_nonzero(operand));
                let is_special = self.fold.and_not(is_nonzero, is_normal);
                any = self.fold.or(any, is_special);
            }
        }
        any
    }

    fn liberal_if(&mut self, condition: Term, scalar: Scalar, result: Term) -> Term {
        if condition == self.fold.no {
            return result;
        }
        let guess = self.guess_number(scalar, &self.liberty());
        self.fold.ite(condition, guess, result)
    }

    /// The result of an operation that does not round.
    pub(crate) fn unrounded(&mut self, scalar: Scalar, result: Term, operands: &[Term]) -> Term {
        let is_unreliable = self.are_unreliable(operands);
        self.liberal_if(is_unreliable, scalar, result)
    }

    pub(crate) fn rounded(&mut self, format: Format, op: &dyn Fn(Rounding) -> FloatOp, operands: &[Term]) -> Term {
        let (model, scalar) = (self.model(), Scalar::Float(format));
        let mut result = self.fold.float(op(Rounding::NearestEven), operands);
        if !self.proves() {
            return result;
        }
        if model.is_unruly
            && !operands.iter().all(|&term| self.fold.is_constant(term) || self.fold.terms.sort(term) == Sort::Int)
        {
            return self.liberal_if(self.fold.yes, scalar, result);
        }
        let is_loose = model.is_unruly || format.precision() < model.register_precision;
        if is_loose || model.has_any_rounding {
            // Every rounding gives one of these two.
            let [down, up] = [Rounding::Down, Rounding::Up].map(|rounding| self.fold.float(op(rounding), operands));
            let mut is_exact = self.fold.apply(Op::Equal, &[down, up]);
            if !model.has_any_rounding {
                let are_zeros = self.fold.float(FloatOp::Equal, &[down, up]);
                is_exact = self.fold.or(is_exact, are_zeros);
            }
            let is_inexact = self.fold.not(is_exact);
            result = if is_loose {
                self.liberal_if(is_inexact, scalar, result)
            } else {
                let goes_up = self.guess_truth(&self.here("the rounding mode"));
                self.fold.ite(goes_up, up, down)
            };
        }
        if model.may_fuse && matches!(op(Rounding::Up), FloatOp::Add(_)) {
            result = self.fused(scalar, result, [operands[0], operands[1]]);
        }
        self.unrounded(scalar, result, operands)
    }

    /// A sum with a product may be rounded only once.
    fn fused(&mut self, scalar: Scalar, mut sum: Term, terms: [Term; 2]) -> Term {
        let what = self.here("a multiplication and addition that may be fused (see -ffp-contract=off)");
        for (side, other) in [(terms[0], terms[1]), (terms[1], terms[0])] {
            let is_negated = self.fold.terms.op(side) == Op::Float(FloatOp::Neg);
            let product = if is_negated { self.fold.terms.operands(side)[0] } else { side };
            match (self.fold.terms.op(product), self.fold.terms.operands(product)) {
                (Op::Float(FloatOp::Mul(rounding)), &[a, b]) => {
                    let a = if is_negated { self.fold.float(FloatOp::Neg, &[a]) } else { a };
                    let (once, fuses) =
                        (self.fold.float(FloatOp::FusedMulAdd(rounding), &[a, b, other]), self.guess_truth(&what));
                    sum = self.fold.ite(fuses, once, sum);
                }
                _ if self.may_be_product(product) => return self.guess_number(scalar, &what),
                _ => {}
            }
        }
        sum
    }

    /// A guess may stand for one, as in a loop.
    fn may_be_product(&self, term: Term) -> bool {
        let mut pending = vec![term];
        for _ in 0..MAX_PRODUCT_SEARCH {
            let Some(term) = pending.pop() else { return false };
            match self.fold.terms.op(term) {
                Op::Float(FloatOp::Mul(_)) => return true,
                Op::Variable(_) if self.guesses.contains_key(&term) && self.fold.terms.sort(term) != Sort::Bool => {
                    return true;
                }
                Op::Float(FloatOp::Neg) | Op::Ite => pending.extend(self.fold.terms.operands(term)),
                _ => {}
            }
        }
        true
    }

    pub(crate) fn compute_float(&mut self, operator: Arithmetic, format: Format, x: Term, y: Term) -> Term {
        let y = if operator == Arithmetic::Subtract { self.fold.float(FloatOp::Neg, &[y]) } else { y };
        if operator == Arithmetic::Multiply
            && self.model().may_fuse
            && self.fold.is_constant(x)
            && self.fold.is_constant(y)
        {
            // Folding would hide the product from the sum.
            return self.fold.terms.apply(Op::Float(FloatOp::Mul(Rounding::NearestEven)), &[x, y]);
        }
        let op = match operator {
            Arithmetic::Multiply => FloatOp::Mul,
            Arithmetic::Divide => FloatOp::Div,
            _ => FloatOp::Add,
        };
        self.rounded(format, &op, &[x, y])
    }

    pub(crate) fn compare_floats(&mut self, comparison: Comparison, x: Term, y: Term) -> Term {
        let holds = match comparison {
            Comparison::Less => self.fold.float(FloatOp::Less, &[x, y]),
            Comparison::LessOrEqual => self.fold.float(FloatOp::LessEq, &[x, y]),
            Comparison::Equal | Comparison::NotEqual => self.fold.float(FloatOp::Equal, &[x, y]),
        };
        let (holds, is_unreliable) = (
            if comparison == Comparison::NotEqual { self.fold.not(holds) } else { holds },
            self.are_unreliable(&[x, y]),
        );
        if is_unreliable == self.fold.no {
            return holds;
        }
        let either = self.guess_truth(&self.liberty());
        self.fold.ite(is_unreliable, either, holds)
    }

    pub(crate) fn convert_to_float(&mut self, from: Scalar, format: Format, term: Term) -> Term {
        let digits = match from {
            Scalar::Float(old) => old.precision(),
            _ => {
                let (lowest, highest) = self.bounds(term);
                128 - lowest.unsigned_abs().max(highest.unsigned_abs()).leading_zeros()
            }
        };
        if digits > format.precision() {
            return self.rounded(format, &|rounding| FloatOp::Convert(format, rounding), &[term]);
        }
        let result = self.fold.float(FloatOp::Convert(format, Rounding::NearestEven), &[term]);
        self.unrounded(Scalar::Float(format), result, &[term])
    }

    pub(crate) fn convert_to_integer(&mut self, format: Format, word: Word, term: Term) -> Term {
        let (lowest, highest) = crate::integers::ends(word);
        let [below, above] = [(lowest - 1, Rounding::Down), (highest + 1, Rounding::Up)]
            .map(|(end, rounding)| self.fold.terms.float(FloatValue::round(format, &end.into(), rounding)));
        let ends = [self.fold.float(FloatOp::Less, &[below, term]), self.fold.float(FloatOp::Less, &[term, above])];
        let (fits, whole) =
            (self.fold.and(ends[0], ends[1]), self.fold.float(FloatOp::ToWord(word, Rounding::TowardZero), &[term]));
        let (is_undefined, result) = (self.fold.not(fits), self.unrounded(Scalar::Int(word), whole, &[term]));
        self.unless(is_undefined, Scalar::Int(word), "a conversion of a float that may not fit", result)
    }
}
