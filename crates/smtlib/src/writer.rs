//! Terms to a script for other solvers.
//!
//! SMT-LIB has no undefined terms, so each partial term also gets a formula that says where it is defined.

use std::fmt::Write;

use isat3_term::{
    Bitwise, Division, FloatOp, FloatValue, Function, IntOp, Op, Rounding, Sort, Term, TermMap, Terms, Word,
};
use rug::Integer;

use crate::sorts::{ROUNDINGS, Type};
use crate::values::{float, spell_number};

struct Writer<'a> {
    terms: &'a Terms,
    text: String,
    names: TermMap<String>,
    /// Absent where a term is always defined.
    domains: TermMap<String>,
}

/// The names must be distinct, and free of bars and backslashes.
pub fn write_script(terms: &Terms, variables: &[(String, Term)], constraints: &[Term]) -> String {
    let mut writer =
        Writer { terms, text: "(set-logic ALL)\n".into(), names: TermMap::default(), domains: TermMap::default() };
    variables.iter().for_each(|(name, variable)| writer.declare(name, *variable));
    terms
        .cone_until(constraints, |term| terms.as_variable(term).is_some())
        .into_iter()
        .for_each(|term| writer.define(term));
    constraints.iter().for_each(|constraint| _ = writeln!(writer.text, "(assert {})", writer.names[constraint]));
    writer.text + "(check-sat)\n"
}

fn sort_name(sort: Sort) -> String {
    if let Sort::Float(format) = sort { Type::Float(format).to_string() } else { format!("{sort:?}") }
}

fn mode(rounding: Rounding) -> &'static str {
    ROUNDINGS.iter().find(|known| known.0 == rounding).map_or("RNE", |known| known.1[0])
}

fn wrap(value: &str, word: Word) -> String {
    let (modulus, offset) = (Integer::from(1) << word.width, -word.ends().0);
    format!("(- (mod (+ {value} {offset}) {modulus}) {offset})")
}

