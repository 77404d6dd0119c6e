//! Solutions, and their values as SMT-LIB writes them.

use isat3_term::{Assignment, Enclosure, FloatValue, Terms, Value, Witness};
use rug::{Integer, Rational};

use crate::context::Context;
use crate::sorts::{ROUNDINGS, Type, Typed};

pub struct Model {
    /// The variables whose values are known exactly.
    pub exact: Assignment,
    /// All variables, the irrational ones by a double next to them.
    rough: Assignment,
    /// How many of the context's variables have values. No model outlives a `pop`, which alone takes those away.
    covered: usize,
}

impl Model {
    pub fn new(witness: Witness) -> Self {
        let (mut exact, mut rough) = (Assignment::default(), Assignment::default());
        for (variable, enclosure) in witness.valuation {
            let Some(value) = enclosure.sample() else { continue };
            if !matches!(enclosure, Enclosure::Number { exact: None, .. }) {
                exact.insert(variable, value.clone());
            }
            rough.insert(variable, value);
        }
        Model { exact, rough, covered: 0 }
    }

    /// A variable that came after the solution takes a plain value, or that of the same unspecified case before.
    pub fn extend(&mut self, context: &Context) {
        let covered = std::mem::replace(&mut self.covered, context.variables.len());
        for &variable in context.variables.iter().skip(covered) {
            if !self.rough.contains_key(&variable) {
                let value = context
                    .earlier_result(variable, &self.exact)
                    .unwrap_or_else(|| isat3_solver::simulator::value_of(context.fold.terms.sort(variable), 0));
                self.rough.insert(variable, value.clone());
                self.exact.insert(variable, value);
            }
        }
    }

    /// An approximation is followed by a comment that says so.
    pub fn spell(&self, terms: &Terms, value: Typed) -> Option<String> {
        let exact =
            isat3_certify::evaluate(terms, &self.exact, &[value.term]).remove(0).map(|exact| spell(&exact, value.ty));
        let rough = || isat3_certify::approximate(terms, &self.rough, value.term).filter(|_| value.ty == Type::Real);
        exact.or_else(|| Some(format!("{} ; approximately\n", number(&Rational::from_f64(rough()?)?, ".0"))))
    }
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
