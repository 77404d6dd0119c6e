use crate::oracle::{self, Real};
use crate::sample::{double, repeat};
use isat3_interval::round::*;
use isat3_interval::{Binary, Unary};

const INF: f64 = f64::INFINITY;

fn rounded(real: Real) -> (f64, (f64, bool)) {
    let best = real.enclosure();
    (best.lo, (best.hi, best.is_point()))
}

#[test]
fn operations_give_the_nearest_double_and_know_if_it_is_exact() {
    repeat(200_000, |rng| {
        let (a, b) = (double(rng), double(rng));
        assert_eq!((add_down(a, b), add_up_exact(a, b)), rounded(oracle::sum(a, b)), "{a:e} + {b:e}");
        assert_eq!((sub_down(a, -b), sub_up(a, -b)), (add_down(a, b), add_up(a, b)));
        let product = oracle::binary(Binary::Mul, a, b).unwrap();
        assert_eq!((mul_down(a, b), mul_up_exact(a, b)), rounded(product), "{a:e} * {b:e}");
        if let Some(quotient) = oracle::binary(Binary::Div, a, b) {
            assert_eq!((div_down(a, b), div_up_exact(a, b)), rounded(quotient), "{a:e} / {b:e}");
        }
        let root = oracle::unary(Unary::Root(2), a.abs()).unwrap().enclosure();
        assert_eq!((sqrt_down(a.abs()), sqrt_up(a.abs())), (root.lo, root.hi), "sqrt {a:e}");
    });
}

#[test]
fn infinite_operands() {
    assert_eq!(add_up_exact(-INF, 1.0), (-INF, true));
    assert_eq!((add_down(INF, -INF), add_up(INF, -INF)), (-INF, INF));
    assert_eq!(mul_up_exact(0.0, -INF), (0.0, true));
    assert_eq!(mul_up_exact(2.0, -INF), (-INF, true));
    assert_eq!(div_up_exact(3.0, INF), (0.0, true));
    assert_eq!(div_up_exact(-INF, 3.0), (-INF, true));
    assert_eq!((div_down(INF, INF), div_up(0.0, 0.0)), (-INF, INF));
    assert_eq!((sqrt_down(INF), sqrt_up(INF)), (INF, INF));
}
