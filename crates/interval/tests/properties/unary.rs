use crate::oracle::{self, is_tight, valid};
use crate::sample::{around, double, function, member_and_interval, repeat, set};
use isat3_interval::{Interval, Unary};
use rug::{Float, float::Constant};

#[test]
fn values_are_tight_and_exact_where_they_are_doubles() {
    repeat(150_000, |rng| {
        let (f, x) = (function(rng), double(rng));
        let image = valid(f.image(Interval::point(x)));
        let Some(value) = oracle::unary(f, x) else {
            return assert!(image.is_empty() && f.at(x).is_nan(), "{f:?} {x:e}");
        };
        let best = value.enclosure();
        let ulps = if matches!(f, Unary::Pow(3 | 4) | Unary::Root(4..)) { 6 } else { 1 };
        assert!(value.is_in(image) && is_tight(image, best, ulps), "{f:?} {x:e}: {image:?}, not {best:?}");
        assert_eq!(image.is_point(), best.is_point(), "{f:?} {x:e}");
    });
}

#[test]
fn narrowing_keeps_a_planted_solution() {
    repeat(150_000, |rng| {
        let (f, (member, x)) = (function(rng), member_and_interval(rng));
        let image = valid(f.image(x));
        let Some(value) = oracle::unary(f, member) else { return };
        assert!(value.is_in(image), "{f:?} {member:e} {x:?}: {image:?}");
        let z = around(rng, value.enclosure());
        let narrowed = valid(f.preimage(z, x));
        assert!(narrowed.contains(member) && narrowed.is_subset_of(x), "{f:?} {member:e} {z:?} {x:?}: {narrowed:?}");
    });
}

/// The solutions of `f(v) = level` in the periods around `x`, each between two neighbouring doubles.
fn crossings(f: Unary, level: f64, x: Interval) -> Vec<Interval> {
    let pi = Float::with_val(200, Constant::Pi);
    let level = Float::with_val(200, level);
    let first = if f == Unary::Sin { level.asin() } else { level.acos() };
    let second = if f == Unary::Sin { pi.clone() - &first } else { -first.clone() };
    let period = |v: f64| (v / std::f64::consts::TAU) as i64;
    (period(x.lo) - 5..=period(x.hi) + 5)
        .flat_map(|k| [&first, &second].map(|angle| pi.clone() * (2 * k) + angle))
        .map(|floor| oracle::Real { exact: floor.is_zero(), floor }.enclosure())
        .collect()
}

#[test]
fn wave_preimages_end_at_the_outermost_crossings() {
    repeat(4_000, |rng| {
        let f = if rng.bool() { Unary::Sin } else { Unary::Cos };
        let start = (rng.f64() - 0.5) * 10f64.powi(rng.i32(0..10));
        let x = Interval::closed(start, start + rng.f64() * 30.0);
        let level =
            [1.0, 1.0 - 1e-15, 1e-20, rng.f64(), rng.f64()][rng.usize(..5)] * if rng.bool() { 1.0 } else { -1.0 };
        let best = crossings(f, level, x).into_iter().fold(Interval::EMPTY, |all, one| all.hull(one.intersect(x)));
        let narrowed = f.preimage(Interval::point(level), x);
        let case = format!("{f:?} {level:e} {x:?}: {narrowed:?}, not {best:?}");
        assert!(
            narrowed.lo <= best.lo && best.hi <= narrowed.hi && is_tight(narrowed, best, 6) || narrowed == best,
            "{case}"
        );
    });
}

#[test]
fn wave_images_reach_exactly_the_extrema_inside() {
    repeat(6_000, |rng| {
        let (f, start) = (if rng.bool() { Unary::Sin } else { Unary::Cos }, double(rng));
        let end = if rng.bool() { start.next_up() } else { start + rng.f64() * 8.0 };
        if start.abs() > 1e17 {
            return;
        }
        let x = Interval::closed(start, end);
        let at = |v| oracle::unary(f, v).unwrap().enclosure();
        let is_reached = |&level: &f64| crossings(f, level, x).iter().any(|crossing| crossing.is_subset_of(x));
        let extrema = [-1.0, 1.0].into_iter().filter(is_reached).map(Interval::point);
        let (best, image) = (extrema.fold(at(start).hull(at(end)), Interval::hull), f.image(x));
        assert!(best.is_subset_of(image) && is_tight(image, best, 1), "{f:?} {x:?}: {image:?}, not {best:?}");
    });
}

#[test]
fn strict_ends_of_images() {
    use Unary::*;
    for (f, x, image) in [
        (Exp, "(-inf, 0)", "(0, 1)"),
        (Exp, "[-1e9, 1e9]", "(0, inf)"),
        (Exp2, "[-1074, 10)", "[5e-324, 1024)"),
        (Log10, "[-5, 1000]", "(-inf, 3]"),
        (Pow(2), "(-3, 2]", "[0, 9)"),
        (Pow(3), "(-3, 2]", "(-27, 8]"),
        (Pow(0), "(-inf, inf)", "[1, 1]"),
        (Pow(u32::MAX), "[-1, 2]", "[-1, inf)"),
        (Root(4), "[-1, 81)", "[0, 3)"),
        (Root(5), "(-32, inf)", "(-2, inf)"),
        (Sin, "(0, 3]", "(0, 1]"),
        (Cos, "(0, 4]", "[-1, 1)"),
        (Cos, "[-4, 0)", "[-1, 1)"),
    ] {
        assert_eq!(f.image(set(x)), set(image), "{f:?} {x}");
    }
}

#[test]
fn strict_ends_of_preimages() {
    use Unary::*;
    for (f, z, x, narrowed) in [
        (Exp, "(-inf, 0]", "(-inf, inf)", Interval::EMPTY),
        (Log, "(-inf, 0)", "(-inf, inf)", set("(0, 1)")),
        (Pow(2), "(4, 9]", "[-2, 5]", set("(2, 3]")),
        (Root(2), "[-3, 2)", "[-9, 9]", set("[0, 4)")),
        (Abs, "(0, 1]", "[0, 5]", set("(0, 1]")),
        (Sin, "[0, 0]", "[-3, 3]", set("[0, 0]")),
        (Sin, "(0, 1]", "[-3, 3]", set("(0, 3]")),
        (Sin, "[0, 0]", "(0, 3]", Interval::EMPTY),
        (Sin, "(1, 2]", "(-inf, inf)", Interval::EMPTY),
        (Sin, "[0.5, 0.5]", "[1e300, 1e300]", Interval::EMPTY),
        (Cos, "[1, 1]", "[-6, 6]", set("[0, 0]")),
        (Cos, "[1, 1]", "(0, 6]", Interval::EMPTY),
        (Cos, "[-1, 1)", "[0, 6]", set("(0, 6]")),
    ] {
        assert_eq!(f.preimage(set(z), set(x)), narrowed, "{f:?} {z} {x}");
    }
}
