//! The ranges that the user gives to inputs.

use isat3_term::{FloatValue, Rounding};
use rug::Rational;

use super::{Body, FunctionId, Program, Scalar, Shape, ShapeId, Start};

#[derive(Clone, Debug)]
pub struct InputRange {
    /// Without one, it holds for every entry.
    pub entry: Option<String>,
    /// Such as `speed`, `p->table[*]` or `read_adc()`.
    pub input: String,
    pub lowest: Rational,
    pub highest: Rational,
}

#[derive(Default)]
pub struct Ranges(Vec<Resolved>);

struct Resolved {
    entries: Option<Vec<FunctionId>>,
    /// With `[0].` for `->`, as inputs are named.
    pattern: String,
    ends: [Rational; 2],
}

impl Ranges {
    /// Fails on a range that names no input, or leaves one no value.
    pub fn new(program: &Program, ranges: &[InputRange]) -> Result<Ranges, String> {
        let mut resolved = Ranges::default();
        for InputRange { entry, input, lowest, highest } in ranges {
            let fail = |why: &str| format!("the range of '{input}' {why}");
            let named = |name: &String| {
                program.entries.iter().copied().filter(|&id| program.function(id).name == *name).collect::<Vec<_>>()
            };
            let entries = entry.as_ref().map(named);
            if let Some(name) = entry.as_ref().filter(|_| entries.as_ref().is_some_and(Vec::is_empty)) {
                return Err(fail(&format!("is for '{name}', which is no entry")));
            }
            let plain = input.replace(char::is_whitespace, "").replace("->", "[0].");
            let pattern = plain.trim_start_matches('*').to_owned()
                + &"[0]".repeat(plain.len() - plain.trim_start_matches('*').len());
            let (root, path) = pattern.split_at(pattern.find(['[', '.']).unwrap_or(pattern.len()));
            let callers = entries.clone().unwrap_or_else(|| program.entries.clone());
            let scalars: Vec<Scalar> =
                roots(program, &callers, root).into_iter().filter_map(|shape| follow(program, shape, path)).collect();
            if scalars.is_empty() {
                return Err(fail("names no input that is a number and no bit-field"));
            }
            resolved.0.push(Resolved { entries, pattern: pattern.clone(), ends: [lowest.clone(), highest.clone()] });
            let is_empty = |scalar| {
                callers
                    .iter()
                    .filter_map(|&entry| resolved.bounds(entry, &pattern, scalar))
                    .any(|(lowest, highest)| lowest > highest)
            };
            if scalars.into_iter().any(is_empty) {
                return Err(fail("holds no value of its type"));
            }
        }
        Ok(resolved)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The least and the greatest value of an integer, or rank of a float. The ends are read as constants of its type.
    pub fn bounds(&self, entry: FunctionId, name: &str, scalar: Scalar) -> Option<(i128, i128)> {
        let own = self.0.iter().filter(|range| {
            range.entries.as_ref().is_none_or(|entries| entries.contains(&entry)) && matches(&range.pattern, name)
        });
        let bounds = own.filter_map(|Resolved { ends: [lowest, highest], .. }| match scalar {
            Scalar::Int(word) => {
                let (least, greatest) = word.ends();
                let lowest = Rounding::Up.to_integer(lowest).clamp(&least, &(greatest.clone() + 1u32));
                lowest.to_i128().zip(Rounding::Down.to_integer(highest).clamp(&(least - 1u32), &greatest).to_i128())
            }
            Scalar::Float(format) => {
                let rank = |end| {
                    FloatValue::round(format, end, Rounding::NearestEven)
                        .rank
                        .map(|rank| rank.clamp(-format.infinity(), format.infinity() - 1))
                };
                // Both zeros belong to a range that has one.
                rank(lowest)
                    .map(|rank| if rank == 0 { -1 } else { rank })
                    .zip(rank(highest).map(|rank| if rank == -1 { 0 } else { rank }))
            }
            Scalar::Pointer => None,
        });
        bounds.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)))
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    match pattern.split_once('*') {
        Some((before, after)) => name.strip_prefix(before).is_some_and(|rest| {
            matches(after, rest.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '*'))
        }),
        None => pattern == name,
    }
}

/// The shapes of the parameters, external variables and undefined functions with this name.
fn roots(program: &Program, entries: &[FunctionId], name: &str) -> Vec<ShapeId> {
    let parameters = entries.iter().filter_map(|&entry| {
        let place = program.code(entry)?.parameters.iter().position(|parameter| parameter.name == name)?;
        Some(program.signature(program.function(entry).signature).parameters[place].shape)
    });
    let variables = program
        .globals
        .iter()
        .filter(|global| global.start == Start::Input && global.name == name)
        .map(|global| global.shape);
    let functions = program
        .functions
        .iter()
        .filter(|function| matches!(function.body, Body::Undefined) && name.strip_suffix("()") == Some(&function.name));
    parameters
        .chain(variables)
        .chain(functions.map(|function| program.signature(function.signature).result.shape))
        .collect()
}

fn follow(program: &Program, shape: ShapeId, path: &str) -> Option<Scalar> {
    if let Some(rest) = path.strip_prefix('.') {
        let (name, rest) = rest.split_at(rest.find(['[', '.']).unwrap_or(rest.len()));
        return follow(program, program.shapes.member(shape, name).filter(|field| !field.is_bit_field)?.shape, rest);
    }
    let step = path.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let is_within = |index: &str, length: Option<u64>| {
        index == "*"
            || index
                .parse::<u64>()
                .is_ok_and(|number| number.to_string() == index && length.is_none_or(|length| number < length))
    };
    match (&program.shapes[shape], step) {
        (Shape::Number(access, _), _) if path.is_empty() => Some(access.scalar),
        (&Shape::Array(element, length), Some((index, rest))) if is_within(index, length) => {
            follow(program, element, rest)
        }
        (&Shape::Pointer { target, .. }, Some((index, rest))) if is_within(index, None) => {
            follow(program, target, rest)
        }
        _ => None,
    }
}
