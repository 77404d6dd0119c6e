//! Terms, their bounds and their facts, against the host's arithmetic and library.

use fastrand::Rng;
use isat3_c::flow::Flow;
use isat3_c::ir::{Arithmetic, Comparison, Math, Program, Ranges, Scalar};
use isat3_host::Stop;
use isat3_term::{FloatValue, Format, Op, Term, TermMap, Word};

use crate::integers::ends;
use crate::translator::Translator;
use crate::{Effort, Purpose, Subject};

fn with_translator(test: impl FnOnce(&mut Translator)) {
    let (program, flow, ranges, subject, stop): (Program, Flow, Ranges, Subject, Stop) = Default::default();
    let effort = Effort { purpose: Purpose::Proof, iterations: 1, steps: 1000 };
    test(&mut Translator::new(&program, &flow, &ranges, &subject, effort, &stop));
}

/// A guess that has no value stays what it is.
fn evaluate(translator: &mut Translator, root: Term, values: &[(Term, Term)]) -> Term {
    let (fold, mut images) = (&mut translator.fold, values.iter().copied().collect::<TermMap<Term>>());
    for term in fold.terms.cone(&[root]) {
        let operands: Vec<Term> = fold.terms.operands(term).iter().map(|operand| images[operand]).collect();
        let image = match (fold.terms.op(term), &operands[..]) {
            (_, []) => term,
            (Op::Ite, &[condition, yes, no]) => fold.ite(condition, yes, no),
            (op, _) => fold.apply(op, &operands),
        };
        images.entry(term).or_insert(image);
    }
    images[&root]
}

fn wrapped(value: i128, word: Word) -> i128 {
    value.wrapping_sub(ends(word).0).rem_euclid(1 << word.width) + ends(word).0
}

/// Nothing where C leaves it undefined.
fn compute(operator: Arithmetic, word: Word, x: i128, y: i128) -> Option<i128> {
    use Arithmetic::*;
    let exact = match operator {
        Divide | Remainder if y == 0 || y == -1 && x == ends(word).0 => return None,
        ShiftLeft | ShiftRight if !(0..word.width.into()).contains(&y) => return None,
        Add => x + y,
        Subtract => x - y,
        Multiply => x.wrapping_mul(y),
        Divide => x / y,
        Remainder => x % y,
        ShiftLeft => x << y,
        ShiftRight => x >> y,
        And => x & y,
        Or => x | y,
        Xor => x ^ y,
    };
    Some(wrapped(exact, word))
}

#[test]
fn integer_terms_have_their_values_within_their_bounds() {
    use Arithmetic::*;
    let mut random = Rng::with_seed(1);
    let any_word = |random: &mut Rng| Word { width: 8 << random.u32(..4), signed: random.bool() };
    let any_value =
        |random: &mut Rng| random.i128(-2..3) + (random.i128(-1..2) << random.choice([0, 3, 7, 8, 31, 63]).unwrap());
    for _ in 0..600 {
        with_translator(|translator| {
            let (mut pool, mut values) = (Vec::new(), Vec::new());
            for is_constant in [false, false, false, true, true] {
                let word = any_word(&mut random);
                let value = wrapped(any_value(&mut random), word);
                let (variable, constant) =
                    (translator.any_number("x", Scalar::Int(word)), translator.fold.number(value));
                values.push((variable, constant));
                pool.push((if is_constant { constant } else { variable }, value));
            }
            for _ in 0..12 {
                let word = any_word(&mut random);
                let [(a, x), (b, y)] = [(); 2].map(|()| {
                    let &(term, value) = random.choice(&pool).unwrap();
                    (translator.wrap(term, word), wrapped(value, word))
                });
                for (comparison, truth) in [(Comparison::Less, x < y), (Comparison::Equal, x == y)] {
                    let holds = translator.compare_integers(comparison, word.width, a, b);
                    assert_eq!(evaluate(translator, holds, &values), translator.fold.terms.boolean(truth));
                }
                let operators = [Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight, And, Or, Xor];
                let operator = random.choice(operators).unwrap();
                let Some(value) = compute(operator, word, x, y) else { continue };
                let term = translator.compute_integer(operator, word, a, b);
                let ((lowest, highest), result) = (translator.bounds(term), evaluate(translator, term, &values));
                assert_eq!(translator.fold.as_integer(result), Some(value), "{x} {operator:?} {y} in {word:?}");
                assert!((lowest..=highest).contains(&value), "{x} {operator:?} {y} in {word:?}");
                pool.push((term, value));
            }
        });
    }
}

#[test]
fn the_hosts_library_satisfies_the_facts() {
    type Row = (Math, fn(f64, f64) -> f64);
    macro_rules! unary {
        ($($math:ident $host:ident),*) => { [$((Math::$math, |x, _| x.$host())),*] };
    }
    let unary: [Row; 17] = unary!(Sin sin, Cos cos, Tan tan, Asin asin, Acos acos, Atan atan, Sinh sinh, Cosh cosh, Tanh tanh,
        Exp exp, Exp2 exp2, Expm1 exp_m1, Log ln, Log2 log2, Log10 log10, Log1p ln_1p, Cbrt cbrt);
    let binary: [Row; 4] =
        [(Math::Atan2, f64::atan2), (Math::Hypot, f64::hypot), (Math::Pow, f64::powf), (Math::Fmod, |x, y| x % y)];
    let mut random = Rng::with_seed(2);
    let landmarks =
        [0.0, 0.5, 1.0, 2.0, std::f64::consts::FRAC_PI_2, std::f64::consts::PI, 80.0, f64::INFINITY, f64::NAN];
    let mut any_float = || {
        let landmark = random.choice(landmarks).unwrap();
        let sizes = [
            landmark,
            landmark,
            landmark.next_up(),
            landmark * (1.0 - 1e-7),
            random.f64() * 4.0,
            (random.f64() * 1400.0 - 700.0).exp(),
        ];
        random.choice(sizes).unwrap() * random.choice([1.0, -1.0]).unwrap()
    };
    for ((math, host), format) in
        unary.into_iter().chain(binary).flat_map(|row| [(row, Format::SINGLE), (row, Format::DOUBLE)])
    {
        let round = |value: f64| if format == Format::SINGLE { f64::from(value as f32) } else { value };
        let bits = |value: f64| {
            if format == Format::SINGLE { (value as f32).to_bits().into() } else { value.to_bits().into() }
        };
        with_translator(|translator| {
            let arguments = [(); 2].map(|()| translator.any_number("x", Scalar::Float(format)));
            let result = translator.math(math, "f", format, &arguments[..math.arity()]);
            let all = translator.fold.terms.and(&translator.facts[&result]);
            for _ in 0..400 {
                let (x, y) = (round(any_float()), round(any_float()));
                let values = [(arguments[0], x), (arguments[1], y), (result, host(x, y))].map(|(term, value)| {
                    (term, translator.fold.terms.float(FloatValue::from_bits(format, bits(value))))
                });
                assert_eq!(
                    evaluate(translator, all, &values),
                    translator.fold.yes,
                    "{math:?}({x:e}, {y:e}) in {format:?}"
                );
            }
        });
    }
}
