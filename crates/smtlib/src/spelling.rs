//! The small parts of scripts that we write.

use isat3_term::{FloatValue, Sort, Term, Terms, decimal};
use rug::Rational;
use rustc_hash::FxHashSet;

use crate::sorts::{ROUNDINGS, Type};
use crate::values::{float, spell_number};

/// The reserved words, and the names without a dot that the writer uses.
const KEPT_WORDS: &str = "_ ! as let exists forall match par lambda BINARY DECIMAL HEXADECIMAL NUMERAL STRING \
    assert echo exit pop push reset true false not and or xor ite distinct => = < <= > >= + - * / ^ div mod \
    to_real to_int exp log sin cos arctan fp to_fp NaN int2bv bv2nat bvand bvor bvxor";
const KEPT_PREFIXES: [&str; 5] = ["t.", "defined.", "fp.", ".", "@"];

/// A symbol near to `wish` that is not taken, and hides nothing that a written term needs.
pub fn unused_symbol(wish: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = wish.replace(|letter: char| letter.is_control() || "|\\".contains(letter), "_");
    let is_kept = KEPT_WORDS.split(' ').chain(ROUNDINGS.iter().map(|it| it.1[0])).any(|word| word == name);
    if is_kept || name.is_empty() || KEPT_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
        name.insert_str(0, "v_");
    }
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    let is_simple = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_.@".contains(letter));
    if is_simple { name } else { format!("|{name}|") }
}

pub fn sort_name(sort: Sort) -> String {
    if let Sort::Float(format) = sort { Type::Float(format).to_string() } else { format!("{sort:?}") }
}

pub fn call(function: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { function.into() } else { format!("({function} {})", arguments.join(" ")) }
}

pub fn conjunction(formulas: &[String], separator: &str) -> String {
    match formulas {
        [] => "true".into(),
        [only] => only.clone(),
        _ => format!("(and{separator}{})", formulas.join(separator)),
    }
}

/// A decimal, if one is exact.
pub fn plain_number(value: &Rational, as_real: bool) -> String {
    match decimal(&value.as_abs()).filter(|_| !value.is_integer()) {
        Some(size) if value.is_negative() => format!("(- {size})"),
        Some(size) => size,
        None => spell_number(value, if as_real { ".0" } else { "" }),
    }
}

/// The formulas which say that `name` is within the range of the variable.
pub fn range_conditions(terms: &Terms, variable: Term, name: &str) -> Vec<String> {
    let Some(declaration) = terms.as_variable(variable) else { return Vec::new() };
    let ends = [(&declaration.range.lower, [">", ">=", "fp.lt"]), (&declaration.range.upper, ["<", "<=", "fp.gt"])];
    let conditions = ends.into_iter().filter_map(|(end, [open, closed, ieee])| {
        let end = end.as_ref()?;
        let Sort::Float(format) = declaration.sort else {
            let limit = plain_number(&end.value, declaration.sort == Sort::Real);
            return Some(format!("({} {name} {limit})", if end.strict { open } else { closed }));
        };
        // Comparisons take the zeros as equal, so a zero just outside the range is excluded by name.
        let rank = end.value.numer().to_i128();
        let outside = rank.map(|rank| !rank).filter(|&other| other == if ieee == "fp.lt" { -1 } else { 0 });
        let other_zero = outside
            .map_or("false".into(), |rank| format!("(= {name} {})", float(FloatValue { format, rank: Some(rank) })));
        Some(format!("(not (or ({ieee} {name} {}) {other_zero}))", float(FloatValue { format, rank })))
    });
    conditions.collect()
}
