//! Terms back to text. Shared and deep terms become defines, so the text is linear in the size of the DAG.

use std::fmt::Write;

use isat3_term::{
    Bitwise, Division, End, FloatOp, FloatValue, Function, IntOp, Op, Rounding, Sort, Term, TermMap, Terms, Value, Word,
};
use rug::Rational;
use rustc_hash::FxHashSet;

use crate::machine::{CONSTANTS, type_name};
use crate::parser::hexadecimal;
use crate::vocabulary::keyword;

/// A longer expression gets a name.
const LONGEST_INLINE: usize = 200;

/// An operator that the language lacks.
#[derive(Debug)]
pub struct Inexpressible(pub Op);

/// A file in single-formula mode, for `--extended-hys-syntax`. Names are made valid and distinct where they are not.
pub fn write_formula(terms: &Terms, variables: &[Term], constraints: &[Term]) -> Result<String, Inexpressible> {
    let (mut text, mut spelling, mut taken) =
        (String::from("DECL\n"), TermMap::<String>::default(), FxHashSet::default());
    for &variable in variables {
        let declaration = terms.as_variable(variable).ok_or(Inexpressible(terms.op(variable)))?;
        let name = unused_name(&declaration.name, &mut taken);
        let end = |end: &Option<End>, upper: bool| match (declaration.sort, end) {
            (Sort::Float(format), _) => float(end.as_ref().map_or(FloatValue::infinity(format, !upper), |end| {
                FloatValue { format, rank: end.value.numer().to_i128() }
            })),
            (_, end) => end.as_ref().map(|end| number(&end.value)),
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
        spelling.insert(variable, name);
    }
    text += "\nEXPR\n";
    let cone = terms.cone_until(constraints, |term| spelling.contains_key(&term));
    let mut uses = TermMap::<u32>::default();
    cone.iter().flat_map(|&term| terms.operands(term)).for_each(|&operand| *uses.entry(operand).or_default() += 1);
    for term in cone {
        let operands: Vec<&str> = terms.operands(term).iter().map(|operand| spelling[operand].as_str()).collect();
        let mut spelt = spell(terms, term, &operands).ok_or(Inexpressible(terms.op(term)))?;
        if uses.get(&term).is_some_and(|&count| spelt.len() > LONGEST_INLINE / if count > 1 { 4 } else { 1 }) {
            let name = unused_name(&format!("t{}", taken.len()), &mut taken);
            _ = writeln!(text, "    define {name} = {spelt};");
            spelt = name;
        }
        spelling.insert(term, spelt);
    }
    constraints.iter().for_each(|constraint| _ = writeln!(text, "    {};", spelling[constraint]));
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

fn number(value: &Rational) -> String {
    if value.is_integer() && !value.is_negative() { value.to_string() } else { format!("({value})") }
}

fn float(value: FloatValue) -> Option<String> {
    let named = CONSTANTS.iter().find(|(_, constant)| **constant == Value::Float(value)).map(|(name, _)| name.clone());
    let name = Some(type_name(Sort::Float(value.format))).filter(|name| name.starts_with("cl_"))?;
    named.or_else(|| Some(format!("{name}_constant({})", hexadecimal(&value.to_rational()?))))
}

fn spell(terms: &Terms, term: Term, operands: &[&str]) -> Option<String> {
    let infix = |operator: &str| format!("({})", operands.join(&format!(" {operator} ")));
    let call = |name: &str| format!("{name}({})", operands.join(", "));
    let cast = |word: Word| {
        format!("cl_{}cast_to_genint({}, {})", if word.signed { 's' } else { 'u' }, operands[0], word.width)
    };
    let has_floats = terms.operands(term).last().is_some_and(|&operand| matches!(terms.sort(operand), Sort::Float(_)));
    Some(match terms.op(term) {
        Op::Bool(truth) => truth.to_string(),
        Op::Number(_) => number(terms.as_number(term)?),
        Op::FloatConstant(_) => float(terms.as_float(term)?)?,
        Op::Variable(_) => return None,
        op @ (Op::And | Op::Or) if operands.is_empty() => (op == Op::And).to_string(),
        Op::Not => format!("!{}", operands[0]),
        Op::And => infix("and"),
        Op::Or => infix("or"),
        Op::Xor => infix("xor"),
        Op::Ite => call(if has_floats { "cl_ite" } else { "ite" }),
        Op::Equal if has_floats => call("cl_total_equal"),
        Op::NotEqual if has_floats => format!("!{}", call("cl_total_equal")),
        Op::Less => infix("<"),
        Op::LessEq => infix("<="),
        Op::Equal => infix("="),
        Op::NotEqual => infix("!="),
        Op::Indicator => format!("(+{})", operands[0]),
        Op::Add => infix("+"),
        Op::Neg => format!("(-{})", operands[0]),
        Op::Mul => infix("*"),
        Op::Div => infix("/"),
        Op::Pow(exponent) => format!("pow({}, {exponent})", operands[0]),
        Op::Root(degree) => format!("nrt({}, {degree})", operands[0]),
        Op::Abs => call("abs"),
        Op::Min => call("min"),
        Op::Max => call("max"),
        Op::Apply(function) => call(function_name(function)?),
        Op::Int(IntOp::Wrap(word)) | Op::Float(FloatOp::ToWord(word, Rounding::TowardZero)) => cast(word),
        Op::Int(IntOp::Quotient(Division::Truncated)) => call("cl_div"),
        Op::Int(IntOp::Remainder(Division::Truncated)) => {
            format!("({} - {} * {})", operands[0], operands[1], call("cl_div"))
        }
        Op::Int(IntOp::Quotient(Division::Euclidean)) => {
            let divisor = terms.as_number(terms.operands(term)[1])?.numer();
            format!(
                "cl_genint_rshift({}, {})",
                operands[0],
                divisor.is_power_of_two().then(|| divisor.significant_bits() - 1)?
            )
        }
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
        Op::Int(_) => return None,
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
