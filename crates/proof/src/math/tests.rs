//! Enclosures against values at sample points, which MPFR computes far more precisely than the checker does.

use fastrand::Rng;
use isat3_term::Function;
use rug::ops::Pow;
use rug::{Float, Rational};

use super::{Curve, End, Interval, Span};

fn number(random: &mut Rng) -> Rational {
    let small = Rational::from((random.i32(-12..=12), random.choice([1, 1, 2, 3, 7]).unwrap()));
    small << random.choice([0, 0, 0, 0, 0, 0, -3, 4, -70, 30]).unwrap()
}

fn interval(random: &mut Rng) -> Interval {
    let mut ends = [number(random), number(random)];
    ends.sort();
    let interval = Interval(ends.map(|end| (random.u8(..8) > 0).then(|| End::new(end, random.u8(..3) == 0))));
    if interval.is_empty() { Interval::point(number(random)) } else { interval }
}

/// Evenly spread, with the ends that are closed, and with 0.
fn members(interval: &Interval, count: i32) -> Vec<Rational> {
    let end = |is_upper: bool| interval.end(is_upper).map(|end| (*end.value).clone());
    let lower = end(false).unwrap_or_else(|| end(true).unwrap_or_default() - 40);
    let width = end(true).map_or(80.into(), |upper| upper - &lower);
    let spread = (0..=count).map(|step| Rational::from((step, count)) * &width + &lower).chain([0.into()]);
    spread.filter(|member| Interval::point(member).is_within(interval)).collect()
}

#[test]
fn arithmetic_holds_every_result_and_reaches_its_closed_ends() {
    let mut random = Rng::with_seed(1);
    type Pair = (fn(&Interval, &Interval) -> Interval, fn(&Rational, &Rational) -> Option<Rational>);
    let operations: [Pair; 5] = [
        (Interval::plus, |a, b| Some((a + b).into())),
        (Interval::times, |a, b| Some((a * b).into())),
        (Interval::maximum, |a, b| Some(a.max(b).clone())),
        (|a, b| a.times(&b.reciprocal()), |a, b| (*b != 0).then(|| (a / b).into())),
        (|a, _| a.abs(), |a, _| Some(a.clone().abs())),
    ];
    for _ in 0..1500 {
        let (a, b) = (interval(&mut random), interval(&mut random));
        for (place, (enclose, exact)) in operations.iter().enumerate() {
            let (left, right, image) = (members(&a, 4), members(&b, 4), enclose(&a, &b));
            let results: Vec<Rational> = left.iter().flat_map(|x| right.iter().filter_map(|y| exact(x, y))).collect();
            assert!(results.iter().all(|it| Interval::point(it).is_within(&image)), "{place}: {a:?} {b:?} {image:?}");
            let mut closed = image.0.iter().flatten().filter(|end| !end.is_open && place < 2);
            assert!(closed.all(|end| results.contains(&end.value)), "{place}: {a:?} {b:?} {image:?}");
        }
    }
}

fn value(curve: Curve, x: &Rational) -> Float {
    let x = Float::with_val(600, x);
    match curve {
        Curve::Abs => x.abs(),
        Curve::Power(exponent) => x.pow(exponent),
        Curve::Root(degree) => x.root(degree),
        Curve::Function(Function::Exp) => x.exp(),
        Curve::Function(Function::Exp2) => x.exp2(),
        Curve::Function(Function::Exp10) => x.exp10(),
        Curve::Function(Function::Log) => x.ln(),
        Curve::Function(Function::Log2) => x.log2(),
        Curve::Function(Function::Log10) => x.log10(),
        Curve::Function(Function::Sin) => x.sin(),
        Curve::Function(Function::Cos) => x.cos(),
        Curve::Function(Function::Atan) => x.atan(),
    }
}

