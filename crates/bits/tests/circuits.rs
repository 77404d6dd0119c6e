//! Each operator's circuit on all operands of small sorts, against the checker.

use isat3_bits::{Multiplier, Outcome, Question, Search};
use isat3_term::{
    Assignment, Bitwise, Division, FloatOp, FloatValue, Format, IntOp, Op, Range, Rounding, Sort, Term, Terms, Value,
    Variable, Word,
};

const MODES: [Rounding; 5] =
    [Rounding::NearestEven, Rounding::NearestAway, Rounding::Up, Rounding::Down, Rounding::TowardZero];
const MULTIPLIERS: [Multiplier; 4] =
    [Multiplier::ShiftAdd, Multiplier::Recoded, Multiplier::OnDemand, Multiplier::ToomCook];

/// A variable's sort and range, and the values to try.
#[derive(Clone)]
struct Operand(Sort, Range, Vec<Value>);

fn integers(lowest: i64, highest: i64) -> Operand {
    Operand(
        Sort::Int,
        Range::closed(lowest, highest),
        (lowest..=highest).map(|value| Value::Number(value.into())).collect(),
    )
}

fn floats(exponent_bits: u32, precision: u32) -> Operand {
    let format = Format::new(exponent_bits, precision).unwrap();
    let ranks = (!format.infinity()..=format.infinity()).map(Some).chain([None]);
    Operand(
        Sort::Float(format),
        Range::default(),
        ranks.map(|rank| Value::Float(FloatValue { format, rank })).collect(),
    )
}

fn variable(terms: &mut Terms, sort: Sort, range: Range) -> Term {
    terms.variable(Variable { name: "x".into(), sort, range })
}

fn solve(search: &mut Search, terms: &Terms, variables: &[Term], assertions: &[Term], assumptions: &[Term]) -> Outcome {
    let question = Question { terms, variables, assertions, assumptions, hint: &|_| Range::default() };
    search.start(&question);
    search.run(&question, u64::MAX, || false).unwrap()
}

/// At each point the right result must be possible, and no other.
fn check_with(multiplier: Multiplier, operands: &[Operand], build: impl Fn(&mut Terms, &[Term]) -> Term) {
    let mut terms = Terms::new();
    let variables: Vec<Term> =
        operands.iter().map(|operand| variable(&mut terms, operand.0, operand.1.clone())).collect();
    let (result, mut search) = (build(&mut terms, &variables), Search::new(multiplier, Default::default()));
    for mut code in 0..operands.iter().map(|operand| operand.2.len()).product() {
        let (mut point, mut assumptions) = (Assignment::default(), Vec::new());
        for (&variable, Operand(_, _, values)) in variables.iter().zip(operands) {
            let constant = terms.constant(&values[code % values.len()]);
            assumptions.push(terms.apply(Op::Equal, &[variable, constant]));
            point.insert(variable, values[code % values.len()].clone());
            code /= values.len();
        }
        let value = isat3_certify::evaluate(&terms, &point, &[result]).remove(0);
        let right = match value.as_ref().map(|value| terms.constant(value)) {
            Some(constant) if terms.sort(result) == Sort::Bool => terms.iff(result, constant),
            Some(constant) => terms.apply(Op::Equal, &[result, constant]),
            None => {
                let is_defined = terms.apply(Op::Equal, &[result, result]);
                terms.not(is_defined)
            }
        };
        for claim in [right, terms.not(right)] {
            let outcome = solve(&mut search, &terms, &variables, &[], &[&assumptions[..], &[claim]].concat());
            let is_fine = if claim == right {
                matches!(outcome, Outcome::Solution(found) if found == point)
            } else {
                matches!(outcome, Outcome::Refuted(_))
            };
            assert!(is_fine, "{:?} with {multiplier:?} is {value:?} at {point:?}", terms.op(result));
        }
    }
}

fn check(op: Op, operands: &[Operand]) {
    check_with(Multiplier::default(), operands, |terms, variables| terms.apply(op, variables));
}

