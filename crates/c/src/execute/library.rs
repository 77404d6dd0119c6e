//! The library functions whose meaning is known.

use isat3_term::{FloatOp, FloatValue, Op, Rounding, Term};

use super::state::{Cell, Condition};
use super::{Executor, Value};
use crate::trust::{MATHEMATICAL, NO_RETURN, is_listed, is_pure_builtin};
use crate::types::{Float, FloatKind, Rank, Type};

impl Executor<'_> {
    pub(super) fn library_call(&mut self, name: &str, arguments: &[Value], result: &Type) -> Option<Value> {
        let bare = name.trim_start_matches("__builtin_");
        match (bare, arguments) {
            _ if is_listed(NO_RETURN, name) => {
                // Destructors and handlers see the state as it is now.
                if self.has_callbacks && name != "__builtin_unreachable" {
                    self.call_unknown(&format!("the call of '{name}'"));
                }
                self.leave();
            }
            ("assert" | "__VERIFIER_assume", [test]) => {
                let condition = self.truth(test);
                self.split(condition);
            }
            ("expect" | "expect_with_probability", [value, ..]) if bare != name => {
                return Some(self.convert(value.clone(), &self.target.integer(Rank::Long, true)));
            }
            ("abs" | "labs" | "llabs", [value]) => {
                let rank = [Rank::Int, Rank::Long, Rank::LongLong][bare.len() - "abs".len()];
                let Value { ty, mut cells } = self.convert(value.clone(), &self.target.integer(rank, true));
                let size = self.fold.apply(Op::Abs, &[cells[0].term]);
                cells[0].term = self.fold.wrap(size, ty.word()?);
                return Some(Value { ty, cells });
            }
            ("isnan" | "isinf" | "isinf_sign" | "isfinite", [value]) => return self.classify(bare, value),
            _ => {
                let kinds = [("", FloatKind::Double), ("f", FloatKind::Float), ("l", FloatKind::LongDouble)];
                let stems = kinds.map(|(suffix, kind)| Some((bare.strip_suffix(suffix)?, self.target.float(kind))));
                let known = stems.iter().flatten().find_map(|(stem, ty)| self.mathematics(stem, ty, arguments));
                let only_prints = bare == "printf"
                    && arguments[1.min(arguments.len())..]
                        .iter()
                        .all(|argument| !matches!(argument.ty, Type::Pointer(_)));
                let is_harmless = only_prints
                    || name.starts_with("__VERIFIER_nondet")
                    || is_pure_builtin(name) && arguments.iter().all(|argument| argument.ty.is_number())
                    || self.is_from_library(name)
                        && (is_listed("rand puts putchar", bare)
                            || stems.iter().flatten().any(|stem| is_listed(MATHEMATICAL, stem.0)));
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
        let (Type::Float(Float { format, .. }), cell @ &Cell { term, taint, .. }) = (&value.ty, value.cells.first()?)
        else {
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
        let condition = self.float_test(Condition { holds, taint }, &[cell]);
        let mut flag = self.flag(condition).cells.remove(0);
        if test.starts_with("isinf") {
            // Some libraries tell the infinities apart by the sign.
            let minus_one = self.int(-1).cells.remove(0);
            let signed = Cell { taint: flag.taint, ..minus_one };
            let is_signed = if test == "isinf" { self.guessed_truth("the sign of isinf") } else { self.fold.yes };
            let is_negative = self.fold.and(low, is_signed);
            flag = self.choose(is_negative, &signed, &flag);
            flag.taint = self.fold.or(flag.taint, if test == "isinf" { low } else { self.fold.no });
            flag = self.unrounded(&self.target.int(), flag, &[cell]);
        }
        Some(Value { ty: self.target.int(), cells: vec![flag] })
    }

    fn mathematics(&mut self, name: &str, ty: &Type, arguments: &[Value]) -> Option<Value> {
        let format = ty.format()?;
        let op = match (name, arguments.len()) {
            ("inf" | "huge_val", 0) => return Some(self.float_constant(ty, FloatValue::infinity(format, false))),
            ("nan", 1) => return Some(self.float_constant(ty, FloatValue::nan(format))),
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
        let cells: Vec<Cell> =
            arguments.iter().map(|argument| self.convert(argument.clone(), ty).cells.remove(0)).collect();
        let result = match (name, &cells[..]) {
            ("sqrt", [a]) => self.rounded(ty, &FloatOp::Sqrt, &[a]),
            ("rint" | "nearbyint", [a]) => self.rounded(ty, &FloatOp::RoundToIntegral, &[a]),
            (_, [a, b]) => {
                let (term, is_open) = self.extremum(a.term, b.term, name == "fmin");
                let taint = [b.taint, is_open].into_iter().fold(a.taint, |any, taint| self.fold.or(any, taint));
                self.unrounded(ty, Cell { term, taint, pointee: None }, &[a, b])
            }
            _ => {
                let result = Cell { term: self.fold.float(op, &[cells[0].term]), ..cells[0].clone() };
                self.unrounded(ty, result, &[&cells[0]])
            }
        };
        Some(Value { ty: ty.clone(), cells: vec![result] })
    }

    /// NaN loses. Between zeros of opposite sign either may win, which is the second result.
    fn extremum(&mut self, a: Term, b: Term, is_minimum: bool) -> (Term, Term) {
        let either = self.guessed_truth("the sign of a zero from fmin or fmax");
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
