//! Intervals against MPFR, the host's library and the host's arithmetic.

use fastrand::Rng;
use isat3_c::FloatModel;
use isat3_c::ir::{Arithmetic, Comparison, Math, Scalar};
use isat3_term::{Format, Word};
use rug::Float;
use rug::ops::Pow;

use crate::floats::{self, between, ends, nearest, step};
use crate::math::{call, enclose};
use crate::value::{Datum, to_bits, to_float};

type Row = (Math, fn(Float, &Float) -> Float, fn(f64, f64) -> f64);

macro_rules! unary {
    ($($math:ident $exact:ident $host:ident),*) => { [$((Math::$math, |x, _| x.$exact(), |x, _| x.$host())),*] };
}

fn functions() -> Vec<Row> {
    let unary: [Row; 22] = unary!(Sin sin sin, Cos cos cos, Tan tan tan, Asin asin asin, Acos acos acos, Atan atan atan,
        Sinh sinh sinh, Cosh cosh cosh, Tanh tanh tanh, Exp exp exp, Exp2 exp2 exp2, Expm1 exp_m1 exp_m1, Log ln ln,
        Log2 log2 log2, Log10 log10 log10, Log1p ln_1p ln_1p, Cbrt cbrt cbrt, Sqrt sqrt sqrt, Floor floor floor,
        Ceil ceil ceil, Round round round, Abs abs abs);
    let others: [Row; 10] = [
        (Math::Atan2, Float::atan2, f64::atan2),
        (Math::Hypot, Float::hypot, f64::hypot),
        (Math::Pow, |x, y| x.pow(y), f64::powf),
        (Math::Fmod, |x, y| x % y, |x, y| x % y),
        (Math::Min, Float::min, f64::min),
        // The host's own are no library functions.
        (Math::Asinh, |x, _| x.asinh(), |x, _| Float::with_val(53, x).asinh().to_f64()),
        (Math::Acosh, |x, _| x.acosh(), |x, _| Float::with_val(53, x).acosh().to_f64()),
        (Math::Atanh, |x, _| x.atanh(), |x, _| Float::with_val(53, x).atanh().to_f64()),
        (Math::Exp10, |x, _| x.exp10(), |x, _| 10f64.powf(x)),
        (Math::Erf, |x, _| x.erf(), |x, _| Float::with_val(53, x).erf().to_f64()),
    ];
    [&unary[..], &others].concat()
}

fn round(value: f64, format: Format) -> f64 {
    to_float(to_bits(value, format), format)
}

fn any_float(random: &mut Rng, format: Format) -> f64 {
    use std::f64::consts::{FRAC_PI_2, PI};
    let landmarks = [0.0, 0.5, 1.0, 2.0, 3.0, FRAC_PI_2, PI, 88.72, 709.78, 1e38, 1e308, f64::INFINITY];
    let size = match random.u8(..4) {
        0 => to_float(random.u64(..) >> (65 - format.width()), format),
        1 => random.f64() * 8.0,
        2 => step(random.choice(landmarks).unwrap(), format, random.i128(-3..4)),
        _ => random.choice(landmarks).unwrap(),
    };
    // A signalling NaN is no input.
    round(
        if size.is_nan() {
            f64::NAN
        } else if random.bool() {
            size
        } else {
            -size
        },
        format,
    )
}

/// A point or an interval, and a float in it.
fn any_datum(random: &mut Rng, format: Format) -> (Datum, f64) {
    let (inside, reach) = (any_float(random, format), 1 << random.u32(..format.precision() + 3));
    if inside.is_nan() || random.u8(..3) == 0 {
        return (nearest(inside, format), inside);
    }
    (between(step(inside, format, -random.i128(0..reach)), step(inside, format, random.i128(0..reach)), format), inside)
}

fn holds(datum: Datum, format: Format, value: f64) -> bool {
    match (datum, ends(datum, format)) {
        (Datum::Bits(bits), _) => bits == to_bits(value, format),
        (_, Some([low, high])) => low <= value && value <= high || low.is_nan() && value.is_nan(),
        _ => true,
    }
}

#[test]
fn enclosures_hold_the_real_function_and_the_hosts() {
    let mut random = Rng::with_seed(1);
    for (math, exact, host) in functions().into_iter().filter(|row| row.0.is_approximate()) {
        for format in [Format::SINGLE, Format::DOUBLE].repeat(1000) {
            let [x, y] = [(); 2].map(|()| any_float(&mut random, format));
            let [low, high] = enclose(math, format, x, if math.arity() == 2 { y } else { x });
            for value in [exact(Float::with_val(120, x), &Float::with_val(120, y)).to_f64(), host(x, y)] {
                let value = round(value, format);
                let [low, high] = [low, high].map(|end| round(end, format));
                assert!(
                    low <= value && value <= high || low.is_nan() && value.is_nan(),
                    "{math:?}({x:e}, {y:e}) = {value:e}"
                );
            }
        }
    }
}

#[test]
fn functions_of_intervals_hold_those_of_their_points() {
    let (mut random, mut known) = (Rng::with_seed(2), 0);
    for (math, _, host) in functions() {
        for format in [Format::SINGLE, Format::DOUBLE].repeat(2000) {
            let [(a, x), (b, y)] = [(); 2].map(|()| any_datum(&mut random, format));
            let result = call(&FloatModel::default(), math, format, &[a, b][..math.arity()]);
            assert!(
                holds(result, format, round(host(x, y), format)),
                "{math:?}({x:e} in {a:?}, {y:e} in {b:?}): {result:?}"
            );
            known += u32::from(result != Datum::Unknown);
        }
    }
    assert!(known > 100_000, "{known}");
}

#[test]
fn operations_on_intervals_hold_those_on_their_points() {
    use Arithmetic::*;
    let (mut random, plain) = (Rng::with_seed(3), FloatModel::default());
    let models = [plain, FloatModel { may_fuse: true, ..plain }, FloatModel { register_precision: 64, ..plain }];
    for (format, model) in [Format::SINGLE, Format::DOUBLE].repeat(30_000).into_iter().zip(models.iter().cycle()) {
        let [(a, x), (b, y)] = [(); 2].map(|()| any_datum(&mut random, format));
        for (operator, value) in [(Add, x + y), (Subtract, x - y), (Multiply, x * y), (Divide, x / y)] {
            let result = floats::compute(model, operator, format, a, b);
            assert!(
                holds(result, format, round(value, format)),
                "{x:e} in {a:?} {operator:?} {y:e} in {b:?}: {result:?}"
            );
        }
        for (comparison, truth) in
            [(Comparison::Less, x < y), (Comparison::LessOrEqual, x <= y), (Comparison::NotEqual, x != y)]
        {
            assert_ne!(floats::compare(model, comparison, format, a, b).0, Some(!truth), "{a:?} {comparison:?} {b:?}");
        }
        let convert = |into| floats::convert(model, Scalar::Float(format), into, a);
        assert!(holds(convert(Scalar::Float(Format::SINGLE)), Format::SINGLE, round(x, Format::SINGLE)), "{a:?}");
        let whole = convert(Scalar::Int(Word { width: 32, signed: true }));
        assert!(whole == Datum::Unknown || whole == Datum::Bits(x as i64 as u64), "{a:?}: {whole:?}");
    }
}
