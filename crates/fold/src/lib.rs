//! Evaluates terms exactly, and builds them with constants folded.
//!
//! The front ends for C and SMT-LIB need to see constants as such. Some rules of the `Folder` assume that operands are
//! defined wherever their value matters, as both front ends ensure.

mod exact;
mod patience;

use isat3_term::{FloatOp, IntOp, Op, Sort, Term, Terms, Word};
use rug::Rational;

pub use exact::{NoValue, ValueRef, evaluate, length, operate};
pub use patience::Patience;

/// A sum or product of constants with more machine words than this is folded pair by pair, so that it can be given up.
const WORDS_AT_ONCE: usize = 1024;
/// A product or quotient is folded while at most one factor is longer than this, so that squaring comes to an end.
const LONG_FACTOR_BITS: u32 = 1 << 18;

pub struct Folder {
    pub terms: Terms,
    /// Once it has run out, constants are no longer folded.
    pub patience: Patience,
    pub yes: Term,
    pub no: Term,
}

impl Default for Folder {
    fn default() -> Self {
        let mut terms = Terms::new();
        Folder { yes: terms.boolean(true), no: terms.boolean(false), terms, patience: Patience::default() }
    }
}

impl Folder {
    pub fn number(&mut self, value: impl Into<Rational>) -> Term {
        self.terms.number(value)
    }

    pub fn as_integer(&self, term: Term) -> Option<i128> {
        self.terms.as_number(term).filter(|value| value.is_integer())?.numer().to_i128()
    }

    pub fn is_constant(&self, term: Term) -> bool {
        matches!(self.terms.op(term), Op::Bool(_) | Op::Number(_) | Op::FloatConstant(_))
    }

    pub fn apply(&mut self, op: Op, operands: &[Term]) -> Term {
        let integer = |place: usize| operands.get(place).and_then(|&operand| self.as_integer(operand));
        match (op, integer(0), integer(1)) {
            _ if operands.len() != 2 => {}
            (Op::Add, Some(0), _) | (Op::Mul, Some(1), _) => return operands[1],
            (Op::Add, _, Some(0)) | (Op::Mul, _, Some(1)) => return operands[0],
            (Op::Equal, ..) if operands[0] == operands[1] => return self.yes,
            _ => {}
        }
        if !operands.iter().all(|&operand| self.is_constant(operand)) {
            return self.terms.apply(op, operands);
        }
        let words = operands.iter().map(|&operand| self.words(operand)).sum();
        if matches!(op, Op::Add | Op::Mul) && operands.len() > 2 && words > WORDS_AT_ONCE {
            return operands[1..].iter().fold(operands[0], |so_far, &operand| self.apply(op, &[so_far, operand]));
        }
        let term = self.terms.apply(op, operands);
        if !self.patience.spend(words) {
            return term;
        }
        let is_long = |&&it: &&Term| self.terms.as_number(it).is_some_and(|value| length(value) > LONG_FACTOR_BITS);
        if matches!(op, Op::Mul | Op::Div) && operands.iter().filter(is_long).count() > 1 {
            return term;
        }
        let values: Vec<ValueRef> = operands.iter().filter_map(|&operand| ValueRef::of(&self.terms, operand)).collect();
        let max_bits = if matches!(op, Op::Pow(_)) { exact::MAX_RESULT_BITS } else { u32::MAX };
        let folded = operate(op, &values, max_bits).map_or(term, |value| self.terms.constant(&value));
        self.patience.spend(self.words(folded));
        folded
    }

    /// About how many machine words a constant takes as a fraction.
    pub fn words(&self, constant: Term) -> usize {
        let bits = match (self.terms.as_number(constant), self.terms.as_float(constant)) {
            (Some(value), _) => value.numer().significant_digits::<bool>() + value.denom().significant_digits::<bool>(),
            (_, Some(value)) => value.format.max_exponent() as usize,
            _ => 0,
        };
        1 + bits / 64
    }

    pub fn float(&mut self, op: FloatOp, operands: &[Term]) -> Term {
        self.apply(Op::Float(op), operands)
    }

    pub fn with_number(&mut self, op: Op, left: Term, right: impl Into<Rational>) -> Term {
        let right = self.number(right);
        self.apply(op, &[left, right])
    }

    pub fn minus(&mut self, left: Term, right: Term) -> Term {
        let negated = self.apply(Op::Neg, &[right]);
        self.apply(Op::Add, &[left, negated])
    }

    /// Of formulas too.
    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        if self.terms.sort(left) == Sort::Bool {
            let differ = self.apply(Op::Xor, &[left, right]);
            self.not(differ)
        } else {
            self.apply(Op::Equal, &[left, right])
        }
    }

    pub fn wrap(&mut self, term: Term, word: Word) -> Term {
        if let Op::Int(IntOp::Wrap(inner)) = self.terms.op(term)
            && inner.width >= word.width
        {
            return self.wrap(self.terms.operands(term)[0], word);
        }
        if self.terms.op(term) == Op::Indicator && word.width > 1 {
            term
        } else {
            self.apply(Op::Int(IntOp::Wrap(word)), &[term])
        }
    }

    /// `0 <= term < end`
    pub fn is_index(&mut self, term: Term, end: usize) -> Term {
        let (negative, below) = (self.with_number(Op::Less, term, 0), self.with_number(Op::Less, term, end));
        self.and_not(below, negative)
    }

    pub fn not(&mut self, formula: Term) -> Term {
        match self.terms.op(formula) {
            Op::Bool(truth) => self.terms.boolean(!truth),
            Op::Not => self.terms.operands(formula)[0],
            _ => self.terms.not(formula),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.junction(Op::And, self.yes, self.no, a, b)
    }

    pub fn and_not(&mut self, a: Term, b: Term) -> Term {
        let denied = self.not(b);
        self.and(a, denied)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.junction(Op::Or, self.no, self.yes, a, b)
    }

    fn junction(&mut self, op: Op, neutral: Term, decisive: Term, a: Term, b: Term) -> Term {
        match () {
            () if a == neutral || b == decisive || a == b => b,
            () if b == neutral || a == decisive => a,
            () => self.terms.apply(op, &[a, b]),
        }
    }

    pub fn ite(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        let as_formula = |folder: &mut Self, term: Term| match folder.as_integer(term) {
            Some(bit @ (0 | 1)) => Some(folder.terms.boolean(bit == 1)),
            _ => (folder.terms.op(term) == Op::Indicator).then(|| folder.terms.operands(term)[0]),
        };
        match self.terms.op(condition) {
            _ if yes == no => yes,
            Op::Bool(truth) => {
                if truth {
                    yes
                } else {
                    no
                }
            }
            _ if yes == self.yes => self.or(condition, no),
            _ if no == self.no => self.and(condition, yes),
            _ if yes == self.no => self.and_not(no, condition),
            _ => match as_formula(self, yes).zip(as_formula(self, no)) {
                Some((yes, no)) => {
                    let choice = self.ite(condition, yes, no);
                    self.apply(Op::Indicator, &[choice])
                }
                None => self.terms.apply(Op::Ite, &[condition, yes, no]),
            },
        }
    }

    /// C's test of a number against 0.
    pub fn is_nonzero(&mut self, term: Term) -> Term {
        let is_zero = match self.terms.sort(term) {
            _ if self.terms.op(term) == Op::Indicator => return self.terms.operands(term)[0],
            Sort::Float(format) => {
                let zero = self.terms.float(isat3_term::FloatValue::zero(format, false));
                self.float(FloatOp::Equal, &[term, zero])
            }
            _ => self.with_number(Op::Equal, term, 0),
        };
        self.not(is_zero)
    }
}
