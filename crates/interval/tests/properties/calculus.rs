use crate::oracle::{unary_with, valid};
use crate::sample::{function, member_and_interval, repeat, set};
use isat3_interval::{Interval, Unary};
use rug::Float;

const PRECISION: u32 = 400;

fn value(f: Unary, x: f64) -> Float {
    unary_with(PRECISION, f, x).unwrap().floor
}

/// Allows for the oracle's own error, which is relative to `scale`.
fn nearly_in(value: &Float, scale: Float, set: Interval) -> bool {
    let slack = scale.abs() >> (PRECISION - 100);
    value.clone() + &slack >= set.lo && value.clone() - slack <= set.hi
}

#[test]
fn linear_enclosures_hold() {
    repeat(20_000, |rng| {
        let (f, (member, x)) = (function(rng), member_and_interval(rng));
        let Some((slope, offset)) = f.linear_enclosure(x) else {
            return assert!(!x.is_bounded() || f.at(x.lo).is_nan(), "{f:?} {x:?}");
        };
        assert!(slope.is_finite() && valid(offset).width() <= f.image(x).width(), "{f:?} {x:?}");
        for v in [member, x.lo, x.hi, x.midpoint()].into_iter().filter(|&v| x.contains(v)) {
            let exact = value(f, v);
            let rest = exact.clone() - Float::with_val(PRECISION, slope) * v;
            assert!(exact.is_infinite() || nearly_in(&rest, exact, offset), "{f:?} {v:e} {x:?}: {slope:e} {offset:?}");
        }
    });
}

#[test]
fn linear_enclosures_are_tight() {
    repeat(3_000, |rng| {
        let (f, start) = (function(rng), rng.f64() * 12.0 - 6.0);
        let x = Interval::closed(start, start + 0.01 + rng.f64());
        let Some((slope, offset)) = f.linear_enclosure(x) else { return };
        let curvature = f.second_derivative(x);
        if matches!(f, Unary::Pow(9..) | Unary::Root(9..)) {
            return;
        }
        let rests = (0..=200).map(|i| x.lo + x.width() * f64::from(i) / 200.0).map(|v| f.at(v) - slope * v);
        let seen = rests.fold(Interval::EMPTY, |all, rest| all.hull(Interval::point(rest))).width();
        let bends_one_way = curvature.lo >= 0.0 || curvature.hi <= 0.0;
        let allowed = if bends_one_way { 1.01 * seen } else { curvature.width() * x.width().powi(2) / 8.0 };
        assert!(offset.width() <= allowed + 1e-8, "{f:?} {x:?}: {offset:?}, not {allowed}");
    });
    assert_eq!(Unary::Pow(2).linear_enclosure(set("[1, 3]")), Some((4.0, set("[-4, -3]"))));
    assert_eq!(Unary::Abs.linear_enclosure(set("[-1, 3]")), Some((0.5, set("[0, 1.5]"))));
    assert_eq!(Unary::Root(2).linear_enclosure(set("[0, 4]")), Some((0.5, set("[0, 0.5]"))));
}

/// By the mean value theorem, a divided difference is a derivative somewhere in between.
#[test]
fn derivatives_enclose_divided_differences() {
    repeat(10_000, |rng| {
        let (f, a) = (function(rng), (rng.f64() - 0.5) * 2f64.powi(rng.i32(-10..8)));
        let step = (0.5 + rng.f64()) * 2f64.powi(rng.i32(-30..2));
        let (b, c) = (a + step, a + 2.0 * step);
        let x = Interval::closed(a, c);
        let (first, second) = (valid(f.derivative(x)), valid(f.second_derivative(x)));
        if f.at(a).is_nan() {
            return assert_eq!((first, second), (Interval::ENTIRE, Interval::ENTIRE));
        }
        let gap = |u: f64, v: f64| Float::with_val(PRECISION, v) - u;
        let quotient = |u, v| (value(f, v) - value(f, u)) / gap(u, v);
        let bend = (quotient(b, c) - quotient(a, b)) / gap(a, c) * 2u32;
        if bend.to_f64().is_finite() {
            assert!(nearly_in(&quotient(a, c), value(f, a), first), "{f:?} {x:?}: {first:?}");
            assert!(nearly_in(&bend, value(f, a), second), "{f:?} {x:?}: {second:?}");
        }
        for (rough, enclosure) in
            [(f.at(a), f.image(Interval::point(a))), (f.slope_at(a), f.derivative(Interval::point(a)))]
        {
            let error = (rough - enclosure.lo).abs().max((rough - enclosure.hi).abs());
            assert!(rough.abs() > 1e300 || error <= 1e-5 * rough.abs() + 1e-290, "{f:?} {a}: {rough} {enclosure:?}");
        }
    });
}
