//! Integer narrowing for `z = f(x)`: the smallest range possible, up to clamping.

use super::{IntRange, LIMIT};
use crate::Unary;

impl Unary {
    /// The smallest range that holds every value. Functions other than `Abs` and `Pow` give every integer.
    pub fn int_image(self, x: IntRange) -> IntRange {
        if x.is_empty() {
            return IntRange::EMPTY;
        }
        let x = x.clamped();
        match self {
            Self::Abs => abs(x),
            Self::Pow(0) => IntRange::point(1),
            Self::Pow(n) => {
                let base = if n.is_multiple_of(2) { abs(x) } else { x };
                IntRange::new(base.lo.saturating_pow(n), base.hi.saturating_pow(n))
            }
            _ => IntRange::ENTIRE,
        }
    }

    /// The smallest range that holds the members of `x` with a value in `z`. Other functions leave `x` as it is.
    pub fn int_preimage(self, z: IntRange, x: IntRange) -> IntRange {
        let z = z.clamped();
        let with_abs_in = |magnitudes: IntRange| x.intersect(magnitudes).hull(x.intersect(-magnitudes));
        match self {
            Self::Abs => with_abs_in(z.intersect(IntRange::at_least(0))),
            Self::Pow(0) if !z.contains(1) => IntRange::EMPTY,
            Self::Pow(n @ 1..) if n.is_multiple_of(2) => with_abs_in(roots(z.intersect(IntRange::at_least(0)), n)),
            Self::Pow(n @ 1..) => x.intersect(roots(z, n)),
            _ => x.clamped(),
        }
    }
}

fn abs(x: IntRange) -> IntRange {
    IntRange::new(x.lo.max(-x.hi).max(0), x.hi.max(-x.lo))
}

/// The integers between the sign-keeping roots of the ends of `z`.
fn roots(z: IntRange, degree: u32) -> IntRange {
    if z.is_empty() {
        return IntRange::EMPTY;
    }
    let greatest = |power: i128| match power {
        LIMIT => LIMIT,
        0.. => floor_root(power, degree),
        _ => -floor_root(-power - 1, degree) - 1,
    };
    IntRange::new(-greatest(-z.lo), greatest(z.hi))
}

/// The root of `0 <= power < LIMIT`, rounded down.
fn floor_root(power: i128, degree: u32) -> i128 {
    let mut root = match (degree, u64::try_from(power)) {
        (1, _) => return power,
        (2, Ok(small)) => return i128::from(small.isqrt()),
        (2, Err(_)) => return power.isqrt(),
        // The root is below 2^42, so the estimate is off by at most 1.
        (_, small) => {
            let power = small.map_or_else(|_| power as f64, |small| small as f64);
            i128::from(power.powf(1.0 / f64::from(degree)) as u64)
        }
    };
    while root.saturating_pow(degree) > power {
        root -= 1;
    }
    while (root + 1).saturating_pow(degree) <= power {
        root += 1;
    }
    root
}
