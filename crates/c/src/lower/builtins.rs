//! Functions that the compiler knows, whatever the types of their arguments, and those that it declares by itself.

use std::rc::Rc;

use isat3_term::FloatValue;

use super::place::Place;
use super::{Lowerer, Value};
use crate::ir::{Arithmetic, Comparison, Instruction, Library, Math, Terminator};
use crate::trust::{is_pure_builtin, is_unknown_to_compilers};
use crate::types::{FloatKind, Prototype, Rank, Type};

const LEFT_OPEN: &str = "a result that the C library leaves open";

impl Lowerer<'_> {
    pub(super) fn builtin(&mut self, name: &str, arguments: &[Value]) -> Option<Value> {
        let (bare, nothing) = (name.trim_start_matches("__builtin_"), self.integer(Type::Void, 0));
        let is_builtin = bare != name;
        Some(match (bare, arguments) {
            ("unreachable", []) if is_builtin => {
                self.code.leave(Terminator::Stop);
                nothing
            }
            ("assert" | "__VERIFIER_assume", [test]) => {
                let (truth, [fails, holds]) = (self.truth(test.clone()), [(); 2].map(|()| self.code.label()));
                let condition = self.condition(format!("the argument of {bare}"), self.offset);
                self.branch_on(truth, [fails, holds], condition);
                [fails, holds].into_iter().for_each(|label| self.code.place(label));
                nothing
            }
            ("expect" | "expect_with_probability", [value, ..]) if is_builtin => {
                self.convert(value.clone(), &self.target.integer(Rank::Long, true))
            }
            ("__isat3_any", []) => {
                let (ty, reason) = (self.target.integer(Rank::LongLong, true), self.linker.reason(LEFT_OPEN.into()));
                let scalar = self.access(&ty)?.scalar;
                Value { ty, operand: self.produce(|to| Instruction::Guess { to, scalar, reason }) }
            }
            ("__isat3_any_positive" | "__isat3_any_nonzero", []) => {
                self.any_nonzero(bare.ends_with("positive"), LEFT_OPEN)?
            }
            ("fpclassify", [nan, infinite, normal, subnormal, zero, x]) if is_builtin && x.ty.format().is_some() => {
                let mut total = self.int(0);
                for (class, code) in [
                    ("isnan", nan),
                    ("isinfinite", infinite),
                    ("isnormal", normal),
                    ("issubnormal", subnormal),
                    ("iszero", zero),
                ] {
                    let is_it = self.classify(class, x)?;
                    let part = self.compute(Arithmetic::Multiply, is_it, code.clone());
                    total = self.compute(Arithmetic::Add, total, part);
                }
                total
            }
            (_, [a, b]) if is_builtin && let Some(truth) = self.quiet_comparison(bare, a, b) => truth,
            (_, [x])
                if x.ty.format().is_some()
                    && let Some(truth) = self.classification(bare, x) =>
            {
                truth
            }
            _ if is_builtin && let Some(constant) = self.special_float(bare) => constant,
            _ if is_pure_builtin(name)
                && !self.linker.has_library(name)
                && arguments.iter().all(|argument| argument.ty.is_number()) =>
            {
                let what = format!("the result of '{name}'");
                self.guess(&self.target.unfollowed_scalar(&what, None), &what)
            }
            _ => return None,
        })
    }

    fn any_nonzero(&mut self, is_positive: bool, what: &str) -> Option<Value> {
        let (ty, reason) = (self.target.int(), self.linker.reason(what.into()));
        let word = ty.word()?;
        Some(Value { ty, operand: self.produce(|to| Instruction::AnyNonzero { to, word, is_positive, reason }) })
    }

    fn float_type(&self, suffix: &str) -> Option<Type> {
        let place = ["", "f", "l"].iter().position(|known| *known == suffix)?;
        Some(self.target.float([FloatKind::Double, FloatKind::Float, FloatKind::LongDouble][place]))
    }

    fn special_float(&mut self, name: &str) -> Option<Value> {
        let stem = ["huge_val", "inf", "nan"].into_iter().find(|stem| name.starts_with(stem))?;
        let ty = self.float_type(&name[stem.len()..])?;
        let format = ty.format()?;
        Some(self.float_constant(
            &ty,
            if stem == "nan" { FloatValue::nan(format) } else { FloatValue::infinity(format, false) },
        ))
    }

    fn quiet_comparison(&mut self, name: &str, a: &Value, b: &Value) -> Option<Value> {
        let (operator, parts) = match name {
            "isless" => return Some(self.compare(Comparison::Less, a.clone(), b.clone())),
            "islessequal" => return Some(self.compare(Comparison::LessOrEqual, a.clone(), b.clone())),
            "isgreater" => return Some(self.compare(Comparison::Less, b.clone(), a.clone())),
            "isgreaterequal" => return Some(self.compare(Comparison::LessOrEqual, b.clone(), a.clone())),
            "islessgreater" => (Comparison::Less, [[a, b], [b, a]]),
            "isunordered" => (Comparison::NotEqual, [[a, a], [b, b]]),
            _ => return None,
        };
        let [first, second] = parts.map(|[x, y]| self.compare(operator, x.clone(), y.clone()));
        Some(self.compute(Arithmetic::Or, first, second))
    }

    /// Also under the names that C libraries use inside their macros.
    fn classification(&mut self, name: &str, x: &Value) -> Option<Value> {
        let name = name.trim_start_matches('_');
        let known = ["isnan", "isinf_sign", "isinf", "isfinite", "finite", "isnormal", "signbit"];
        let stem = known
            .into_iter()
            .find(|stem| name.strip_prefix(stem).is_some_and(|suffix| ["", "f", "l"].contains(&suffix)))?;
        let truth = self.classify(if stem == "finite" { "isfinite" } else { stem }, x)?;
        if stem != "isinf" && (stem != "signbit" || self.unit.is_none()) {
            return Some(truth);
        }
        // Libraries and compilers differ in which value they give for true.
        let factor = self.any_nonzero(false, &format!("the value that {stem} gives for true"))?;
        Some(self.compute(Arithmetic::Multiply, truth, factor))
    }

    /// 0 or 1, but for `isinf_sign`.
    fn classify(&mut self, class: &str, x: &Value) -> Option<Value> {
        let format = x.ty.format()?;
        let (infinity, least_normal) = (format.infinity(), 1 << (format.precision() - 1));
        let mut at_least = |rank: i128| {
            let [high, low] =
                [rank, !rank].map(|rank| self.float_constant(&x.ty, FloatValue { format, rank: Some(rank) }));
            [
                self.compare(Comparison::LessOrEqual, high, x.clone()),
                self.compare(Comparison::LessOrEqual, x.clone(), low),
            ]
        };
        // Between two magnitudes.
        let (from, to) = match class {
            "isinf" | "isinfinite" | "isinf_sign" => {
                let [high, low] = at_least(infinity);
                return Some(self.compute(
                    if class == "isinf_sign" { Arithmetic::Subtract } else { Arithmetic::Or },
                    high,
                    low,
                ));
            }
            "isfinite" => (at_least(0), at_least(infinity)),
            "isnormal" => (at_least(least_normal), at_least(infinity)),
            "issubnormal" => (at_least(1), at_least(least_normal)),
            "iszero" => (at_least(0), at_least(1)),
            "isnan" => return Some(self.compare(Comparison::NotEqual, x.clone(), x.clone())),
            _ if format.width() > 64 => return Some(self.guess(&Type::Bool, "the sign of a long double")),
            _ => {
                // Only the top byte is read, which is mostly known even where the others are not.
                let place = self.temporary(x.clone());
                let (start, top) =
                    (self.address(&place), if self.target.is_big_endian { 0 } else { format.width() / 8 - 1 });
                let top = Place::at(self.displaced(start, top.into()), self.target.integer(Rank::Char, true));
                let bits = self.value_at(&top);
                return Some(self.compare(Comparison::Less, bits, self.int(0)));
            }
        };
        let [from, to] = [from, to].map(|[high, low]| self.compute(Arithmetic::Or, high, low));
        Some(self.compute(Arithmetic::Subtract, from, to))
    }

    /// The name and the prototype that the compiler gives to a function that the file does not declare.
    pub(super) fn implicit_declaration<'n>(
        &mut self,
        name: &'n str,
        bare: &'n str,
    ) -> Option<(&'n str, Rc<Prototype>)> {
        let (bytes, size, int) = (Type::pointer(Type::Void), self.target.size_type(), self.target.int());
        let from_library = [name, bare].into_iter().find_map(|name| Some((name, self.linker.library_prototype(name)?)));
        let (result, parameters) = match (Library::named(bare), Math::with_suffix(bare)) {
            _ if from_library.is_some() => return from_library,
            (_, Some((math, suffix))) => {
                let ty = self.float_type(suffix)?;
                (ty.clone(), if math == Math::Scale { vec![ty, int] } else { vec![ty; math.arity()] })
            }
            (Some(Library::Move { .. }), _) => (bytes.clone(), vec![bytes.clone(), bytes, size]),
            (Some(Library::Fill), _) => (bytes.clone(), vec![bytes, int, size]),
            (Some(Library::Halt { .. } | Library::Free), _) => (Type::Void, Vec::new()),
            (Some(Library::Allocate { is_zeroed }), _) => (bytes, vec![size; 1 + usize::from(is_zeroed)]),
            (Some(Library::Harmless { .. }), _) if !bare.starts_with("__VERIFIER") => (int, Vec::new()),
            (Some(Library::Harmless { .. }), _) => {
                (self.target.unfollowed_scalar(&format!("the result of '{name}'"), None), Vec::new())
            }
            (None, None) if is_unknown_to_compilers(name) => {
                return Some((name, Prototype { result: int, parameters: Vec::new() }.into()));
            }
            _ => return None,
        };
        self.symbols.system.insert(bare.into());
        (!self.definitions.contains_key(bare)).then(|| (bare, Prototype { result, parameters }.into()))
    }
}