impl Writer<'_> {
    fn declare(&mut self, name: &str, variable: Term) {
        let (name, Some(declaration)) = (format!("|{name}|"), self.terms.as_variable(variable)) else { return };
        _ = writeln!(self.text, "(declare-const {name} {})", sort_name(declaration.sort));
        for (end, [open, closed, ieee]) in
            [(&declaration.range.lower, [">", ">=", "fp.lt"]), (&declaration.range.upper, ["<", "<=", "fp.gt"])]
        {
            let Some(end) = end else { continue };
            _ = match declaration.sort {
                Sort::Float(format) => {
                    // Comparisons take the zeros as equal, so a zero just outside the range is excluded by name.
                    let rank = end.value.numer().to_i128();
                    let outside = rank.map(|rank| !rank).filter(|&other| other == if ieee == "fp.lt" { -1 } else { 0 });
                    let other_zero = outside
                        .map(|rank| format!(" (= {name} {})", float(FloatValue { format, rank: Some(rank) })))
                        .unwrap_or(" false".into());
                    writeln!(
                        self.text,
                        "(assert (not (or ({ieee} {name} {}){other_zero})))",
                        float(FloatValue { format, rank })
                    )
                }
                sort => writeln!(
                    self.text,
                    "(assert ({} {name} {}))",
                    if end.strict { open } else { closed },
                    spell_number(&end.value, if sort == Sort::Real { ".0" } else { "" })
                ),
            };
        }
        self.names.insert(variable, name);
    }

    fn operand(&self, term: Term, as_real: bool) -> String {
        match self.terms.as_number(term) {
            Some(value) => spell_number(value, if as_real { ".0" } else { "" }),
            None if as_real && self.terms.sort(term) == Sort::Int => format!("(to_real {})", self.names[&term]),
            None => self.names[&term].clone(),
        }
    }

    fn define(&mut self, term: Term) {
        let (op, operands, sort) = (self.terms.op(term), self.terms.operands(term), self.terms.sort(term));
        let as_real = sort == Sort::Real
            || matches!(op, Op::Float(_))
            || operands.iter().any(|&operand| self.terms.sort(operand) == Sort::Real);
        let parts: Vec<String> = operands
            .iter()
            .map(|&operand| self.operand(operand, as_real && !matches!(op, Op::Float(FloatOp::FromBits(_)))))
            .collect();
        let (mut body, own_domain) = self.spell(term, &parts);
        let domain_of = |operand: &Term| self.domains.get(operand).cloned();
        let mut domains: Vec<String> = operands.iter().filter_map(domain_of).chain(own_domain).collect();
        if op == Op::Ite && !domains.is_empty() {
            domains = vec![format!(
                "(ite {} {})",
                parts[0],
                operands[1..]
                    .iter()
                    .map(|branch| domain_of(branch).unwrap_or("true".into()))
                    .collect::<Vec<_>>()
                    .join(" ")
            )];
        }
        if sort == Sort::Bool && !domains.is_empty() {
            body = format!("(and {} {body})", domains.join(" "));
        } else if !domains.is_empty() {
            _ = writeln!(self.text, "(define-fun defined.{} () Bool (and true {}))", term.index(), domains.join(" "));
            self.domains.insert(term, format!("defined.{}", term.index()));
        }
        if !operands.is_empty() {
            _ = writeln!(self.text, "(define-fun t.{} () {} {body})", term.index(), sort_name(sort));
            body = format!("t.{}", term.index());
        }
        self.names.insert(term, body);
    }

    /// The term, and the condition that its own operator is defined.
    fn spell(&mut self, term: Term, parts: &[String]) -> (String, Option<String>) {
        let call = |name: &str| {
            if parts.len() == 1 && "+*".contains(name) {
                parts[0].clone()
            } else {
                format!("({name} {})", parts.join(" "))
            }
        };
        let (a, b) = (parts.first().map_or("", String::as_str), parts.get(1).map_or("", String::as_str));
        let [zero, one] = if self.terms.sort(term) == Sort::Real { ["0.0", "1.0"] } else { ["0", "1"] };
        let power = |base: &str, exponent: u32| {
            if exponent == 1 { base.into() } else { format!("(*{})", format!(" {base}").repeat(exponent as usize)) }
        };
        let nonzero = Some(format!("(distinct {b} {zero})"));
        let total = match self.terms.op(term) {
            Op::Bool(truth) => truth.to_string(),
            Op::Number(_) | Op::Variable(_) => self.operand(term, self.terms.sort(term) == Sort::Real),
            Op::FloatConstant(_) => self.terms.as_float(term).map(float).unwrap_or_default(),
            op @ (Op::And | Op::Or) if parts.len() < 2 => parts.first().cloned().unwrap_or((op == Op::And).to_string()),
            Op::Not => call("not"),
            Op::And => call("and"),
            Op::Or => call("or"),
            Op::Xor => call("xor"),
            Op::Ite => call("ite"),
            Op::Less => call("<"),
            Op::LessEq => call("<="),
            Op::Equal => call("="),
            Op::NotEqual => call("distinct"),
            Op::Indicator => format!("(ite {a} 1 0)"),
            Op::Add => call("+"),
            Op::Neg => call("-"),
            Op::Mul => call("*"),
            Op::Pow(0) => one.into(),
            Op::Pow(exponent) => power(a, exponent),
            Op::Abs => format!("(ite (< {a} {zero}) (- {a}) {a})"),
            Op::Min => format!("(ite (< {a} {b}) {a} {b})"),
            Op::Max => format!("(ite (< {a} {b}) {b} {a})"),
            Op::Div => return (call("/"), nonzero),
            Op::Root(degree) => {
                let (root, is_even) = (format!("root.{}", term.index()), degree.is_multiple_of(2));
                let law = format!("(= {} {a})", power(&root, degree));
                let law = if is_even { format!("(=> (>= {a} 0.0) (and (>= {root} 0.0) {law}))") } else { law };
                _ = writeln!(self.text, "(declare-const {root} Real)\n(assert {law})");
                return (root, is_even.then(|| format!("(>= {a} 0.0)")));
            }
            Op::Apply(function) => return elementary(function, a),
            Op::Int(IntOp::Quotient(Division::Euclidean)) => return (call("div"), nonzero),
            Op::Int(IntOp::Remainder(Division::Euclidean)) => return (call("mod"), nonzero),
            Op::Int(IntOp::Quotient(Division::Truncated)) => {
                return (format!("(ite (< {a} 0) (- (div (- {a}) {b})) (div {a} {b}))"), nonzero);
            }
            Op::Int(IntOp::Remainder(Division::Truncated)) => {
                return (format!("(ite (< {a} 0) (- (mod (- {a}) {b})) (mod {a} {b}))"), nonzero);
            }
            Op::Int(IntOp::Wrap(word)) => wrap(a, word),
            Op::Int(IntOp::Floor) => call("to_int"),
            Op::Int(IntOp::Bitwise(kind, width)) => {
                let name = if kind == Bitwise::And {
                    "bvand"
                } else if kind == Bitwise::Or {
                    "bvor"
                } else {
                    "bvxor"
                };
                format!("(bv2nat ({name} ((_ int2bv {width}) {a}) ((_ int2bv {width}) {b})))")
            }
            Op::Float(op) => return floating(op, parts),
        };
        (total, None)
    }
}

