//! What is assumed at the moment: truth values of Booleans, and a range for each number. No range is ever empty.

use crate::math::{End, Interval, Polynomial, Var};

#[derive(Clone)]
pub enum Literal {
    Boolean { index: usize, truth: bool },
    Bound { var: Var, is_upper: bool, end: End },
}

impl Literal {
    pub const TRUE: Literal = Literal::Boolean { index: 0, truth: true };
    pub const FALSE: Literal = Literal::Boolean { index: 0, truth: false };

    pub fn negated(&self) -> Literal {
        match self {
            Literal::Boolean { index, truth } => Literal::Boolean { index: *index, truth: !truth },
            Literal::Bound { var, is_upper, end } => {
                Literal::Bound { var: *var, is_upper: !is_upper, end: End { is_open: !end.is_open, ..end.clone() } }
            }
        }
    }

    pub fn signed(&self, truth: bool) -> Literal {
        if truth { self.clone() } else { self.negated() }
    }

    /// That a polynomial in one variable, of degree 1 at most, is below 0 or, unless `is_open`, at 0.
    pub fn below_zero(line: &Polynomial, is_open: bool) -> Option<Literal> {
        if let Some(constant) = line.as_constant() {
            return Some(Literal::TRUE.signed(constant < 0 || constant == 0 && !is_open));
        }
        let (var, slope) = line.as_line()?;
        Some(Literal::Bound { var, is_upper: *slope > 0, end: End::new(-line.constant_part() / slope, is_open) })
    }
}

enum Change {
    Truth(usize),
    End(Var, bool, Option<End>),
}

pub struct State {
    truths: Vec<Option<bool>>,
    ranges: Vec<Interval>,
    is_integer: Vec<bool>,
    changes: Vec<Change>,
}

impl State {
    pub fn new() -> State {
        State { truths: vec![Some(true)], ranges: Vec::new(), is_integer: Vec::new(), changes: Vec::new() }
    }

    pub fn add_boolean(&mut self) -> Literal {
        self.truths.push(None);
        Literal::Boolean { index: self.truths.len() - 1, truth: true }
    }

    pub fn add_number(&mut self, is_integer: bool) -> Var {
        self.ranges.push(Interval::default());
        self.is_integer.push(is_integer);
        self.ranges.len() - 1
    }

    pub fn range(&self, var: Var) -> &Interval {
        &self.ranges[var]
    }

    pub fn is_integer(&self, var: Var) -> bool {
        self.is_integer[var]
    }

    /// Whether its coefficients and variables are all whole.
    pub fn is_whole(&self, polynomial: &Polynomial) -> bool {
        polynomial.0.values().all(|it| it.is_integer()) && polynomial.variables().all(|var| self.is_integer(var))
    }

    pub fn value(&self, literal: &Literal) -> Option<bool> {
        match literal {
            Literal::Boolean { index, truth } => self.truths[*index].map(|own| own == *truth),
            Literal::Bound { var, is_upper, end } => {
                let range = &self.ranges[*var];
                let beyond = |own: &End| match own.value.cmp(&end.value) {
                    std::cmp::Ordering::Equal => own.is_open || end.is_open,
                    order => order.is_gt() == *is_upper,
                };
                if range.end(!is_upper).is_some_and(beyond) {
                    return Some(false);
                }
                range.end(*is_upper).is_some_and(|own| own.is_within(end, *is_upper)).then_some(true)
            }
        }
    }

    pub fn holds(&self, literal: &Literal) -> bool {
        self.value(literal) == Some(true)
    }

    /// Returns false, and changes nothing, if the literal contradicts the state.
    #[must_use]
    pub fn assume(&mut self, literal: &Literal) -> bool {
        if let Some(truth) = self.value(literal) {
            return truth;
        }
        match literal {
            Literal::Boolean { index, truth } => {
                self.truths[*index] = Some(*truth);
                self.changes.push(Change::Truth(*index));
            }
            // The other end is whole and closed already, so rounding cannot pass it.
            &Literal::Bound { var, is_upper, ref end } => {
                let value = || (*end.value).clone();
                let end = match (self.is_integer[var], end.value.is_integer(), is_upper) {
                    (true, false, true) => End::new(value().floor(), false),
                    (true, false, false) => End::new(value().ceil(), false),
                    (true, true, _) if end.is_open => End::new(value() + if is_upper { -1 } else { 1 }, false),
                    _ => end.clone(),
                };
                let old = self.ranges[var].0[usize::from(is_upper)].replace(end);
                self.changes.push(Change::End(var, is_upper, old));
            }
        }
        true
    }

    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Change::Truth(index) => self.truths[index] = None,
                Change::End(var, is_upper, old) => self.ranges[var].0[usize::from(is_upper)] = old,
            }
        }
    }

    /// No mark may be in use.
    pub fn commit(&mut self) {
        self.changes.clear();
    }
}
