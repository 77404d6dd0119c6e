use crate::oracle::{self, valid};
use crate::sample::{around, member_and_interval, repeat, set};
use fastrand::Rng;
use isat3_interval::{Binary, Interval};

const OPERATORS: [Binary; 4] = [Binary::Mul, Binary::Div, Binary::Min, Binary::Max];

#[test]
fn narrowing_keeps_a_planted_solution() {
    repeat(60_000, |rng| {
        let ((a, x), (b, y)) = (member_and_interval(rng), member_and_interval(rng));
        assert!(oracle::sum(a, b).is_in(valid(x + y)) && oracle::sum(a, -b).is_in(valid(x - y)), "{x:?} {y:?}");
        assert!(x.contains(x.midpoint()), "{x:?}");
        for f in OPERATORS {
            let Some(value) = oracle::binary(f, a, b) else { continue };
            assert!(value.is_in(valid(f.image(x, y))), "{f:?} {x:?} {y:?}");
            let z = around(rng, value.enclosure());
            let (left, right) = (valid(f.left_preimage(z, x, y)), valid(f.right_preimage(z, x, y)));
            assert!(left.contains(a) && left.is_subset_of(x), "{f:?} {z:?} {x:?} {y:?}");
            assert!(right.contains(b) && right.is_subset_of(y), "{f:?} {z:?} {x:?} {y:?}");
        }
    });
}

fn small(rng: &mut Rng) -> Interval {
    let ends = [-f64::INFINITY, -2.0, -1.0, 0.0, 1.0, 2.0, f64::INFINITY];
    let closed = Interval::closed(ends[rng.usize(..5)], ends[rng.usize(2..7)]);
    Interval { lo_open: closed.lo_open || rng.bool(), hi_open: closed.hi_open || rng.bool(), ..closed }
}

/// A preimage's end is closed exactly if it is a solution, as the image of that single point tells.
#[test]
fn preimages_of_small_intervals_have_exact_ends() {
    repeat(40_000, |rng| {
        let (f, z, x, y) = (OPERATORS[rng.usize(..4)], small(rng), small(rng), small(rng));
        let check = |narrowed: Interval, image_at: &dyn Fn(Interval) -> Interval| {
            if narrowed.is_empty() {
                return;
            }
            let step = 1.0 / 1024.0;
            for (end, open, inward) in [(narrowed.lo, narrowed.lo_open, step), (narrowed.hi, narrowed.hi_open, -step)] {
                let solution = Interval::point(if open { end + inward } else { end }.clamp(-1024.0, 1024.0));
                assert!(!image_at(solution).intersect(z).is_empty(), "{f:?} {z:?} {x:?} {y:?}: {narrowed:?}");
            }
        };
        check(f.left_preimage(z, x, y), &|v| f.image(v, y));
        check(f.right_preimage(z, x, y), &|v| f.image(x, v));
    });
}

#[test]
fn strict_ends_and_gaps() {
    let factor = |z, x, y| Binary::Mul.left_preimage(set(z), set(x), set(y));
    assert_eq!(factor("[0, 0]", "[-5, 5]", "(0, inf)"), set("[0, 0]"));
    assert_eq!(factor("(0, inf)", "[0, 5]", "(-inf, inf)"), set("(0, 5]"));
    assert_eq!(factor("[4, 8]", "[-1, 9]", "[-2, 2]"), set("[2, 9]"));
    assert_eq!(set("[0, 1)") * set("(2, 3]"), set("[0, 3)"));
    assert_eq!(set("(0, 1]") * set("(0, inf)"), set("(0, inf)"));
    assert_eq!(set("[0, 0]") * Interval::ENTIRE, set("[0, 0]"));
    assert_eq!(set("(-2, 1]") * set("[-1, 2]"), set("(-4, 2]"));
    assert_eq!(set("(0, 1]") + set("[1, 2]"), set("(1, 3]"));
    assert_eq!(Binary::Div.image(set("[1, 2]"), set("[0, inf)")), set("(0, inf)"));
    assert_eq!(Binary::Div.image(set("[1, 2]"), set("[0, 0]")), Interval::EMPTY);
    assert_eq!(Binary::Min.image(set("(0, 1)"), set("[0, 1]")), set("[0, 1)"));
}
