use crate::sample::repeat;
use fastrand::Rng;
use isat3_interval::{Binary, IntRange, LIMIT, Unary};
use rug::{Integer, ops::Pow};

const OPERATORS: [Binary; 3] = [Binary::Mul, Binary::Min, Binary::Max];

fn ranges(bound: i128) -> impl Iterator<Item = IntRange> {
    (-bound..=bound).flat_map(move |lo| (lo..=bound).map(move |hi| IntRange { lo, hi }))
}

fn hull(values: impl Iterator<Item = i128>) -> IntRange {
    values.fold(IntRange::EMPTY, |all, value| all.hull(IntRange::point(value)))
}

fn apply(f: Binary, a: i128, b: i128) -> i128 {
    f.at(a as f64, b as f64) as i128
}

#[test]
fn small_binary_ranges_exhaustively() {
    for (f, x) in OPERATORS.into_iter().flat_map(|f| ranges(4).map(move |x| (f, x))) {
        for y in ranges(4) {
            assert_eq!(f.int_image(x, y), hull((x.lo..=x.hi).flat_map(|a| (y.lo..=y.hi).map(move |b| apply(f, a, b)))));
            for z in ranges(6) {
                let best = hull((x.lo..=x.hi).filter(|&a| (y.lo..=y.hi).any(|b| z.contains(apply(f, a, b)))));
                let ours = f.int_left_preimage(z, x, y);
                let is_optimal = f != Binary::Mul || y.lo == y.hi;
                assert_eq!(if is_optimal { ours } else { ours.intersect(best) }, best, "{f:?} {z:?} {x:?} {y:?}");
                assert_eq!(f.int_right_preimage(z, y, x), ours);
            }
        }
    }
}

#[test]
fn small_unary_ranges_exhaustively() {
    for f in (0..6).map(Unary::Pow).chain([Unary::Abs]) {
        let at = |v: i128| f.at(v as f64) as i128;
        for x in ranges(4) {
            assert_eq!(f.int_image(x), hull((x.lo..=x.hi).map(at)));
            for z in ranges(33) {
                let best = hull((x.lo..=x.hi).filter(|&v| z.contains(at(v))));
                assert_eq!(f.int_preimage(z, x), best, "{f:?} {z:?} {x:?}");
            }
        }
    }
}

fn huge(rng: &mut Rng) -> Integer {
    let magnitude =
        (Integer::from(if rng.bool() { 1 } else { rng.u32(..) }) << rng.u32(..132) >> rng.u32(..32)) + rng.i32(-1..=1);
    if rng.bool() { magnitude } else { -magnitude }
}

fn saturate(value: &Integer) -> i128 {
    value.to_i128().unwrap_or(if value.is_negative() { i128::MIN } else { i128::MAX })
}

fn around(rng: &mut Rng, value: &Integer) -> IntRange {
    let value = saturate(value);
    let [a, b] = [(); 2].map(|()| if rng.bool() { value } else { saturate(&huge(rng)) });
    IntRange { lo: a.min(value), hi: b.max(value) }
}

#[test]
fn huge_and_unbounded_ranges_keep_a_planted_solution() {
    repeat(50_000, |rng| {
        let (a, b) = (huge(rng), huge(rng));
        let (x, y) = (around(rng, &a), around(rng, &b));
        let values = [a.clone() * &b, a.clone().min(b.clone()), a.clone().max(b.clone())];
        for (f, value) in OPERATORS.into_iter().zip(values) {
            let z = around(rng, &value);
            assert!(f.int_image(x, y).contains(saturate(&value)), "{f:?} {x:?} {y:?}");
            assert!(f.int_left_preimage(z, x, y).contains(saturate(&a)), "{f:?} {z:?} {x:?} {y:?}");
        }
        let n = rng.u32(1..9);
        let (f, power) = (Unary::Pow(n), a.clone().pow(n));
        assert!(f.int_image(x).contains(saturate(&power)), "{f:?} {x:?}");
        assert!(f.int_preimage(around(rng, &power), x).contains(saturate(&a)), "{f:?} {x:?}");
        if let Some(power) = power.abs().to_i128().filter(|power| (2..LIMIT - 1).contains(power)) {
            let root = |z| f.int_preimage(IntRange::point(z), IntRange::new(0, LIMIT));
            assert_eq!(root(power), IntRange::point(saturate(&a).abs()));
            assert!(n == 1 || (root(power - 1).is_empty() && root(power + 1).is_empty()), "{f:?} {power}");
        }
    });
}

#[test]
fn gaps_and_clamping() {
    let range = IntRange::new;
    assert_eq!(Binary::Mul.int_left_preimage(range(7, 9), range(-2, 100), range(-3, 2)), range(4, 9));
    assert_eq!(Binary::Mul.int_left_preimage(range(1, LIMIT), range(0, LIMIT), IntRange::ENTIRE), range(1, LIMIT));
    assert_eq!(Unary::Pow(u32::MAX).int_image(range(2, 3)), IntRange { lo: LIMIT - 1, hi: LIMIT });
    assert_eq!(Unary::Pow(u32::MAX).int_preimage(range(-9, 9), IntRange::ENTIRE), range(-1, 1));
}
