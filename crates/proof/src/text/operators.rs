//! The names of operators. Parameters follow a name after colons, as in `pow:3`.

use isat3_term::{Bitwise, Division, FloatOp, FlowOp, Format, Function, IntOp, Op, Rounding, Word};

const FUNCTIONS: [(Function, &str); 9] = [
    (Function::Exp, "exp"),
    (Function::Exp2, "exp2"),
    (Function::Exp10, "exp10"),
    (Function::Log, "log"),
    (Function::Log2, "log2"),
    (Function::Log10, "log10"),
    (Function::Sin, "sin"),
    (Function::Cos, "cos"),
    (Function::Atan, "atan"),
];

const ROUNDINGS: [(Rounding, &str); 5] = [
    (Rounding::NearestEven, "rne"),
    (Rounding::NearestAway, "rna"),
    (Rounding::Up, "rtp"),
    (Rounding::Down, "rtn"),
    (Rounding::TowardZero, "rtz"),
];

const WIDEST_WORD: u32 = 1 << 24;

/// The name of an operator that is no leaf.
pub fn spell(op: Op) -> String {
    let [first, second] = match op {
        Op::Pow(n) | Op::Root(n) | Op::Int(IntOp::Bitwise(_, n)) | Op::Flow(FlowOp::Holds { dynamics: n }) => [n, 0],
        Op::Int(IntOp::Wrap(word)) | Op::Float(FloatOp::ToWord(word, _)) => [word.width, word.signed.into()],
        Op::Float(FloatOp::Convert(format, _) | FloatOp::FromBits(format)) => {
            [format.exponent_bits(), format.precision()]
        }
        Op::Flow(FlowOp::End { dynamics, state }) => [dynamics, state],
        _ => [0, 0],
    };
    let entry = table(first, second).into_iter().find(|entry| entry.0 == op);
    entry.map_or("unknown".into(), |entry| entry.1)
}

/// With its least and its greatest number of operands.
pub fn operator(word: &str) -> Option<(Op, [usize; 2])> {
    let mut numbers = word.split(':').filter_map(|part| part.parse().ok());
    let entries = table(numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
    entries.into_iter().find(|entry| entry.1 == word).map(|entry| (entry.0, entry.2))
}

/// Every operator that has these parameters, or fewer. It is slow, so callers keep what they look up.
fn table(n: u32, m: u32) -> Vec<(Op, String, [usize; 2])> {
    let mut entries = Vec::new();
    let mut add = |op: Op, name: &str, least: usize, most: usize| entries.push((op, name.to_string(), [least, most]));
    let (is_width, any) = ((1..=WIDEST_WORD).contains(&n), usize::MAX);
    let (word, format) = (is_width.then_some(Word { width: n, signed: m == 1 }).filter(|_| m < 2), Format::new(n, m));
    add(Op::Bool(true), "true", 0, 0);
    add(Op::Bool(false), "false", 0, 0);
    add(Op::And, "and", 0, any);
    add(Op::Or, "or", 0, any);
    add(Op::Add, "add", 1, any);
    add(Op::Mul, "mul", 1, any);
    add(Op::Ite, "ite", 3, 3);
    add(Op::Pow(n), &format!("pow:{n}"), 1, 1);
    (n > 0).then(|| add(Op::Root(n), &format!("root:{n}"), 1, 1));
    FUNCTIONS.into_iter().for_each(|(function, name)| add(Op::Apply(function), name, 1, 1));
    for (op, name) in [
        (Op::Not, "not"),
        (Op::Indicator, "indicator"),
        (Op::Neg, "neg"),
        (Op::Abs, "abs"),
        (Op::Int(IntOp::Floor), "floor"),
        (Op::Float(FloatOp::Neg), "fp.neg"),
        (Op::Float(FloatOp::Abs), "fp.abs"),
        (Op::Float(FloatOp::ToReal), "fp.to-real"),
        (Op::Float(FloatOp::IsNan), "fp.is-nan"),
    ] {
        add(op, name, 1, 1);
    }
    for (op, name) in [
        (Op::Xor, "xor"),
        (Op::Less, "<"),
        (Op::LessEq, "<="),
        (Op::Equal, "=="),
        (Op::NotEqual, "!="),
        (Op::Div, "div"),
        (Op::Min, "min"),
        (Op::Max, "max"),
        (Op::Int(IntOp::Quotient(Division::Euclidean)), "quotient"),
        (Op::Int(IntOp::Remainder(Division::Euclidean)), "remainder"),
        (Op::Int(IntOp::Quotient(Division::Truncated)), "c-quotient"),
        (Op::Int(IntOp::Remainder(Division::Truncated)), "c-remainder"),
        (Op::Float(FloatOp::Remainder), "fp.rem"),
        (Op::Float(FloatOp::Less), "fp.<"),
        (Op::Float(FloatOp::LessEq), "fp.<="),
        (Op::Float(FloatOp::Equal), "fp.=="),
    ] {
        add(op, name, 2, 2);
    }
    for (kind, name) in [(Bitwise::And, "and"), (Bitwise::Or, "or"), (Bitwise::Xor, "xor")] {
        add(Op::Int(IntOp::Bitwise(kind, n)), &format!("bit-{name}:{n}"), 2, 2);
    }
    word.inspect(|&word| add(Op::Int(IntOp::Wrap(word)), &format!("wrap:{n}:{m}"), 1, 1));
    format.inspect(|&format| add(Op::Float(FloatOp::FromBits(format)), &format!("fp.from-bits:{n}:{m}"), 1, 1));
    for (rounding, mode) in ROUNDINGS {
        let mut add = |op: FloatOp, name: &str, count| add(Op::Float(op), &format!("fp.{name}:{mode}"), count, count);
        add(FloatOp::Add(rounding), "add", 2);
        add(FloatOp::Mul(rounding), "mul", 2);
        add(FloatOp::Div(rounding), "div", 2);
        add(FloatOp::Sqrt(rounding), "sqrt", 1);
        add(FloatOp::FusedMulAdd(rounding), "fma", 3);
        add(FloatOp::RoundToIntegral(rounding), "round", 1);
        format.inspect(|&format| add(FloatOp::Convert(format, rounding), &format!("convert:{n}:{m}"), 1));
        word.inspect(|&word| add(FloatOp::ToWord(word, rounding), &format!("to-word:{n}:{m}"), 1));
    }
    add(Op::Flow(FlowOp::Holds { dynamics: n }), &format!("flow:{n}"), 1, any);
    add(Op::Flow(FlowOp::End { dynamics: n, state: m }), &format!("flow-end:{n}:{m}"), 1, any);
    entries
}
