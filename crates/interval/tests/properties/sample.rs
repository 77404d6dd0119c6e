//! Hostile doubles, and intervals around them.

use fastrand::Rng;
use isat3_interval::{Interval, Unary};
use std::f64::consts::FRAC_PI_2;

/// Runs `case` with one generator. `PROPERTY_SCALE` multiplies the count, for a longer run.
pub fn repeat(count: u32, mut case: impl FnMut(&mut Rng)) {
    let scale = std::env::var("PROPERTY_SCALE").map_or(1, |text| text.parse().expect("a whole number"));
    let mut rng = Rng::with_seed(1788);
    (0..count * scale).for_each(|_| case(&mut rng));
}

pub fn function(rng: &mut Rng) -> Unary {
    use Unary::*;
    let n = match rng.u8(..8) {
        0 => u32::MAX - rng.u32(..2),
        1 => rng.u32(1..2000),
        _ => rng.u32(1..8),
    };
    let all = [Abs, Pow(n), Pow(n - 1), Root(n), Root(n), Exp, Exp2, Exp10, Log, Log2, Log10, Sin, Sin, Cos, Cos, Atan];
    all[rng.usize(..all.len())]
}

/// A finite double.
pub fn double(rng: &mut Rng) -> f64 {
    // The last one is the double nearest to a multiple of pi/2.
    let special =
        [0.0, 0.0, 1.0, f64::MAX, f64::MIN_POSITIVE, 709.782712893384, 745.1332191019411, 5.319372648326541e255];
    let x = match rng.u8(..12) {
        0 => special[rng.usize(..special.len())],
        1 => f64::from_bits(rng.u64(..1 << 52) >> rng.u32(..52)),
        2 | 3 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        4 => f64::from_bits(rng.u64(..2047) << 52),
        5 => (rng.u64(..) >> rng.u32(10..64)) as f64 * FRAC_PI_2,
        6 => f64::from(rng.u8(..12)).powi(rng.i32(0..24)),
        7 => f64::from(rng.u8(..16)) / 4.0,
        8 => rng.f64() * 1100.0,
        9 => rng.f64() * 2f64.powi(rng.i32(-60..60)),
        _ => rng.f64() * 8.0,
    };
    let x = if rng.u8(..4) == 0 { f64::from_bits((x.to_bits() + rng.u64(..5)).saturating_sub(2)) } else { x };
    x.min(f64::MAX) * if rng.bool() { 1.0 } else { -1.0 }
}

/// Loosens the ends of a nonempty `core` at random, often not at all.
pub fn around(rng: &mut Rng, core: Interval) -> Interval {
    let mut upper = |end: f64, open: bool| {
        let further = match rng.u8(..10) {
            0 => f64::INFINITY,
            1 => end.next_up(),
            2 | 3 => double(rng),
            4 => 0.0,
            5 => end + rng.f64() * 8.0,
            6 => end + rng.f64() * 0.1,
            _ => end,
        };
        if further > end { (further, further.is_infinite() || rng.bool()) } else { (end, open) }
    };
    let ((lo, lo_open), (hi, hi_open)) = (upper(-core.lo, core.lo_open), upper(core.hi, core.hi_open));
    Interval { lo: -lo, hi, lo_open, hi_open }
}

pub fn member_and_interval(rng: &mut Rng) -> (f64, Interval) {
    let member = double(rng);
    (member, around(rng, Interval::point(member)))
}

/// Reads `[0, 1)` and the like.
pub fn set(text: &str) -> Interval {
    let (lo, hi) = text[1..text.len() - 1].split_once(", ").unwrap();
    Interval {
        lo: lo.parse().unwrap(),
        hi: hi.parse().unwrap(),
        lo_open: text.starts_with('('),
        hi_open: text.ends_with(')'),
    }
}
