//! The IEEE rules: points against exact rationals and the hardware, ranges exhaustively on a tiny format.

use isat3_interval::float::{
    FloatKind, FloatRule, ranks_of_reals, reals_of_ranks, reals_rounding_to, rounded_ranks, value_of_rank,
};
use isat3_interval::{IntRange, Interval, LIMIT};
use isat3_term::{FloatValue, Format, Rounding};
use rug::Rational;

const MODES: [Rounding; 5] =
    [Rounding::NearestEven, Rounding::NearestAway, Rounding::Up, Rounding::Down, Rounding::TowardZero];

fn rules(format: Format) -> impl Iterator<Item = FloatRule> {
    use FloatKind::*;
    let kinds =
        [Add, Mul, Div, Square, Sqrt, RoundToIntegral, FromFloat(Format::new(3, 2).unwrap()), FromInteger, ToInteger];
    kinds.into_iter().flat_map(move |kind| MODES.map(|rounding| FloatRule { kind, format, rounding }))
}

/// The result from exact arithmetic, where the operands are finite and the exact result is not zero.
fn exact_result(rule: FloatRule, x: i128, y: i128) -> Option<i128> {
    let source = if let FloatKind::FromFloat(source) = rule.kind { source } else { rule.format };
    let value = |rank: i128| {
        FloatValue { format: source, rank: Some(rank.clamp(!source.infinity(), source.infinity())) }.to_rational()
    };
    let exact = match rule.kind {
        FloatKind::Add => value(x)? + value(y)?,
        FloatKind::Mul => value(x)? * value(y)?,
        FloatKind::Div => value(x)? / value(y).filter(|divisor| *divisor != 0)?,
        FloatKind::Square => value(x)?.square(),
        FloatKind::Sqrt => rug::Float::with_val(400, value(x)?).sqrt().to_rational()?,
        FloatKind::RoundToIntegral => rule.rounding.to_integer(&value(x)?).into(),
        FloatKind::FromFloat(_) => value(x)?,
        FloatKind::FromInteger => Rational::from(x),
        FloatKind::ToInteger => {
            return rule.rounding.to_integer(&value(x)?).to_i128().filter(|whole| whole.abs() < LIMIT);
        }
    };
    (exact != 0).then(|| FloatValue::round(rule.format, &exact, rule.rounding).rank)?
}

#[test]
fn points_agree_with_exact_arithmetic() {
    let mut random = fastrand::Rng::with_seed(3);
    for format in [Format::new(2, 3).unwrap(), Format::new(5, 11).unwrap(), Format::SINGLE, Format::DOUBLE] {
        for rule in rules(format) {
            for _ in 0..600 {
                let x = random.i128(!format.infinity()..=format.infinity());
                let near = (x + (random.i128(-40..40) << random.u32(..format.precision())))
                    .clamp(!format.infinity(), format.infinity());
                let y = [near, !near, random.i128(!format.infinity()..=format.infinity())][random.usize(..3)];
                if let Some(wanted) = exact_result(rule, x, y) {
                    assert_eq!(rule.at(x, y), Some(wanted), "{rule:?} {x} {y}");
                }
            }
        }
    }
}

#[test]
fn special_values_agree_with_the_hardware() {
    // This mode takes the software path, and differs from the hardware's only on ties, which do not occur here.
    let (format, rounding) = (Format::DOUBLE, Rounding::NearestAway);
    let values = [0.0, 1.0, 4.0, f64::MAX, f64::INFINITY].into_iter().flat_map(|value| [value, -value]);
    let rank = |value: f64| FloatValue::from_bits(format, value.to_bits().into()).rank;
    for (x, y) in values.clone().flat_map(|x| values.clone().map(move |y| (x, y))) {
        for (kind, wanted) in
            [(FloatKind::Add, x + y), (FloatKind::Mul, x * y), (FloatKind::Div, x / y), (FloatKind::Sqrt, x.sqrt())]
        {
            assert_eq!(
                FloatRule { kind, format, rounding }.at(rank(x).unwrap(), rank(y).unwrap()),
                rank(wanted),
                "{kind:?} {x} {y}"
            );
        }
    }
}

fn all_ranges(top: i128) -> Vec<IntRange> {
    (!top..=top).flat_map(|lo| (lo..=top).map(move |hi| IntRange { lo, hi })).collect()
}

fn contains(range: IntRange, value: i128) -> bool {
    (range.lo..=range.hi).contains(&value)
}

#[test]
fn narrowing_keeps_every_solution_and_images_are_tight() {
    let format = Format::new(2, 2).unwrap();
    let (ranges, mut random) = (all_ranges(format.infinity()), fastrand::Rng::with_seed(4));
    for rule in rules(format) {
        for (&x, &y) in ranges
            .iter()
            .flat_map(|x| ranges[..if rule.is_binary() { ranges.len() } else { 20 }].iter().map(move |y| (x, y)))
        {
            let is_defined = |a: &i128| rule.kind != FloatKind::ToInteger || value_of_rank(format, *a).is_finite();
            let pairs = (x.lo..=x.hi).filter(is_defined).flat_map(|a| (y.lo..=y.hi).map(move |b| (a, b)));
            let solutions: Vec<_> = pairs.filter_map(|(a, b)| Some((rule.at(a, b)?, a, b))).collect();
            let results = || solutions.iter().map(|solution| solution.0);
            if let Some((lo, hi)) = results().min().zip(results().max()) {
                let image = rule.image(x, y);
                assert_eq!((image.lo, image.hi), (lo, hi), "{rule:?} {x:?} {y:?}");
            }
            let z = ranges[random.usize(..ranges.len())];
            let (left, right) =
                (rule.left_preimage(z, x, y), if rule.is_binary() { rule.right_preimage(z, x, y) } else { y });
            for &(_, a, b) in solutions.iter().filter(|solution| contains(z, solution.0)) {
                assert!(contains(left, a) && contains(right, b), "{rule:?} {z:?} {x:?} {y:?} loses {a} {b}");
            }
        }
    }
}

#[test]
fn backward_addition_knows_absorption() {
    let rule = FloatRule { kind: FloatKind::Add, format: Format::SINGLE, rounding: Rounding::NearestEven };
    let point = |value: f32| IntRange { lo: value.to_bits().into(), hi: value.to_bits().into() };
    let addend = rule.right_preimage(point(16777216.0), point(16777216.0), IntRange { lo: -LIMIT, hi: LIMIT });
    assert_eq!([addend.lo, addend.hi].map(|rank| value_of_rank(Format::SINGLE, rank)), [-0.5, 1.0]);
}

#[test]
fn conversions_with_reals_keep_every_solution() {
    let format = Format::new(2, 2).unwrap();
    for (ranks, sixteenths) in
        all_ranges(format.infinity()).into_iter().flat_map(|ranks| (-80..80).map(move |value| (ranks, value)))
    {
        let (value, exact) = (f64::from(sixteenths) / 16.0, Rational::from((sixteenths, 16)));
        for rounding in MODES {
            let rounded = FloatValue::round(format, &exact, rounding);
            let (rank, around) = (rounded.rank.unwrap(), Interval::closed(value, value + 0.5));
            assert!(contains(rounded_ranks(format, rounding, around), rank));
            assert!(!contains(ranks, rank) || reals_rounding_to(format, ranks).contains(value), "{ranks:?} {value}");
            if contains(ranks, rank) && rounded.to_rational() == Some(exact.clone()) {
                assert!(
                    reals_of_ranks(format, ranks).contains(value)
                        && contains(ranks_of_reals(format, around, ranks), rank)
                );
            }
        }
    }
}
