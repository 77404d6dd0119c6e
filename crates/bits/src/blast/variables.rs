//! The bits of variables. A real or an unbounded integer is *narrow*: it gets a window of its range, which is widened
//! when a refutation depends on it.

use isat3_term::{Assignment, End, FloatValue, Format, Range, Sort, Term, TermMap, Terms, Value};
use rug::{Integer, Rational};
use rustc_hash::FxHashSet;

use super::numbers::Number;
use super::{Blaster, Signal, Unsupported, afford};
use crate::Question;
use crate::circuit::{Bit, Float};

/// The bits before the point and, for a real, after it, at each stage of widening.
const WINDOWS: [(u32, u32); 10] = [(1, 0), (2, 0), (2, 1), (3, 1), (4, 2), (6, 3), (9, 5), (14, 8), (22, 12), (36, 20)];

/// How often each narrow variable has been widened.
pub type Widths = TermMap<usize>;

/// The least and the greatest whole number in `scale` times the range.
fn whole_ends(range: &Range, scale: &Integer) -> [Option<Integer>; 2] {
    let scaled = |end: &End| End { value: end.value.clone() * scale, strict: end.strict };
    [range.lower.as_ref().map(scaled).map(End::least_whole), range.upper.as_ref().map(scaled).map(End::greatest_whole)]
}

/// The same for what both the declaration and the hint allow.
fn allowed(question: &Question, variable: Term, scale: &Integer) -> [Option<Integer>; 2] {
    let declared =
        question.terms.as_variable(variable).map(|declaration| declaration.range.clone()).unwrap_or_default();
    let [[lowest, highest], [hinted_lowest, hinted_highest]] =
        [declared, (question.hint)(variable)].map(|range| whole_ends(&range, scale));
    [lowest.max(hinted_lowest), highest.into_iter().chain(hinted_highest).min()]
}

impl Blaster {
    pub(super) fn variable(
        &mut self,
        question: &Question,
        variable: Term,
        definition: Option<&Signal>,
    ) -> Result<Signal, Unsupported> {
        self.has_narrow_requirements |= definition.is_some() && !self.is_exact();
        let signal = match question.terms.sort(variable) {
            Sort::Bool => definition.cloned().unwrap_or_else(|| Signal::Formula(self.circuit.input())),
            Sort::Float(format) => {
                Signal::Float(self.float(format, allowed(question, variable, &1.into()), definition.map(Signal::float)))
            }
            Sort::Int | Sort::Real => {
                Signal::Number(self.number(question, variable, definition.map(Signal::number))?)
            }
        };
        match &signal {
            Signal::Formula(bit) => self.circuit.observed.push(*bit),
            Signal::Number(number) => self.circuit.observed.extend(&number.numerator.bits),
            Signal::Float(float) => self.circuit.observed.extend(float.bits()),
        }
        Ok(signal)
    }

    fn float(&mut self, format: Format, [lowest, highest]: [Option<Integer>; 2], definition: Option<&Float>) -> Float {
        let (circuit, top) = (&mut self.circuit, format.infinity());
        let ranks = [lowest.unwrap_or((!top).into()), highest.unwrap_or(top.into())]
            .map(|rank| rank.clamp(&!top, &top).to_i128_wrapping());
        let float = definition.cloned().unwrap_or_else(|| circuit.float_input(format, ranks));
        let [lowest, highest] = ranks.map(|rank| Float::constant(FloatValue { format, rank: Some(rank) }));
        for is_outside in [circuit.precedes(&float, &lowest), circuit.precedes(&highest, &float)] {
            let is_allowed = circuit.or(float.nan, !is_outside);
            circuit.required.push(is_allowed);
        }
        float
    }

    fn number(
        &mut self,
        question: &Question,
        variable: Term,
        definition: Option<&Number>,
    ) -> Result<Number, Unsupported> {
        if let Some(Number { numerator, denominator }) = definition {
            let [lowest, highest] = allowed(question, variable, denominator);
            let numerator = self.circuit.confined(
                numerator,
                lowest.unwrap_or(numerator.lowest.clone()),
                highest.unwrap_or(numerator.highest.clone()),
            );
            return Ok(Number { numerator, denominator: denominator.clone() });
        }
        let (is_real, (whole_bits, fraction_bits)) =
            (question.terms.sort(variable) == Sort::Real, WINDOWS[self.widths.get(&variable).copied().unwrap_or(0)]);
        let denominator = Integer::from(1) << if is_real { fraction_bits } else { 0 };
        let (lowest, highest) = match allowed(question, variable, &denominator) {
            [Some(lowest), Some(highest)] if !is_real => (lowest, highest),
            [lowest, highest] => {
                self.narrow.insert(variable);
                let anchor = highest
                    .iter()
                    .fold(lowest.iter().fold(Integer::ZERO, |anchor, end| anchor.max(end.clone())), |anchor, end| {
                        anchor.min(end.clone())
                    });
                let reach = (denominator.clone() << whole_bits) - 1;
                (
                    lowest.into_iter().fold(anchor.clone() - &reach, Integer::max),
                    highest.into_iter().fold(anchor + reach, Integer::min),
                )
            }
        };
        self.has_narrow_requirements |= is_real && lowest > highest;
        afford(lowest.signed_bits().max(highest.signed_bits()) as usize, 1)?;
        Ok(Number { numerator: self.circuit.integer_input(lowest, highest), denominator })
    }

    /// The narrow variables that a refutation of these formulas may rest on. Without any, it holds.
    pub fn suspects(&self, terms: &Terms, formulas: &[Term]) -> Vec<Term> {
        let (mut pending, mut seen) = (formulas.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop().filter(|_| !self.is_exact()) {
            if seen.insert(term) {
                pending.extend(self.definitions.get(&term).into_iter().chain(terms.operands(term)));
            }
        }
        let named: Vec<Term> = self.narrow.intersection(&seen).copied().collect();
        if named.is_empty() && self.has_narrow_requirements { self.narrow.iter().copied().collect() } else { named }
    }

    /// Returns whether any of the variables could grow.
    pub fn widen(&mut self, mut growing: Vec<Term>) -> bool {
        growing.retain(|variable| self.widths.get(variable).is_none_or(|stage| stage + 1 < WINDOWS.len()));
        growing.iter().for_each(|&variable| *self.widths.entry(variable).or_default() += 1);
        !growing.is_empty()
    }

    pub fn assignment(&self, question: &Question, truth: impl Fn(Bit) -> bool + Copy) -> Assignment {
        let value = |variable: Term| match (&self.signals[&variable].signal, question.terms.sort(variable)) {
            (Signal::Float(float), Sort::Float(format)) => Value::Float(float.value(format, truth)),
            (Signal::Number(number), _) => {
                Value::Number(Rational::from((number.numerator.value(truth), &number.denominator)))
            }
            (signal, _) => Value::Bool(truth(signal.bit())),
        };
        question.variables.iter().map(|&variable| (variable, value(variable))).collect()
    }
}
