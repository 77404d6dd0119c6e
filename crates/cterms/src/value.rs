//! What a register holds.

use std::rc::Rc;

use isat3_term::{Op, Term};

use crate::translator::Translator;

pub type ObjectId = u32;
pub const NULL: ObjectId = 0;
/// The offset is a constant address.
pub const DEVICE: ObjectId = 1;

/// A pointer with more targets is given up.
const MOST_TARGETS: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(Term),
    /// Exactly one target's condition holds.
    Pointer(Rc<[Target]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub when: Term,
    pub object: ObjectId,
    pub offset: Offset,
    /// An index has left its array, so the offset means nothing.
    pub is_stray: bool,
}

/// `constant + variable`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Offset {
    pub constant: i128,
    pub variable: Option<Term>,
    /// It divides the variable.
    pub step: u64,
    /// Of the sum, where the pointer has this target.
    pub lowest: i128,
    pub highest: i128,
}

impl Offset {
    pub fn at(constant: impl Into<i128>) -> Offset {
        let constant = constant.into();
        Offset { constant, variable: None, step: 0, lowest: constant, highest: constant }
    }

    pub fn moved(self, bytes: i128) -> Offset {
        Offset {
            constant: self.constant + bytes,
            lowest: self.lowest.saturating_add(bytes),
            highest: self.highest.saturating_add(bytes),
            ..self
        }
    }

    /// The values that it may have from 0 to `last`, if there are at most so many.
    pub fn positions(self, last: Option<i128>, most: usize) -> Option<Vec<i128>> {
        let (step, lowest) =
            (i128::from(self.step.max(1)), if last.is_some() { self.lowest.max(0) } else { self.lowest });
        let (first, last) = (
            lowest.checked_add(self.constant.checked_sub(lowest)?.rem_euclid(step))?,
            self.highest.min(last.unwrap_or(i128::MAX)),
        );
        let count = last.checked_sub(first)?.div_euclid(step) + 1;
        (1..=most as i128).contains(&count).then(|| (0..count).map(|index| first + index * step).collect())
    }
}

pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Translator<'_> {
    pub(crate) fn pointer_to(&self, object: ObjectId, offset: Offset) -> Value {
        Value::Pointer([Target { when: self.fold.yes, object, offset, is_stray: false }].into())
    }

    pub(crate) fn total(&mut self, offset: Offset) -> Term {
        let constant = self.fold.number(offset.constant);
        offset.variable.map_or(constant, |variable| self.fold.apply(Op::Add, &[variable, constant]))
    }

    /// Any integer.
    pub(crate) fn offset_of(&mut self, term: Term) -> Offset {
        let (lowest, highest) = self.bounds(term);
        if lowest == highest {
            Offset::at(lowest)
        } else {
            Offset { constant: 0, variable: Some(term), step: 1, lowest, highest }
        }
    }

    /// `a + factor * b`
    pub(crate) fn add_offsets(&mut self, a: Offset, factor: i64, b: Offset) -> Offset {
        let scale = i128::from(factor);
        let constant = a.constant.saturating_add(b.constant.saturating_mul(scale)).clamp(-1 << 100, 1 << 100);
        if factor == -1 && a.variable == b.variable {
            return Offset::at(constant);
        }
        let scaled =
            b.variable.filter(|_| factor != 0).map(|variable| self.fold.with_number(Op::Mul, variable, factor));
        let variable = [a.variable, scaled].into_iter().flatten().reduce(|a, b| self.fold.apply(Op::Add, &[a, b]));
        let ends = [b.lowest, b.highest].map(|end| end.saturating_mul(scale));
        let (lowest, highest) =
            (a.lowest.saturating_add(ends[0].min(ends[1])), a.highest.saturating_add(ends[0].max(ends[1])));
        Offset {
            constant,
            variable,
            step: gcd(a.step, b.step.checked_mul(factor.unsigned_abs()).unwrap_or(1)),
            lowest,
            highest,
        }
    }

    /// `lowest <= offset <= highest`
    pub(crate) fn is_within(&mut self, offset: Offset, lowest: i128, highest: i128) -> Term {
        if offset.highest < lowest || offset.lowest > highest || lowest > highest {
            return self.fold.no;
        }
        let (total, mut holds) = (self.total(offset), self.fold.yes);
        if lowest == highest && offset.lowest < offset.highest {
            return self.fold.with_number(Op::Equal, total, lowest);
        }
        if offset.highest > highest {
            holds = self.fold.with_number(Op::LessEq, total, highest);
        }
        if offset.lowest < lowest {
            let is_below = self.fold.with_number(Op::Less, total, lowest);
            holds = self.fold.and_not(holds, is_below);
        }
        holds
    }

    fn choose_offset(&mut self, condition: Term, yes: Offset, no: Offset) -> Offset {
        let (lowest, highest, apart) =
            (yes.lowest.min(no.lowest), yes.highest.max(no.highest), no.constant - yes.constant);
        if apart == 0 && yes.variable == no.variable {
            return Offset { lowest, highest, step: gcd(yes.step, no.step), ..yes };
        }
        let [first, second] = [yes, no].map(|offset| self.total(offset.moved(-yes.constant)));
        let step = gcd(gcd(yes.step, no.step), apart.unsigned_abs().try_into().unwrap_or(1));
        Offset {
            constant: yes.constant,
            variable: Some(self.fold.ite(condition, first, second)),
            step,
            lowest,
            highest,
        }
    }

    pub(crate) fn choose(&mut self, condition: Term, yes: Value, no: Value) -> Value {
        match (&yes, &no) {
            _ if yes == no || condition == self.fold.yes => yes,
            _ if condition == self.fold.no => no,
            (&Value::Number(a), &Value::Number(b)) if self.fold.terms.sort(a) == self.fold.terms.sort(b) => {
                Value::Number(self.fold.ite(condition, a, b))
            }
            (Value::Pointer(first), Value::Pointer(second)) if first.len().max(second.len()) < MOST_TARGETS => {
                let are_alike = |a: &Target, b: &Target| (a.object, a.is_stray) == (b.object, b.is_stray);
                let mut targets = Vec::new();
                for own in first.iter() {
                    let other = second.iter().find(|other| are_alike(own, other));
                    let when = self.fold.ite(condition, own.when, other.map_or(self.fold.no, |other| other.when));
                    let offset =
                        other.map_or(own.offset, |other| self.choose_offset(condition, own.offset, other.offset));
                    targets.push(Target { when, offset, ..*own });
                }
                for other in second.iter().filter(|other| !first.iter().any(|own| are_alike(own, other))) {
                    targets.push(Target { when: self.fold.and_not(other.when, condition), ..*other });
                }
                Value::Pointer(targets.into())
            }
            _ => self.guess_like(&yes, "a pointer with many targets"),
        }
    }
}
