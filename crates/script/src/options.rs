//! `set-option` and `get-option`. Any option can be set at any time, since nothing is recorded only on request.

use isat3_smtlib::{Checked, Sexp, SexpKind};
use rustc_hash::FxHashMap;

use crate::channels::Channel;

#[derive(Clone, Copy)]
enum Values {
    Truth,
    Numeral,
    FileName,
    /// Only the default is supported.
    Fixed,
}

/// The options of the standard, with their defaults.
const STANDARD: [(&str, Values, &str); 13] = [
    (":diagnostic-output-channel", Values::FileName, "\"stderr\""),
    (":global-declarations", Values::Truth, "false"),
    (":print-success", Values::Truth, "false"),
    (":produce-assertions", Values::Truth, "false"),
    (":produce-assignments", Values::Truth, "false"),
    (":produce-models", Values::Truth, "false"),
    (":produce-proofs", Values::Fixed, "false"),
    (":produce-unsat-assumptions", Values::Truth, "false"),
    (":produce-unsat-cores", Values::Truth, "false"),
    (":random-seed", Values::Numeral, "0"),
    (":regular-output-channel", Values::FileName, "\"stdout\""),
    (":reproducible-resource-limit", Values::Fixed, "0"),
    (":verbosity", Values::Numeral, "0"),
];
/// ScriptOptions of other solvers, which are accepted though they change nothing here.
const IDLE: [&str; 3] = [":incremental", ":precision", ":smtlib2_compliant"];

pub struct ScriptOptions {
    /// Those that were set, as written.
    values: FxHashMap<&'static str, String>,
    pub regular: Channel,
    pub diagnostic: Channel,
}

impl Default for ScriptOptions {
    fn default() -> Self {
        let (regular, diagnostic) = (Channel::Output, Channel::StandardError);
        ScriptOptions { values: FxHashMap::default(), regular, diagnostic }
    }
}

fn standard(name: &str) -> Option<(&'static str, Values, &'static str)> {
    let name = match name {
        ":interactive-mode" => ":produce-assertions",
        ":global-decls" => ":global-declarations",
        _ => name,
    };
    STANDARD.into_iter().find(|option| option.0 == name)
}

impl ScriptOptions {
    pub fn get(&self, name: &str) -> Option<&str> {
        standard(name).map(|(name, _, default)| self.values.get(name).map_or(default, String::as_str))
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.values.get(name).is_some_and(|value| value != "false" && value != "0")
    }

    /// The response, unless it is `success`.
    pub fn set(&mut self, option: &Sexp, value: &[Sexp], may_redirect: bool) -> Checked<Option<String>> {
        let (name, unsupported) = (option.word().unwrap_or_default(), Ok(Some("unsupported".into())));
        let Some((name, values, default)) = standard(name) else {
            return if IDLE.contains(&name) { Ok(None) } else { unsupported };
        };
        let [value] = value else { return Err(option.fault(format_args!("{name} takes one value"))) };
        match (values, &value.kind) {
            (Values::Truth, SexpKind::Word(word)) if matches!(&**word, "true" | "false") => {}
            (Values::Truth, _) => return Err(option.fault("expected true or false")),
            (Values::Numeral, SexpKind::Word(word)) if word.bytes().all(|digit| digit.is_ascii_digit()) => {}
            (Values::Numeral, _) => return Err(option.fault("expected a numeral")),
            (Values::Fixed, _) if value.word() == Some(default) => {}
            (Values::Fixed, _) => return unsupported,
            (Values::FileName, SexpKind::Text(file) | SexpKind::Word(file)) => {
                if !may_redirect && &**file != "stdout" && value.to_string() != default {
                    return unsupported;
                }
                let opened = Channel::open(file);
                let opened = opened.map_err(|error| value.fault(format_args!("cannot write to {value}: {error}")))?;
                *if name == ":regular-output-channel" { &mut self.regular } else { &mut self.diagnostic } = opened;
            }
            (Values::FileName, _) => return Err(option.fault("expected a file name in double quotes")),
        }
        self.values.insert(name, value.to_string());
        Ok(None)
    }
}
