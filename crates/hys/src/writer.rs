//! Terms back to text. Shared and deep terms become defines, so the text is linear in the size of the DAG.

use std::fmt::Write;

use isat3_term::{
    Bitwise, Division, End, FloatOp, FloatValue, Function, IntOp, Op, Rounding, Sort, Term, TermMap, Terms, Value,
    Word, decimal,
};
use rug::Rational;
use rustc_hash::FxHashSet;

use crate::machine::{CONSTANTS, type_name};
use crate::parser::hexadecimal;
use crate::vocabulary::keyword;

/// A longer expression gets a name.
const LONGEST_INLINE: usize = 200;

/// A float that needs more decimal digits is easier to read in hexadecimal.
const LONGEST_DECIMAL_FLOAT: usize = 24;

/// How tightly the outermost operator of an expression binds. Junctions are never mixed without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Junction,
    Comparison,
    Sum,
    Product,
    Atom,
}

struct Spelt {
    text: String,
    binding: Binding,
}

impl Spelt {
    fn atom(text: String) -> Spelt {
        Spelt { text, binding: Binding::Atom }
    }

    /// As an operand of an operator that binds so tightly.
    fn within(&self, outer: Binding) -> String {
        if self.binding > outer { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// An operator that the language lacks.
#[derive(Debug)]
pub struct Inexpressible(pub Op);

/// A file in single-formula mode, for `--extended-hys-syntax`. Names are made valid and distinct where they are not.
pub fn write_formula(terms: &Terms, variables: &[Term], constraints: &[Term]) -> Result<String, Inexpressible> {
    let (mut text, mut spelling, mut taken) =
        (String::from("DECL\n"), TermMap::<Spelt>::default(), FxHashSet::default());
    for &variable in variables {
        let declaration = terms.as_variable(variable).ok_or(Inexpressible(terms.op(variable)))?;
        let name = unused_name(&declaration.name, &mut taken);
        let end = |end: &Option<End>, upper: bool| match (declaration.sort, end) {
            (Sort::Float(format), _) => float(end.as_ref().map_or(FloatValue::infinity(format, !upper), |end| {
                FloatValue { format, rank: end.value.numer().to_i128() }
            })),
            (_, end) => end.as_ref().map(|end| number(&end.value).text),
        };
        let (lower, upper) = (&declaration.range.lower, &declaration.range.upper);
        let bracket =
            |end: &Option<End>, open, closed| if end.as_ref().is_some_and(|end| end.strict) { open } else { closed };
        let kind = match (declaration.sort, end(lower, false).zip(end(upper, true))) {
            (Sort::Bool, _) => "boole".into(),
            (_, None) => return Err(Inexpressible(terms.op(variable))),
            (sort, Some((low, high))) => format!(
                "{} {}{low}, {high}{}",
                if sort == Sort::Int { "int".into() } else { type_name(sort) },
                bracket(lower, '(', '['),
                bracket(upper, ')', ']')
            ),
        };
        _ = writeln!(text, "    {kind} {name};");
        spelling.insert(variable, Spelt::atom(name));
    }
    text += "\nEXPR\n";
    let cone = terms.cone_until(constraints, |term| spelling.contains_key(&term));
    let mut uses = TermMap::<u32>::default();
    cone.iter().flat_map(|&term| terms.operands(term)).for_each(|&operand| *uses.entry(operand).or_default() += 1);
    for term in cone {
        let mut spelt = spell(terms, term, &spelling).ok_or(Inexpressible(terms.op(term)))?;
        if uses.get(&term).is_some_and(|&count| spelt.text.len() > LONGEST_INLINE / if count > 1 { 4 } else { 1 }) {
            let name = unused_name(&format!("t{}", taken.len()), &mut taken);
            _ = writeln!(text, "    define {name} = {};", spelt.text);
            spelt = Spelt::atom(name);
        }
        spelling.insert(term, spelt);
    }
    constraints.iter().for_each(|constraint| _ = writeln!(text, "    {};", spelling[constraint].text));
    Ok(text)
}

fn unused_name(wish: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = wish.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    if !name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') || keyword(&name).is_some() {
        name.insert(0, '_');
    }
    if taken.contains(&name) {
        name = format!("{name}_{}", taken.len());
    }
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

fn number(value: &Rational) -> Spelt {
    let digits = decimal(value);
    let binding = if digits.is_some() && !value.is_negative() { Binding::Atom } else { Binding::Product };
    Spelt { text: digits.unwrap_or_else(|| value.to_string()), binding }
}

fn float(value: FloatValue) -> Option<String> {
    let named = CONSTANTS.iter().find(|(_, constant)| **constant == Value::Float(value)).map(|(name, _)| name.clone());
    let name = Some(type_name(Sort::Float(value.format))).filter(|name| name.starts_with("cl_"))?;
    named.or_else(|| {
        let exact = value.to_rational()?;
        let digits = decimal(&exact).filter(|digits| digits.len() <= LONGEST_DECIMAL_FLOAT);
        Some(format!("{name}_constant({})", digits.unwrap_or_else(|| hexadecimal(&exact).to_string())))
    })
}

fn spell(terms: &Terms, term: Term, spelling: &TermMap<Spelt>) -> Option<Spelt> {
    let parts = terms.operands(term);
    let within = |place: usize, outer: Binding| spelling[&parts[place]].within(outer);
    let infix = |operator: &str, binding: Binding| {
        // Products associate to the left.
        let operand =
            |place| within(place, if place == 0 && binding == Binding::Product { Binding::Sum } else { binding });
        (binding, (0..parts.len()).map(operand).collect::<Vec<_>>().join(&format!(" {operator} ")))
    };
    let mirrored = |operator: &str| {
        (
            Binding::Comparison,
            format!("{} {operator} {}", within(1, Binding::Comparison), within(0, Binding::Comparison)),
        )
    };
    let has_floats = parts.last().is_some_and(|&operand| matches!(terms.sort(operand), Sort::Float(_)));
    let starts_with_number = parts.first().is_some_and(|&operand| terms.as_number(operand).is_some());
    let (binding, text) = match terms.op(term) {
        Op::Equal | Op::NotEqual if let Some([multiple, rounded]) = congruence(terms, parts, spelling) => (
            Binding::Comparison,
            format!("{multiple} {} {rounded}", if terms.op(term) == Op::Equal { "=" } else { "!=" }),
        ),
        Op::Number(_) => return terms.as_number(term).map(number),
        Op::And if !parts.is_empty() => infix("and", Binding::Junction),
        Op::Or if !parts.is_empty() => infix("or", Binding::Junction),
        Op::Xor => infix("xor", Binding::Junction),
        Op::Not if terms.op(parts[0]) == Op::Xor && spelling[&parts[0]].binding == Binding::Junction => {
            let sides = terms.operands(parts[0]).iter().map(|side| spelling[side].within(Binding::Junction));
            (Binding::Junction, sides.collect::<Vec<_>>().join(" <-> "))
        }
        Op::Not => (Binding::Atom, format!("!{}", within(0, Binding::Product))),
        Op::Less if starts_with_number => mirrored(">"),
        Op::LessEq if starts_with_number => mirrored(">="),
        Op::Less => infix("<", Binding::Comparison),
        Op::LessEq => infix("<=", Binding::Comparison),
        Op::Equal if !has_floats => infix("=", Binding::Comparison),
        Op::NotEqual if !has_floats => infix("!=", Binding::Comparison),
        Op::Indicator => (Binding::Atom, format!("(+{})", within(0, Binding::Product))),
        Op::Add => {
            let summands = (1..parts.len()).map(|place| within(place, Binding::Sum));
            let signed =
                summands.map(|it| it.strip_prefix('-').map_or(format!(" + {it}"), |rest| format!(" - {rest}")));
            (Binding::Sum, within(0, Binding::Comparison) + &signed.collect::<String>())
        }
        Op::Neg => (Binding::Product, format!("-{}", within(0, Binding::Product))),
        Op::Mul => infix("*", Binding::Product),
        Op::Div => infix("/", Binding::Product),
        Op::Int(op @ (IntOp::Quotient(_) | IntOp::Remainder(_))) => {
            division(op, terms.as_number(parts[1]), &within(0, Binding::Comparison), &within(1, Binding::Product))
        }
        _ => {
            let operands: Vec<&str> = parts.iter().map(|operand| spelling[operand].text.as_str()).collect();
            (Binding::Atom, spell_call(terms, term, &operands, has_floats)?)
        }
    };
    Some(Spelt { text, binding })
}

/// If the sides are `x mod m` and a residue: two short sides that are equal exactly if those are.
fn congruence(terms: &Terms, sides: &[Term], spelling: &TermMap<Spelt>) -> Option<[String; 2]> {
    let (Op::Int(IntOp::Remainder(Division::Euclidean)), &[x, modulus]) =
        (terms.op(sides[0]), terms.operands(sides[0]))
    else {
        return None;
    };
    let (modulus, residue) = (terms.as_number(modulus)?, terms.as_number(sides[1])?);
    let x = spelling[&x].within(Binding::Comparison);
    let multiple = if residue.is_zero() { x } else { format!("{x} - {residue}") };
    let rounded = format!("{modulus} * cl_div({multiple}, {modulus})");
    (residue.is_integer() && !residue.is_negative() && residue < modulus).then_some([multiple, rounded])
}

/// The language has only shifts and the truncated quotient. `a` may be a sum, and `b` is an atom.
fn division(op: IntOp, divisor: Option<&Rational>, a: &str, b: &str) -> (Binding, String) {
    let shift = divisor.map(Rational::numer).filter(|it| it.is_power_of_two()).map(|it| it.significant_bits() - 1);
    let truncated = format!("cl_div({a}, {b})");
    let quotient = match (op, shift) {
        (IntOp::Quotient(Division::Truncated) | IntOp::Remainder(Division::Truncated), _) => truncated,
        (_, Some(distance)) => format!("cl_genint_rshift({a}, {distance})"),
        _ if divisor.is_some_and(Rational::is_positive) => format!("({truncated} - ({a} < {b} * {truncated}))"),
        _ => format!("({truncated} - ({a} < {b} * {truncated}) * (({b} > 0) - ({b} < 0)))"),
    };
    if let IntOp::Quotient(_) = op {
        (Binding::Atom, quotient)
    } else {
        (Binding::Sum, format!("{a} - {b} * {quotient}"))
    }
}

fn spell_call(terms: &Terms, term: Term, operands: &[&str], has_floats: bool) -> Option<String> {
    let call = |name: &str| format!("{name}({})", operands.join(", "));
    let cast = |word: Word| {
        format!("cl_{}cast_to_genint({}, {})", if word.signed { 's' } else { 'u' }, operands[0], word.width)
    };
    Some(match terms.op(term) {
        Op::Bool(truth) => truth.to_string(),
        Op::FloatConstant(_) => float(terms.as_float(term)?)?,
        op @ (Op::And | Op::Or) => (op == Op::And).to_string(),
        Op::Ite => call(if has_floats { "cl_ite" } else { "ite" }),
        Op::Equal => call("cl_total_equal"),
        Op::NotEqual => format!("!{}", call("cl_total_equal")),
        Op::Pow(exponent) => format!("pow({}, {exponent})", operands[0]),
        Op::Root(degree) => format!("nrt({}, {degree})", operands[0]),
        Op::Abs => call("abs"),
        Op::Min => call("min"),
        Op::Max => call("max"),
        Op::Apply(function) => call(function_name(function)?),
        Op::Int(IntOp::Wrap(word)) | Op::Float(FloatOp::ToWord(word, Rounding::TowardZero)) => cast(word),
        Op::Int(IntOp::Bitwise(kind, width)) => {
            let name = [(Bitwise::And, "and"), (Bitwise::Or, "or"), (Bitwise::Xor, "xor")]
                .into_iter()
                .find(|known| known.0 == kind)?
                .1;
            format!("cl_genint_ua{name}({}, {width})", operands.join(", "))
        }
        Op::Float(FloatOp::Convert(format, Rounding::NearestEven)) => {
            call(&type_name(Sort::Float(format)).replace("cl_", "cl_cast_to_"))
        }
        Op::Float(op) => call(float_name(op)?),
        _ => return None,
    })
}

fn function_name(function: Function) -> Option<&'static str> {
    let is_it = |builtin: &&crate::vocabulary::Builtin| matches!(builtin.form, crate::vocabulary::CallForm::Numeric(op) if op == Op::Apply(function));
    crate::vocabulary::BUILTINS.iter().find(is_it).map(|builtin| builtin.name)
}

fn float_name(op: FloatOp) -> Option<&'static str> {
    Some(match op {
        FloatOp::Neg => "cl_minus",
        FloatOp::Abs => "cl_abs",
        FloatOp::Add(Rounding::NearestEven) => "cl_add",
        FloatOp::Mul(Rounding::NearestEven) => "cl_mult",
        FloatOp::Div(Rounding::NearestEven) => "cl_div",
        FloatOp::Less => "cl_less",
        FloatOp::LessEq => "cl_less_equal",
        FloatOp::Equal => "cl_equal",
        FloatOp::IsNan => "cl_isnan",
        _ => return None,
    })
}
