//! The commands that only ask.

use super::{Interpreter, Last};
use crate::reader::{Checked, Kind, Sexp, quoted_text};
use crate::sorts::Typed;

impl Interpreter<'_> {
    pub(super) fn query(&mut self, command: &Sexp, name: &str, arguments: &[Sexp]) -> Checked<String> {
        Ok(match (name, arguments, &self.last) {
            ("echo", [text @ Sexp { kind: Kind::Text(_), .. }], _) => text.to_string(),
            ("get-info", [key], _) => self
                .info(key.word().unwrap_or_default())
                .map_or("unsupported".into(), |value| format!("({key} {value})")),
            ("get-option", [key], _) => match key.word() {
                Some(":print-success") => self.prints_success.to_string(),
                Some(":produce-unsat-cores") => self.produces_cores.to_string(),
                Some(":produce-models" | ":produce-unsat-assumptions") => "true".into(),
                _ => "unsupported".into(),
            },
            ("get-model", [], Last::Sat(_)) => {
                let mut text = String::from("(\n");
                for (name, value) in self.context.declared.clone() {
                    text += &format!("  (define-fun {name} () {} {})\n", value.ty, self.value(command, value)?);
                }
                text + ")"
            }
            ("get-value", [terms], Last::Sat(_)) => {
                let pairs = terms.list()?.iter().map(|sexp| {
                    self.context.term(sexp).and_then(|value| Ok(format!("({sexp} {})", self.value(sexp, value)?)))
                });
                format!("({})", pairs.collect::<Checked<Vec<_>>>()?.join(" "))
            }
            ("get-unsat-core", [], Last::Unsat([core, _])) if self.produces_cores => format!("({})", core.join(" ")),
            ("get-unsat-assumptions", [], Last::Unsat([_, assumptions])) => format!("({})", assumptions.join(" ")),
            ("get-model" | "get-value", ..) => {
                return Err(command.fault("there is no model: the last check did not answer sat"));
            }
            ("get-unsat-core" | "get-unsat-assumptions", ..) => {
                return Err(command.fault("this needs the answer unsat, and a core needs :produce-unsat-cores"));
            }
            ("get-proof" | "get-assignment" | "get-assertions", ..) => "unsupported".into(),
            _ => {
                return Err(
                    command.fault(format_args!("the command {name} is not supported, or has the wrong arguments"))
                );
            }
        })
    }

    fn value(&mut self, place: &Sexp, value: Typed) -> Checked<String> {
        let Last::Sat(model) = &mut self.last else { return Err(place.fault("there is no model")) };
        model.extend(&self.context);
        model
            .spell(&self.context.fold.terms, value)
            .ok_or_else(|| place.fault("this value depends on an irrational number, and cannot be given exactly"))
    }

    fn info(&self, key: &str) -> Option<String> {
        Some(match (key, &self.last) {
            (":name", _) => quoted_text("isat3"),
            (":version", _) => quoted_text(env!("CARGO_PKG_VERSION")),
            (":authors", _) => quoted_text("the isat3 contributors"),
            (":error-behavior", _) => {
                (if self.script.is_dialogue { "continued-execution" } else { "immediate-exit" }).into()
            }
            (":assertion-stack-levels", _) => self.marks.len().to_string(),
            (":reason-unknown", Last::Unknown(reason)) => (*reason).into(),
            (":all-statistics", _) => format!(
                "({})",
                self.stack
                    .statistics()
                    .entries()
                    .iter()
                    .map(|(name, count)| format!(":{name} {count}"))
                    .collect::<Vec<_>>()
                    .join(" ")
            ),
            _ => return None,
        })
    }
}
