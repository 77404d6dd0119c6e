//! The library functions whose meaning is known.

use isat3_term::{FloatOp, FloatValue, Format, Op, Rounding, Term};

use super::state::{Cell, Condition};
use super::{Executor, Value};
use crate::survey::NO_RETURN;
use crate::types::{Type, long_double};

/// These change nothing that is modelled, but their results are guesses.
const HARMLESS: [&str; 30] = [
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "tanh",
    "exp",
    "exp2",
    "expm1",
    "log",
    "log2",
    "log10",
    "log1p",
    "pow",
    "cbrt",
    "hypot",
    "fmod",
    "fma",
    "copysign",
    "lround",
    "lrint",
    "rand",
    "puts",
    "putchar",
    "signbit",
    "fpclassify",
];

impl Executor<'_> {
    pub(super) fn library_call(&mut self, name: &str, arguments: &[Value], result: &Type) -> Option<Value> {
        let bare = name.trim_start_matches("__builtin_");
        match (bare, arguments) {
            _ if NO_RETURN.contains(&name) => _ = self.leave(),
            ("assert" | "__VERIFIER_assume", [test]) => {
                let condition = self.truth(test);
                self.split(condition);
            }
            ("expect", [value, _]) => return Some(value.clone()),
            ("abs" | "labs" | "llabs", [value]) => {
                let Value { ty, mut cells } =
                    self.convert(value.clone(), if bare == "abs" { &crate::types::INT } else { &crate::types::LONG });
                let size = self.fold.apply(Op::Abs, &[cells[0].term]);
                cells[0].term = self.fold.wrap(size, ty.word()?);
                return Some(Value { ty, cells });
            }
            ("isnan" | "isinf" | "isinf_sign" | "isfinite", [value]) => return self.classify(bare, value),
            _ => {
                let formats = [("", Format::DOUBLE), ("f", Format::SINGLE), ("l", long_double())];
                let stems = formats.map(|(suffix, format)| Some((bare.strip_suffix(suffix)?, format)));
                let known =
                    stems.iter().flatten().find_map(|&(stem, format)| self.mathematics(stem, format, arguments));
                let only_prints = bare == "printf"
                    && arguments[1.min(arguments.len())..]
                        .iter()
                        .all(|argument| !matches!(argument.ty, Type::Pointer(_)));
                let is_harmless = only_prints
                    || name.starts_with("__VERIFIER_nondet")
                    || stems.iter().flatten().any(|(stem, _)| HARMLESS.contains(stem)) && self.is_from_library(name);
                return known.or_else(|| is_harmless.then(|| self.guess(result, &format!("the result of '{name}'"))));
            }
        }
        self.departures += 1;
        Some(self.integer(Type::Void, 0))
    }

    fn is_from_library(&self, name: &str) -> bool {
        self.system_functions.contains(name) || name.starts_with("__builtin_")
    }

    fn classify(&mut self, test: &str, value: &Value) -> Option<Value> {
        let (Type::Float(format), Cell { term, taint, .. }) = (&value.ty, value.cells.first()?.clone()) else {
            return None;
        };
        let [high, low] = [false, true].map(|negative| {
            let infinity = self.fold.terms.float(FloatValue::infinity(*format, negative));
            self.fold.float(FloatOp::Equal, &[term, infinity])
        });
        let (is_nan, is_infinite) = (self.fold.float(FloatOp::IsNan, &[term]), self.fold.or(high, low));
        let is_special = self.fold.or(is_nan, is_infinite);
        let holds = if test == "isnan" {
            is_nan
        } else if test == "isfinite" {
            self.fold.not(is_special)
        } else {
            is_infinite
        };
        let mut flag = self.flag(Condition { holds, taint });
        if test.starts_with("isinf") {
            // As in glibc, the sign tells the infinities apart.
            let minus_one = self.fold.number(-1);
            flag.cells[0].term = self.fold.ite(low, minus_one, flag.cells[0].term);
        }
        Some(flag)
    }

    fn mathematics(&mut self, name: &str, format: Format, arguments: &[Value]) -> Option<Value> {
        let op = match (name, arguments.len()) {
            ("inf" | "huge_val", 0) => return Some(self.float_constant(FloatValue::infinity(format, false))),
            ("nan", 1) => return Some(self.float_constant(FloatValue::nan(format))),
            ("fabs", 1) => FloatOp::Abs,
            ("sqrt", 1) => FloatOp::Sqrt(Rounding::NearestEven),
            ("floor", 1) => FloatOp::RoundToIntegral(Rounding::Down),
            ("ceil", 1) => FloatOp::RoundToIntegral(Rounding::Up),
            ("trunc", 1) => FloatOp::RoundToIntegral(Rounding::TowardZero),
            ("round", 1) => FloatOp::RoundToIntegral(Rounding::NearestAway),
            ("rint" | "nearbyint", 1) => FloatOp::RoundToIntegral(Rounding::NearestEven),
            ("fmin" | "fmax", 2) => FloatOp::Less,
            _ => return None,
        };
        let ty = Type::Float(format);
        let cells: Vec<Cell> =
            arguments.iter().map(|argument| self.convert(argument.clone(), &ty).cells.remove(0)).collect();
        let mut result = cells[0].clone();
        if let [a, b] = &cells[..] {
            let is_open;
            (result.term, is_open) = self.extremum(a.term, b.term, name == "fmin");
            result.taint = [b.taint, is_open].into_iter().fold(a.taint, |any, taint| self.fold.or(any, taint));
        } else {
            result.term = self.fold.float(op, &[result.term]);
        }
        Some(Value { ty, cells: vec![result] })
    }

    /// NaN loses. Between zeros of opposite sign either may win, which is the second result.
    fn extremum(&mut self, a: Term, b: Term, is_minimum: bool) -> (Term, Term) {
        let either = self.guessed_variable(&Type::Opaque, "the sign of a zero from fmin or fmax");
        let fold = &mut self.fold;
        let (is_better, is_nan) =
            (fold.float(FloatOp::Less, &if is_minimum { [b, a] } else { [a, b] }), fold.float(FloatOp::IsNan, &[a]));
        let (are_equal, are_identical) = (fold.float(FloatOp::Equal, &[a, b]), fold.apply(Op::Equal, &[a, b]));
        let is_open = fold.and_not(are_equal, are_identical);
        let (takes_second, by_chance) = (fold.or(is_better, is_nan), fold.and(is_open, either));
        let takes_second = fold.or(takes_second, by_chance);
        (fold.ite(takes_second, b, a), is_open)
    }
}