#[test]
fn the_deviation_from_a_line_holds_every_value_and_little_more() {
    use Function::*;
    let functions = [Exp, Exp2, Exp10, Log, Log2, Log10, Sin, Cos, Atan].map(Curve::Function);
    let others = [2, 3, 4, 5]
        .into_iter()
        .flat_map(|n| [Curve::Power(n), Curve::Root(n)])
        .chain([Curve::Abs, Curve::Power(3001)]);
    let (mut random, mut tight) = (Rng::with_seed(2), 0);
    for curve in functions.into_iter().chain(others) {
        for _ in 0..120 {
            let (x, slope) = (
                interval(&mut random).intersect(&curve.domain()),
                number(&mut random) / random.choice([1, 12]).unwrap(),
            );
            if x.is_empty() {
                continue;
            }
            let enclosure = curve.deviation(&slope, &x);
            let values: Vec<Float> = members(&x, 60)
                .iter()
                .map(|it| value(curve, it) - Float::with_val(600, Rational::from(&slope * it)))
                .collect();
            let ends = enclosure.0.each_ref().map(|end| end.as_ref().map(|end| Float::with_val(600, &*end.value)));
            for value in values.iter().filter(|value| value.is_finite()) {
                let slack = Float::with_val(600, value.abs_ref()).max(&Float::with_val(600, 1)) >> 500;
                let is_inside = ends[0].as_ref().is_none_or(|end| *end <= value.clone() + &slack)
                    && ends[1].as_ref().is_none_or(|end| *end >= value.clone() - &slack);
                assert!(is_inside, "{curve:?} less {slope} x on {x:?} is {value}, outside {enclosure:?}");
            }
            let is_short = x.is_within(&Interval::closed(-4, 4)) && x.0.iter().flatten().all(|end| !end.is_open);
            if let ([Some(lower), Some(upper)], true) = (&ends, is_short && curve != Curve::Power(3001)) {
                let [least, most] =
                    [f64::min, f64::max].map(|pick| values.iter().map(Float::to_f64).reduce(pick).unwrap());
                let margin = 0.05 * (most - least) + 1e-14 * (1.0 + most.abs());
                let is_steep = matches!(curve, Curve::Root(_) | Curve::Function(Log | Log2 | Log10));
                assert!(
                    is_steep || lower.to_f64() >= least - margin && upper.to_f64() <= most + margin,
                    "{curve:?} {slope} {x:?}"
                );
                tight += 1;
            }
        }
    }
    assert!(tight > 100, "{tight}");
}

#[test]
fn a_tangent_is_strictly_apart_except_where_it_touches() {
    let (above, one) = (Interval::from_zero(true), Rational::from(1));
    let sign = |function, x: &Interval, offset: i32| {
        let gap = Curve::Function(function).deviation(&one, x).plus(&Interval::point(-offset));
        [gap.is_within(&above), gap.negated().is_within(&above)]
    };
    assert_eq!(sign(Function::Exp, &above, 1), [true, false]);
    assert_eq!(sign(Function::Exp, &above.negated(), 1), [true, false]);
    assert_eq!(sign(Function::Exp, &Interval::from_zero(false), 1), [false, false]);
    assert_eq!(sign(Function::Sin, &above, 0), [false, true]);
    assert_eq!(sign(Function::Atan, &above.negated(), 0), [true, false]);
    assert_eq!(sign(Function::Log, &above, -1), [false, false]);
    assert_eq!(sign(Function::Log, &above.plus(&Interval::point(1)), -1), [false, true]);
}

#[test]
fn spans_hold_the_exact_results() {
    let mut random = Rng::with_seed(3);
    for _ in 0..3000 {
        let scale = random.choice([0, 0, 0, 1000, -1060]).unwrap();
        let [a, b] = [scale, 0]
            .map(|scale| Interval::point(number(&mut random) << scale).hull(&Interval::point(number(&mut random))));
        let (x, y) = (Span::of(&a), Span::of(&b));
        assert!(a.is_within(&x.interval()) && a.plus(&b).is_within(&x.plus(y).interval()));
        assert!(
            a.times(&b).is_within(&x.times(y).interval())
                && Curve::Power(2).image(&a).is_within(&x.square().interval())
        );
        assert!(y.0 <= 0.0 && y.1 >= 0.0 || a.times(&b.reciprocal()).is_within(&x.over(y).interval()));
        assert!(Curve::Root(2).image(&a.abs()).is_within(&Span::of(&a.abs()).sqrt().interval()));
    }
}