#[test]
fn integer_operators_are_exact() {
    let mut binary = vec![Op::Add, Op::Mul, Op::Min, Op::Max, Op::Less, Op::LessEq, Op::Equal, Op::NotEqual];
    binary.extend(
        [Division::Truncated, Division::Euclidean]
            .into_iter()
            .flat_map(|division| [IntOp::Quotient(division), IntOp::Remainder(division)])
            .map(Op::Int),
    );
    binary.extend([Bitwise::And, Bitwise::Or, Bitwise::Xor].map(|kind| Op::Int(IntOp::Bitwise(kind, 4))));
    let ranges = [integers(-9, 8), integers(0, 7), integers(-5, -2), integers(5, 6), integers(4, 4), integers(0, 0)];
    for a in &ranges {
        for op in [
            Op::Neg,
            Op::Abs,
            Op::Pow(0),
            Op::Pow(2),
            Op::Pow(5),
            Op::Int(IntOp::Wrap(Word { width: 3, signed: true })),
            Op::Int(IntOp::Wrap(Word { width: 2, signed: false })),
        ] {
            check(op, std::slice::from_ref(a));
        }
        for b in &ranges {
            binary.iter().for_each(|&op| check(op, &[a.clone(), b.clone()]));
        }
    }
}

#[test]
fn constant_factors_and_divisors_are_exact() {
    for constant in (-20..=20).chain([127, 187, -187, 0x5555, -0x3f3f, 2654435761i64]) {
        check_with(Multiplier::Recoded, &[integers(-9, 9)], |terms, x| {
            let factor = terms.number(constant);
            terms.apply(Op::Mul, &[x[0], factor])
        });
        for op in [
            Op::Neg,
            Op::Int(IntOp::Floor),
            Op::Float(FloatOp::Convert(Format::new(3, 3).unwrap(), Rounding::NearestEven)),
        ] {
            check_with(Multiplier::ShiftAdd, &[integers(-20, 20)], |terms, x| {
                let divisor = terms.number(constant);
                let quotient = terms.apply(Op::Div, &[x[0], divisor]);
                terms.apply(op, &[quotient])
            });
        }
    }
}

#[test]
fn all_multipliers_agree_on_wide_factors() {
    let wide = |lowest: i64, highest: i64| {
        Operand(
            Sort::Int,
            Range::closed(lowest, highest),
            [lowest, highest, 0, 1, 2741, highest / 3, lowest / 7].map(|value| Value::Number(value.into())).into(),
        )
    };
    for multiplier in MULTIPLIERS {
        for operands in [
            [wide(-4096, 4095), wide(-5000, 3000)],
            [wide(0, 8191), wide(-4000, 70_000)],
            [wide(0, 1 << 20), wide(0, 5000)],
        ] {
            for op in
                [Op::Mul, Op::Int(IntOp::Quotient(Division::Euclidean)), Op::Int(IntOp::Remainder(Division::Truncated))]
            {
                check_with(multiplier, &operands, |terms, x| terms.apply(op, x));
            }
        }
    }
}

#[test]
fn float_operators_are_exact() {
    for operand in [floats(3, 3), floats(2, 4)] {
        let rounded = MODES.into_iter().flat_map(|mode| [FloatOp::Add(mode), FloatOp::Mul(mode), FloatOp::Div(mode)]);
        for op in rounded
            .chain([FloatOp::Remainder, FloatOp::Less, FloatOp::LessEq, FloatOp::Equal])
            .map(Op::Float)
            .chain([Op::Equal])
        {
            check(op, &[operand.clone(), operand.clone()]);
        }
    }
}

/// With many exponents for few digits, the power of two is reduced by squaring.
#[test]
fn remainders_of_distant_floats_are_exact() {
    for operand in [floats(4, 2), floats(4, 3)] {
        check(Op::Float(FloatOp::Remainder), &[operand.clone(), operand]);
    }
}

