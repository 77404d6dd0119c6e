//! What the user probably meant. Nothing here is accepted as an alias: it only words errors.

use crate::diagnostic::{Fault, quote};
use crate::lexer::Token;
use crate::machine;
use crate::scope::Scope;
use crate::vocabulary::{self, BUILTINS, Builtin};

pub(crate) const BOUNDED_RANGE: &str = "give both bounds as numbers, as in 'real [-1000, 1000] x;'";
pub(crate) const SECTION_ORDER: &str = "the sections are DECL and EXPR, or DECL, INIT, TRANS and TARGET, in that order";

/// Edit distances are quadratic, so longer words get no suggestion.
const LONGEST_COMPARED: usize = 100;

const KEYWORDS: &[&str] = &["DECL", "EXPR", "INIT", "TRANS", "TARGET", "define", "true", "false", "not"];
const DECLARATION_WORDS: &[&str] = &[
    "boole",
    "int",
    "real",
    "float",
    "cl_double",
    "cl_float",
    "cl_genint",
    "static",
    "define",
    "EXPR",
    "INIT",
    "TRANS",
    "TARGET",
];

/// An error for a character or operator that the language lacks.
pub(crate) fn stray(token: Token) -> Fault {
    let fault = |message: String| Fault::new(token.start, message);
    let described = match token.text.chars().next() {
        Some('\u{fffd}') => {
            return fault("a byte that is not UTF-8".into()).suggest("outside comments, use only ASCII characters");
        }
        Some(character) if !character.is_ascii_graphic() => {
            format!("character {} (U+{:04X})", quote(token.text), u32::from(character))
        }
        _ => quote(token.text),
    };
    let fault = fault(format!("unexpected {described}"));
    match replacement(token.text) {
        Some(replacement) => fault.suggest(format!("write '{replacement}' instead")),
        None => fault.suggest(match token.text {
            "#" | "//" | "/*" => "comments start with '--'",
            "%" => "there is no remainder operator, and comments start with '--'",
            "’" | "′" | "‘" | "´" | "`" => "a prime is the plain apostrophe, as in x'",
            "?" => "write ite(condition, x, y), with --extended-hys-syntax",
            ":" => "a section's name stands alone, and a statement ends with ';'",
            _ => "names consist of the letters A to Z and a to z, digits and '_'",
        }),
    }
}

fn replacement(foreign: &str) -> Option<&'static str> {
    Some(match foreign {
        "==" | ":=" => "=",
        "<>" | "≠" => "!=",
        "=<" | "≤" => "<=",
        "≥" => ">=",
        "=>" => "->' or '>=",
        "→" | "⇒" => "->",
        "<=>" | "↔" | "⇔" => "<->",
        "**" => "^",
        "²" => "^2",
        "³" => "^3",
        "&" | "∧" | "AND" => "and",
        "|" | "∨" | "OR" => "or",
        "XOR" => "xor",
        "implies" => "->",
        "iff" => "<->",
        "~" | "¬" => "!",
        "−" | "–" | "‐" | "‑" => "-",
        "—" => "--",
        "×" | "·" | "⋅" | "∗" => "*",
        "÷" => "/",
        "；" | "\u{37e}" => ";",
        _ => return None,
    })
}

/// A suggestion for a word that stands where an operator should.
pub(crate) fn operator_for(word: &str) -> Option<String> {
    replacement(word).map(|operator| format!("write '{operator}' instead"))
}

pub(crate) fn unknown_name(token: Token, is_call: bool, scope: &Scope) -> Fault {
    let name = token.text;
    let fault = Fault::new(token.start, format!("{} is not declared", quote(name)));
    if let Some(suggestion) = machine_name(name).filter(|_| is_call || did_you_mean(name, scope.names()).is_none()) {
        return fault.suggest(suggestion);
    }
    if is_call {
        let fault = Fault::new(token.start, format!("unknown function {}", quote(name)));
        let names = || BUILTINS.iter().map(|builtin| builtin.name);
        return fault.suggest(match name {
            "sqrt" => "write nrt(x, 2)".into(),
            "ln" => "write log(x)".into(),
            "tan" => "write sin(x) / cos(x)".into(),
            "if" => "write 'condition -> constraint'".into(),
            _ => did_you_mean(name, names().chain(["not"]))
                .unwrap_or_else(|| format!("the functions are {}", names().collect::<Vec<_>>().join(", "))),
        });
    }
    if ["inf", "infinity", "infty", "oo"].iter().any(|word| word.eq_ignore_ascii_case(name)) {
        return Fault::new(token.start, "there is no infinity: every range must be bounded").suggest(BOUNDED_RANGE);
    }
    let suggestion = did_you_mean(name, scope.names().chain(KEYWORDS.iter().copied()))
        .or_else(|| Builtin::named(name).map(|builtin| builtin.usage()));
    fault.suggest(suggestion.unwrap_or_else(|| "declare it in DECL, or define it before its first use".into()))
}

pub(crate) fn unknown_type(token: Token) -> Fault {
    let suggestion = match token.text {
        "boolean" => Some("did you mean 'boole'?".into()),
        "integer" | "long" => Some("did you mean 'int'?".into()),
        "double" => Some("did you mean 'real'?".into()),
        "const" => Some("write 'define name = value;'".into()),
        word => did_you_mean(word, DECLARATION_WORDS.iter().copied()),
    };
    Fault::new(token.start, format!("expected a type, found {}", quote(token.text))).suggest(
        suggestion.unwrap_or_else(|| "the types are boole, int and real; constraints follow EXPR or INIT".into()),
    )
}

/// The scanned manual has `c1_` for `cl_`.
fn machine_name(name: &str) -> Option<String> {
    let known = || machine::FUNCTIONS.keys().chain(machine::CONSTANTS.keys()).map(String::as_str);
    (name.starts_with("cl_") || name.starts_with("c1_")).then(|| did_you_mean(name, known())).flatten()
}

/// The closest candidate, if one is close. Case is ignored, and a tie goes to a name before a keyword.
pub(crate) fn did_you_mean<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let (lower, reach) = (word.to_ascii_lowercase(), (word.len() / 3).min(3));
    let (.., closest) = candidates
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= reach)
        .map(|name| {
            (strsim::osa_distance(&lower, &name.to_ascii_lowercase()), vocabulary::keyword(name).is_some(), name)
        })
        .filter(|&(distance, ..)| distance <= reach)
        .min()?;
    Some(format!("did you mean {}?", quote(closest)))
}

pub(crate) fn needs_extended_syntax(name: Token) -> Fault {
    Fault::new(name.start, format!("{} is part of the extended syntax", quote(name.text)))
        .suggest("pass --extended-hys-syntax")
}
