//! The two evaluators, and the folder, on random terms over every operator.

use std::collections::BTreeMap;

use fastrand::Rng;
use isat3_fold::{Folder, NoValue, evaluate};
use isat3_term::Function::*;
use isat3_term::{Assignment, Bitwise, Division, FloatOp, FloatValue, Format, IntOp, Op, Rounding, Sort, Term};
use isat3_term::{TermMap, Terms, Value, Variable, Word};
use rug::{Integer, Rational};

/// Each with the sorts of its operands, in an order that does not depend on the seed.
fn operators(random: &mut Rng, format: Format) -> Vec<(Op, Vec<Sort>)> {
    use {FloatOp as F, Rounding::*};
    let (b, i, r, f) = (Sort::Bool, Sort::Int, Sort::Real, Sort::Float(format));
    let mode = [NearestEven, NearestAway, Up, Down, TowardZero][random.usize(..5)];
    let (word, other) = (Word { width: random.u32(1..70), signed: random.bool() }, some_format(random));
    let unary = [F::Neg, F::Abs, F::Sqrt(mode), F::RoundToIntegral(mode), F::ToWord(word, mode), F::ToReal, F::IsNan];
    let binary = [F::Add(mode), F::Mul(mode), F::Div(mode), F::Remainder, F::Less, F::LessEq, F::Equal];
    let divisions = [Division::Truncated, Division::Euclidean];
    let groups: Vec<(Vec<Op>, Vec<Sort>)> = vec![
        (vec![Op::Not, Op::Indicator], vec![b]),
        (vec![Op::And, Op::Or], vec![b; random.usize(..4)]),
        (vec![Op::Xor], vec![b, b]),
        (vec![Op::Ite], vec![b, b, b]),
        (vec![Op::Ite], vec![b, i, r]),
        (vec![Op::Ite], vec![b, f, f]),
        (vec![Op::Less, Op::LessEq, Op::Equal, Op::NotEqual, Op::Div, Op::Min, Op::Max], vec![r, r]),
        (vec![Op::Add, Op::Mul], vec![[i, r][random.usize(..2)]; random.usize(1..4)]),
        (vec![Op::Neg, Op::Abs, Op::Pow(random.u32(..4)), Op::Root(random.u32(1..4)), Op::Int(IntOp::Floor)], vec![r]),
        ([Exp, Exp2, Exp10, Log, Log2, Log10, Sin, Cos, Atan].map(Op::Apply).into(), vec![r]),
        (vec![Op::Int(IntOp::Wrap(word)), Op::Float(F::FromBits(format))], vec![i]),
        (divisions.map(|kind| [IntOp::Quotient(kind), IntOp::Remainder(kind)].map(Op::Int)).concat(), vec![i, i]),
        (
            [Bitwise::And, Bitwise::Or, Bitwise::Xor].map(|op| Op::Int(IntOp::Bitwise(op, word.width))).into(),
            vec![i, i],
        ),
        (unary.map(Op::Float).into(), vec![f]),
        (binary.map(Op::Float).into(), vec![f, f]),
        (vec![Op::Equal, Op::NotEqual], vec![f, f]),
        (vec![Op::Float(F::FusedMulAdd(mode))], vec![f, f, f]),
        (vec![Op::Float(F::Convert(format, mode))], vec![r]),
        (vec![Op::Float(F::Convert(other, mode))], vec![f]),
    ];
    groups.iter().flat_map(|(ops, sorts)| ops.iter().map(|&op| (op, sorts.clone()))).collect()
}

/// In tiny formats, ties, subnormals and overflows are common.
fn some_format(random: &mut Rng) -> Format {
    let (exponent, precision) = [(2, 2), (2, 6), (3, 4), (5, 11), (8, 24), (11, 53), (2, 126)][random.usize(..7)];
    Format::new(exponent, precision).unwrap()
}

fn some_value(random: &mut Rng, sort: Sort) -> Value {
    match (sort, random.u8(..4)) {
        (Sort::Bool, _) => Value::Bool(random.bool()),
        (Sort::Float(format), 0) => {
            let kinds = [FloatValue::zero, FloatValue::infinity, FloatValue::largest, |it, _| FloatValue::nan(it)];
            Value::Float(kinds[random.usize(..4)](format, random.bool()))
        }
        (Sort::Float(format), 1) => Value::Float(FloatValue { format, rank: Some(random.i128(-4..4)) }),
        (Sort::Float(format), _) => Value::Float(FloatValue::from_bits(format, random.u128(..))),
        (Sort::Int, 0) => Value::Number((Integer::from(random.i64(..)) << random.u32(..80)).into()),
        (Sort::Real, 0) => Value::Number(Rational::from((random.i64(..), random.u8(1..4))) << random.i32(-1200..1100)),
        (Sort::Real, 1) => Value::Number(Rational::from((random.i8(-9..=9), random.u8(1..=10)))),
        _ => Value::Number([0, 1, -1, 2, 3, -7, 8, 100][random.usize(..8)].into()),
    }
}