/// Narrow ranges fold parts of a circuit away.
#[test]
fn float_operators_are_exact_on_narrow_ranges() {
    let Operand(sort, _, values) = floats(3, 3);
    let part = |(lowest, highest): (i128, i128)| {
        let is_within = |value: &Value| matches!(value, Value::Float(float) if float.rank.is_none_or(|rank| (lowest..=highest).contains(&rank)));
        Operand(sort, Range::closed(lowest, highest), values.iter().filter(|value| is_within(value)).cloned().collect())
    };
    let parts = [(-2, 1), (0, 0), (3, 5), (13, 13), (12, 17), (-29, -26), (28, 28)].map(part);
    for (a, mode) in parts.iter().flat_map(|a| [Rounding::NearestEven, Rounding::Down].map(|mode| (a, mode))) {
        for op in [
            FloatOp::Sqrt(mode),
            FloatOp::RoundToIntegral(mode),
            FloatOp::ToReal,
            FloatOp::ToWord(Word { width: 4, signed: true }, mode),
        ] {
            check(Op::Float(op), std::slice::from_ref(a));
        }
        for b in &parts {
            for op in [FloatOp::Add(mode), FloatOp::Mul(mode), FloatOp::Div(mode), FloatOp::Remainder, FloatOp::Less] {
                check(Op::Float(op), &[a.clone(), b.clone()]);
            }
        }
    }
}

#[test]
fn fused_multiply_add_is_exact() {
    MODES
        .into_iter()
        .for_each(|mode| check(Op::Float(FloatOp::FusedMulAdd(mode)), &[floats(2, 2), floats(2, 2), floats(2, 2)]));
    check(Op::Float(FloatOp::FusedMulAdd(Rounding::NearestEven)), &[floats(3, 2), floats(3, 2), floats(3, 2)]);
}

#[test]
fn float_conversions_and_roots_are_exact() {
    let formats = [(2, 2), (2, 5), (4, 3), (3, 4)];
    for (exponent_bits, precision) in formats {
        let format = Format::new(exponent_bits, precision).unwrap();
        let mut unary = vec![FloatOp::Neg, FloatOp::Abs, FloatOp::IsNan, FloatOp::ToReal];
        for mode in MODES {
            unary.extend([
                FloatOp::Sqrt(mode),
                FloatOp::RoundToIntegral(mode),
                FloatOp::ToWord(Word { width: 3, signed: true }, mode),
                FloatOp::ToWord(Word { width: 9, signed: false }, mode),
            ]);
            unary.extend(formats.map(|(exponent_bits, precision)| {
                FloatOp::Convert(Format::new(exponent_bits, precision).unwrap(), mode)
            }));
            check(Op::Float(FloatOp::Convert(format, mode)), &[integers(-70, 300)]);
        }
        unary.into_iter().for_each(|op| check(Op::Float(op), &[floats(exponent_bits, precision)]));
        for patterns in [integers(-3, 130), integers(0, 1), integers(5, 5)] {
            check(Op::Float(FloatOp::FromBits(format)), &[patterns]);
        }
    }
}

#[test]
fn narrow_variables_grow_until_there_is_a_solution_and_never_refute() {
    for (sort, square, is_solvable) in [
        (Sort::Int, (1369, 1), true),
        (Sort::Real, (81, 16), true),
        (Sort::Int, (2, 1), false),
        (Sort::Real, (1, 9), false),
    ] {
        let mut terms = Terms::new();
        let x = variable(&mut terms, sort, Range::default());
        let sides = [terms.apply(Op::Mul, &[x, x]), terms.number(square)];
        let equation = terms.apply(Op::Equal, &sides);
        match solve(&mut Search::new(Multiplier::default(), Default::default()), &terms, &[x], &[equation], &[]) {
            Outcome::Solution(point) => {
                assert_eq!(isat3_certify::evaluate(&terms, &point, &[equation]), [Some(Value::Bool(true))])
            }
            outcome => assert!(matches!(outcome, Outcome::GaveUp) && !is_solvable, "{square:?}"),
        }
    }
}
