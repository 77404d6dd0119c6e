//! inari gives the tightest closed enclosures: ours must hold them, and be at most a few doubles wider.

use crate::oracle::is_tight;
use crate::sample::{member_and_interval, repeat};
use isat3_interval::{Binary, Interval, Unary};

fn theirs(x: Interval) -> inari::Interval {
    inari::interval!(x.lo, x.hi).unwrap()
}

fn agrees(ours: Interval, best: inari::Interval, ulps: u32) -> bool {
    if best.is_empty() || ours.is_empty() {
        return best.is_empty() && ours.is_empty();
    }
    best.subset(theirs(ours)) && is_tight(ours, Interval::closed(best.inf(), best.sup()), ulps)
}

#[test]
fn images_agree() {
    repeat(20_000, |rng| {
        let [x, y] = [(); 2].map(|()| member_and_interval(rng).1).map(|x| Interval::closed(x.lo, x.hi));
        let (a, b) = (theirs(x), theirs(y));
        for (ours, best) in [(x + y, a + b), (x - y, a - b), (x * y, a * b), (Binary::Div.image(x, y), a / b)] {
            assert!(agrees(ours, best, 0), "{x:?} {y:?}: {ours:?}, not {best:?}");
        }
        for (f, best, ulps) in [
            (Unary::Abs, a.abs(), 0),
            (Unary::Pow(2), a.sqr(), 0),
            (Unary::Pow(3), a.powi(3), 3),
            (Unary::Pow(6), a.powi(6), 1),
            (Unary::Root(2), a.sqrt(), 0),
            (Unary::Exp, a.exp(), 1),
            (Unary::Log, a.ln(), 1),
        ] {
            assert!(agrees(f.image(x), best, ulps), "{f:?} {x:?}: {:?}, not {best:?}", f.image(x));
        }
        // Near an extremum inari's waves are the wider ones, so they bound ours from outside only.
        for (f, outer) in [(Unary::Sin, a.sin()), (Unary::Cos, a.cos())] {
            assert!(is_tight(f.image(x), Interval::closed(outer.inf(), outer.sup()), 1), "{f:?} {x:?}");
        }
    });
}
