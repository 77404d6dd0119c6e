//! Solutions, and their values as SMT-LIB writes them.

use isat3_term::{Assignment, Enclosure, FloatValue, Term, Valuation, Value};
use rug::{Integer, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Context;
use crate::sorts::{ROUNDINGS, Type, Typed};
use crate::unspecified::Case;

#[derive(Default)]
pub struct Model {
    /// The variables whose values are known exactly.
    pub exact: Assignment,
    /// All variables, the irrational ones by a double next to them.
    rough: Assignment,
    /// For each case of an unspecified function that has a result, a variable with that value.
    cases: FxHashMap<Case, Term>,
    /// The variables that `cases` does not cover yet.
    unfiled: Vec<Term>,
}

impl Model {
    /// The valuation may also have variables of popped assertions, whose values mean nothing.
    pub fn new(valuation: &Valuation, variables: &[Term]) -> Self {
        let mut model = Model { unfiled: variables.to_vec(), ..Model::default() };
        for (&variable, enclosure) in variables.iter().filter_map(|variable| valuation.get_key_value(variable)) {
            let Some(value) = enclosure.sample() else { continue };
            if !matches!(enclosure, Enclosure::Number { exact: None, .. }) {
                model.exact.insert(variable, value.clone());
            }
            model.rough.insert(variable, value);
        }
        model
    }

    /// An approximation is followed by a comment that says so.
    pub fn spell(&mut self, context: &mut Context, values: &[Typed]) -> Vec<Option<String>> {
        let roots: Vec<Term> = values.iter().map(|value| value.term).collect();
        self.extend(context, &roots);
        let terms = &context.fold.terms;
        let rough = |value: &Typed| {
            let near = isat3_certify::approximate(terms, &self.rough, value.term).filter(|_| value.ty == Type::Real)?;
            Some(format!("{} ; approximately\n", number(&Rational::from_f64(near)?, ".0")))
        };
        let exact = isat3_certify::evaluate(terms, &self.exact, &roots).into_iter().zip(values);
        exact.map(|(exact, value)| exact.map(|exact| spell(&exact, value.ty)).or_else(|| rough(value))).collect()
    }

    /// Gives values to the variables that no assertion has. An operator's arguments are older than its result.
    fn extend(&mut self, context: &mut Context, roots: &[Term]) {
        let mut seen = FxHashSet::default();
        let mut missing = context.variables_below(roots, |term| !self.rough.contains_key(&term) && seen.insert(term));
        missing.sort_unstable();
        for variable in missing {
            let source = self.first_of_case(context, variable);
            if let Some(known) = self.rough.get(&source).cloned() {
                self.rough.insert(variable, known);
                self.exact.extend(self.exact.get(&source).cloned().map(|known| (variable, known)));
            } else if let Some(value) = context.possible_value(variable, &self.exact) {
                self.rough.insert(variable, value.clone());
                self.exact.insert(variable, value);
            }
        }
    }

    /// The variable that first stood for the same function at the same arguments. It may be this one.
    fn first_of_case(&mut self, context: &mut Context, variable: Term) -> Term {
        if !context.unspecified.contains_key(&variable) {
            return variable;
        }
        self.unfiled.push(variable);
        let mut first = variable;
        for (result, case) in context.cases(&std::mem::take(&mut self.unfiled), &self.exact) {
            let filed = *self.cases.entry(case).or_insert(result);
            if result == variable {
                first = filed;
            }
        }
        first
    }
}

/// Some value of the sort.
pub fn plain_value(ty: Type) -> String {
    spell(&isat3_solver::simulator::value_of(ty.representation().0, 0), ty)
}

pub fn number(value: &Rational, suffix: &str) -> String {
    let size = value.numer().as_abs();
    let text =
        if value.is_integer() { format!("{}{suffix}", *size) } else { format!("(/ {}.0 {}.0)", *size, value.denom()) };
    if value.is_negative() { format!("(- {text})") } else { text }
}

fn bits(value: &Integer, width: u32) -> String {
    let digits = value.clone().keep_bits(width).to_string_radix(2);
    format!("#b{}{digits}", "0".repeat(width as usize - digits.len()))
}

pub fn float(value: FloatValue) -> String {
    let (pattern, exponent, fraction) =
        (Integer::from(value.to_bits()), value.format.exponent_bits(), value.format.precision() - 1);
    match value.rank {
        None => format!("(_ NaN {exponent} {})", fraction + 1),
        Some(_) => format!(
            "(fp {} {} {})",
            bits(&(pattern.clone() >> (exponent + fraction)), 1),
            bits(&(pattern.clone() >> fraction), exponent),
            bits(&pattern, fraction)
        ),
    }
}

fn spell(value: &Value, ty: Type) -> String {
    match (value, ty) {
        (Value::Bool(saturates), Type::OverflowMode) => (if *saturates { "saturation" } else { "wrapAround" }).into(),
        (Value::Bool(truth), _) => truth.to_string(),
        (Value::Float(value), _) => float(*value),
        (Value::Number(value), Type::BitVec(width)) => bits(value.numer(), width),
        (Value::Number(value), Type::Fixed(word, fraction)) => {
            format!("((_ {}fxp {fraction}) {})", if word.signed { 's' } else { 'u' }, bits(value.numer(), word.width))
        }
        (Value::Number(place), Type::RoundingMode) => ROUNDINGS[place.numer().to_usize_wrapping()].1[0].into(),
        (Value::Number(value), _) => number(value, if ty == Type::Real { ".0" } else { "" }),
    }
}