/// Variables with values, and terms over them, each with the place of its operator in the list.
fn random_terms(seed: u64) -> (Terms, Assignment, Vec<(Term, usize)>) {
    let (mut random, mut terms, mut point) = (Rng::with_seed(seed), Terms::new(), Assignment::default());
    let (format, mut pool, mut built) = (some_format(&mut random), Vec::new(), Vec::new());
    for sort in [Sort::Bool, Sort::Int, Sort::Real, Sort::Float(format)].repeat(5) {
        let variable = terms.variable(Variable { name: "x".into(), sort, range: Default::default() });
        point.insert(variable, some_value(&mut random, sort));
        pool.push(variable);
    }
    for _ in 0..60 {
        let all = operators(&mut random, format);
        let (place, (op, sorts)) = random.choice(all.into_iter().enumerate()).unwrap();
        let operands = sorts.iter().map(|&sort| {
            random.choice(pool.iter().copied().filter(|&it| terms.sort(it) == sort).collect::<Vec<_>>()).unwrap()
        });
        let operands: Vec<Term> = operands.collect();
        let term = terms.apply(op, &operands);
        pool.push(term);
        built.push((term, place));
    }
    (terms, point, built)
}

#[test]
fn the_evaluators_agree() {
    let mut agreements = BTreeMap::<usize, u32>::new();
    for seed in 0..3000 {
        let (terms, point, built) = random_terms(seed);
        let all = terms.cone(&built.iter().map(|it| it.0).collect::<Vec<_>>());
        let ours: TermMap<_> = all.iter().copied().zip(evaluate(&terms, &point, &all)).collect();
        let theirs: TermMap<_> = all.iter().copied().zip(isat3_certify::evaluate(&terms, &point, &all)).collect();
        for (term, place) in built {
            let (op, operands) = (terms.op(term), terms.operands(term));
            // Only the checker encloses irrational numbers, and only we multiply two long fractions.
            let is_plain = |it: &Term| match &ours[it] {
                Ok(Value::Number(number)) => theirs[it].is_some() && isat3_fold::length(number) <= 600,
                Ok(_) => theirs[it].is_some(),
                Err(_) => false,
            };
            match (&ours[&term], &theirs[&term]) {
                (Ok(a), Some(b)) if a == b => *agreements.entry(place).or_default() += 1,
                (Err(_), None) => {}
                (Ok(_), None) if !operands.iter().all(is_plain) || !is_plain_result(&ours[&term]) => {}
                (Err(NoValue::Unknown), Some(_)) if !operands.iter().all(is_plain) => {}
                (a, b) => {
                    let operands: Vec<_> = operands.iter().map(|it| &ours[it]).collect();
                    panic!("seed {seed}: {op:?} of {operands:?} is {a:?}, but {b:?} to the checker")
                }
            }
        }
    }
    assert_eq!(agreements.len(), operators(&mut Rng::with_seed(0), Format::SINGLE).len());
    assert!(agreements.values().all(|&count| count >= 50), "{agreements:?}");
}

/// The checker knows powers of two exactly only within the range of doubles.
fn is_plain_result(value: &Result<Value, NoValue>) -> bool {
    !matches!(value, Ok(Value::Number(number)) if isat3_fold::length(number) > 1000)
}

/// Some variables become constants, so that both the folding and the rules for open terms apply.
#[test]
fn folding_keeps_values() {
    let mut constants = 0;
    for seed in 0..500 {
        let (terms, point, built) = random_terms(seed);
        let roots: Vec<Term> = built.iter().map(|it| it.0).collect();
        let (mut folder, mut images, mut rest) = (Folder::default(), TermMap::default(), Assignment::default());
        let all = terms.cone(&roots);
        // The folder's rules assume that operands are defined.
        let defined = all.iter().zip(isat3_certify::evaluate(&terms, &point, &all));
        for (&term, wanted) in defined.filter_map(|(term, value)| Some((term, value?))) {
            let operands = terms.operands(term).iter().map(|operand| images.get(operand).copied());
            let Some(operands) = operands.collect::<Option<Vec<Term>>>() else { continue };
            let image = match (terms.op(term), &operands[..]) {
                (Op::Variable(_), _) if term.index() % 3 != 0 => folder.terms.constant(&wanted),
                (Op::Variable(_), _) => folder.terms.copy_node(&terms, term, &[]),
                (Op::Not, &[a]) => folder.not(a),
                (Op::And, &[a, b]) => folder.and(a, b),
                (Op::Or, &[a, b]) => folder.or(a, b),
                (Op::Ite, &[a, b, c]) => folder.ite(a, b, c),
                (Op::Int(IntOp::Wrap(word)), &[a]) => folder.wrap(a, word),
                (op, _) => folder.apply(op, &operands),
            };
            rest.extend(folder.terms.as_variable(image).map(|_| (image, wanted.clone())));
            assert_eq!(isat3_certify::evaluate(&folder.terms, &rest, &[image]), [Some(wanted)], "seed {seed}");
            constants += usize::from(!operands.is_empty() && folder.is_constant(image));
            images.insert(term, image);
        }
    }
    assert!(constants > 5000, "{constants}");
}

#[test]
fn folding_ends_with_patience_and_before_constants_explode() {
    let mut folder = Folder::default();
    let third = folder.number((1, 3));
    let tower = (0..100).fold(third, |below, _| folder.apply(Op::Mul, &[below, below]));
    assert!(!folder.is_constant(tower));
    folder.patience.watch(|| true);
    assert!(!folder.patience.lasts());
    let sum = folder.apply(Op::Add, &[third, third]);
    assert_eq!(folder.terms.op(sum), Op::Add);
}