fn elementary(function: Function, x: &str) -> (String, Option<String>) {
    let text = match function {
        Function::Exp => format!("(exp {x})"),
        Function::Exp2 => format!("(exp (* (log 2.0) {x}))"),
        Function::Exp10 => format!("(exp (* (log 10.0) {x}))"),
        Function::Log => format!("(log {x})"),
        Function::Log2 => format!("(/ (log {x}) (log 2.0))"),
        Function::Log10 => format!("(/ (log {x}) (log 10.0))"),
        Function::Sin => format!("(sin {x})"),
        Function::Cos => format!("(cos {x})"),
        Function::Atan => format!("(arctan {x})"),
    };
    (text, matches!(function, Function::Log | Function::Log2 | Function::Log10).then(|| format!("(> {x} 0.0)")))
}

fn floating(op: FloatOp, parts: &[String]) -> (String, Option<String>) {
    let (x, operands) = (&parts[0], parts.join(" "));
    let is_finite = format!("(not (or (fp.isNaN {x}) (fp.isInfinite {x})))");
    let converter = |format: isat3_term::Format| format!("(_ to_fp {} {})", format.exponent_bits(), format.precision());
    let head = match op {
        FloatOp::Neg => "fp.neg".into(),
        FloatOp::Abs => "fp.abs".into(),
        FloatOp::Add(rounding) => format!("fp.add {}", mode(rounding)),
        FloatOp::Mul(rounding) => format!("fp.mul {}", mode(rounding)),
        FloatOp::Div(rounding) => format!("fp.div {}", mode(rounding)),
        FloatOp::Sqrt(rounding) => format!("fp.sqrt {}", mode(rounding)),
        FloatOp::FusedMulAdd(rounding) => format!("fp.fma {}", mode(rounding)),
        FloatOp::Remainder => "fp.rem".into(),
        FloatOp::RoundToIntegral(rounding) => format!("fp.roundToIntegral {}", mode(rounding)),
        FloatOp::Convert(format, rounding) => format!("{} {}", converter(format), mode(rounding)),
        FloatOp::FromBits(format) => {
            return (format!("({} ((_ int2bv {}) {x}))", converter(format), format.width()), None);
        }
        FloatOp::ToWord(word, rounding) => {
            let whole = format!("(to_int (fp.to_real (fp.roundToIntegral {} {x})))", mode(rounding));
            return (format!("(ite {is_finite} {} 0)", wrap(&whole, word)), None);
        }
        FloatOp::ToReal => "fp.to_real".into(),
        FloatOp::Less => "fp.lt".into(),
        FloatOp::LessEq => "fp.leq".into(),
        FloatOp::Equal => "fp.eq".into(),
        FloatOp::IsNan => "fp.isNaN".into(),
    };
    (format!("({head} {operands})"), (op == FloatOp::ToReal).then_some(is_finite))
}
