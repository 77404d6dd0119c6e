//! Functions of one argument, and how far they stray from a line.
//!
//! `f(x) - slope * x` is strictly monotone between its turning points, so its extremes are there or at the ends.

use std::cmp::Ordering;

use isat3_term::Function;
use rug::float::Constant;
use rug::ops::{Pow, PowAssignRound};
use rug::{Float, Integer, Rational};

use super::rounded::{self, PRECISION, REACH, direction, rising};
use super::{End, Interval};

/// A longer power is rounded.
const LONGEST_EXACT_POWER: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    Abs,
    /// The exponent is at least 2, like the degree of a root.
    Power(u32),
    Root(u32),
    Function(Function),
}

/// Encloses a turning point, and the function's value there.
type Turn = (Interval, Interval);

fn pi(precision: u32) -> Interval {
    let end =
        |is_upper| rounded::end(&Float::with_val_round(precision, Constant::Pi, direction(is_upper)).0, is_upper, true);
    Interval([false, true].map(end))
}

/// The rounded image, with the ends that are known exactly put in.
fn sharpened(x: &Interval, exact: impl Fn(&Rational) -> Option<Rational>, rounded: impl Fn() -> Interval) -> Interval {
    let ends = x.0.each_ref().map(|end| end.as_ref().and_then(|end| Some(End::new(exact(&end.value)?, end.is_open))));
    if ends.iter().all(Option::is_some) { Interval(ends) } else { Interval(ends).intersect(&rounded()) }
}

/// An even power needs `x >= 0`.
fn power(x: &Interval, exponent: u32) -> Interval {
    let length = |value: &Rational| u64::from(value.numer().significant_bits() + value.denom().significant_bits());
    let exact = |value: &Rational| {
        (length(value) * u64::from(exponent) <= LONGEST_EXACT_POWER).then(|| Rational::from(value.pow(exponent)))
    };
    sharpened(x, exact, || rising(x, |value, round| value.pow_assign_round(exponent, round)))
}

/// An even root needs `x >= 0`.
fn root(x: &Interval, degree: u32) -> Interval {
    let whole = |value: &Integer| Some(value.clone().root_rem(Integer::new(), degree)).filter(|it| it.1 == 0);
    let exact = |value: &Rational| Some(Rational::from((whole(value.numer())?.0, whole(value.denom())?.0)));
    sharpened(x, exact, || rising(x, |value, round| value.root_round(degree, round)))
}

/// Beyond so many binary places, a sine or cosine is only known to be within its range.
fn magnitude(x: &Interval) -> Option<u32> {
    let bits = |end: &End| end.value.numer().significant_bits().saturating_sub(end.value.denom().significant_bits());
    Some(bits(x.end(false)?).max(bits(x.end(true)?))).filter(|&bits| bits < REACH as u32 / 2)
}

impl Curve {
    pub fn domain(self) -> Interval {
        match self {
            Curve::Root(degree) if degree % 2 == 0 => Interval::from_zero(false),
            Curve::Function(Function::Log | Function::Log2 | Function::Log10) => Interval::from_zero(true),
            _ => Interval::default(),
        }
    }

    pub fn is_rising(self) -> bool {
        match self {
            Curve::Power(exponent) => exponent % 2 == 1,
            _ => self != Curve::Abs && !self.is_wave(),
        }
    }

    fn is_wave(self) -> bool {
        matches!(self, Curve::Function(Function::Sin | Function::Cos))
    }

    /// `x` is not empty, and its closure is within that of the domain.
    pub fn image(self, x: &Interval) -> Interval {
        match self {
            Curve::Abs => x.abs(),
            Curve::Power(exponent) if exponent % 2 == 0 => power(&x.abs(), exponent),
            Curve::Power(exponent) => power(x, exponent),
            Curve::Root(degree) => root(x, degree),
            Curve::Function(Function::Exp) => rising(x, Float::exp_round),
            Curve::Function(Function::Exp2) => rising(x, Float::exp2_round),
            Curve::Function(Function::Exp10) => rising(x, Float::exp10_round),
            Curve::Function(Function::Log) => rising(x, Float::ln_round),
            Curve::Function(Function::Log2) => rising(x, Float::log2_round),
            Curve::Function(Function::Log10) => rising(x, Float::log10_round),
            Curve::Function(Function::Atan) => rising(x, Float::atan_round),
            Curve::Function(Function::Sin | Function::Cos) => self.deviation(&Rational::new(), x),
        }
    }

    /// The value, or at the border of the domain the limit.
    fn at(self, x: &Rational) -> Interval {
        let (point, range) = (Interval::point(x), Interval::closed(-1, 1));
        if !self.is_wave() {
            return self.image(&point);
        }
        let Some(magnitude) = magnitude(&point) else { return range };
        let mut value = Float::with_val(PRECISION + magnitude, x);
        // A wave moves no faster than its argument.
        let shift = value.to_rational().map_or(2.into(), |near| (near - x).abs());
        let error = match self {
            Curve::Function(Function::Sin) => value.sin_round(direction(false)),
            _ => value.cos_round(direction(false)),
        };
        let (lower, is_inexact) = (value.clone(), error != Ordering::Equal);
        if is_inexact {
            value.next_up();
        }
        let near = Interval([rounded::end(&lower, false, is_inexact), rounded::end(&value, true, is_inexact)]);
        // No rational but 0 is a multiple of half of pi.
        near.plus(&Interval::closed(-shift.clone(), shift)).intersect(&range.opened_if(*x != 0))
    }

    /// Encloses `f(x) - slope * x`, where `x` is not empty and is within the domain.
    pub fn deviation(self, slope: &Rational, x: &Interval) -> Interval {
        let (fall, at) = (-slope.clone(), |x: &Rational| self.at(x).plus(&Interval::point(-Rational::from(slope * x))));
        let turns = match self.turns(slope, x) {
            _ if *slope == 0 && !self.is_wave() => return self.image(x),
            Some(turns) => turns,
            None => return Interval::closed(-1, 1).plus(&x.scaled(&fall)),
        };
        let inner = turns.iter().filter(|turn| turn.0.meets(x)).map(|(place, value)| value.plus(&place.scaled(&fall)));
        let at_ends = x.0.iter().flatten().map(|end| at(&end.value).opened_if(end.is_open && self != Curve::Abs));
        let mut range = inner.chain(at_ends).reduce(|a, b| a.hull(&b)).unwrap_or_default();
        for is_upper in [false, true].into_iter().filter(|&is_upper| x.end(is_upper).is_none()) {
            range.0[usize::from(self.outgrows(slope, is_upper))] = None;
        }
        range
    }

    /// Whether the deviation rises as `x` goes to the infinity on this side. Only that of `Abs` can stay level.
    fn outgrows(self, slope: &Rational, is_upper: bool) -> bool {
        match self {
            Curve::Abs => {
                if is_upper {
                    *slope <= 1
                } else {
                    *slope >= -1
                }
            }
            Curve::Power(exponent) => is_upper || exponent % 2 == 0,
            Curve::Function(Function::Exp | Function::Exp2 | Function::Exp10) if is_upper => true,
            _ => is_upper == (*slope < 0),
        }
    }

    /// The points where the function crosses this slope. Nothing if a wave has too many.
    fn turns(self, slope: &Rational, x: &Interval) -> Option<Vec<Turn>> {
        let (given, log) = (Interval::point(slope), Curve::Function(Function::Log));
        let ln = |base: u32| if base == 0 { Interval::point(1) } else { log.image(&Interval::point(base)) };
        let mirrored = |place: Interval| vec![place.negated(), place];
        let places = match self {
            Curve::Function(Function::Sin | Function::Cos) => return self.turns_of_wave(slope, x),
            Curve::Abs => vec![Interval::point(0)],
            Curve::Power(n) if n % 2 == 0 => vec![root(&Interval::point(slope.clone() / n), n - 1)],
            _ if *slope <= 0 => Vec::new(),
            Curve::Power(n) => mirrored(root(&Interval::point(slope.clone() / n), n - 1)),
            Curve::Root(n) => mirrored(power(&root(&given.scaled(&n.into()).reciprocal(), n - 1), n)),
            Curve::Function(Function::Atan) if *slope >= 1 => Vec::new(),
            Curve::Function(Function::Atan) => mirrored(root(&Interval::point(slope.clone().recip() - 1), 2)),
            Curve::Function(function @ (Function::Exp | Function::Exp2 | Function::Exp10)) => {
                let per_ln = ln(base(function)).reciprocal();
                vec![log.image(&given.times(&per_ln)).times(&per_ln)]
            }
            Curve::Function(logarithm) => vec![given.times(&ln(base(logarithm))).reciprocal()],
        };
        let inside = places.into_iter().map(|place| place.intersect(x)).filter(|place| !place.is_empty());
        Some(inside.map(|place| (place.clone(), self.image(&place))).collect())
    }

    /// The deviation changes by the same amount from one period to the next, so the first and the last turns suffice.
    fn turns_of_wave(self, slope: &Rational, x: &Interval) -> Option<Vec<Turn>> {
        if slope.clone().abs() >= 1 {
            return Some(Vec::new());
        }
        let precision = PRECISION + magnitude(x)?;
        let (pi, angle) = (pi(precision), rising(&Interval::point(slope), Float::asin_round));
        let half_pi = pi.scaled(&(1, 2).into());
        let [peak, trough] = match self {
            Curve::Function(Function::Sin) => [half_pi.plus(&angle.negated()), angle.plus(&half_pi.negated())],
            _ => [angle.negated(), pi.plus(&angle)],
        };
        let (height, period) = (root(&Interval::point(1 - slope.clone().square()), 2), pi.scaled(&2.into()));
        let mut turns = Vec::new();
        for (place, value) in [(trough, height.negated()), (peak, height)] {
            let counts = x.plus(&place.negated()).times(&period.reciprocal());
            let first = counts.end(false)?.value.as_ref().clone().ceil();
            let last = counts.end(true)?.value.as_ref().clone().floor();
            let mut chosen = vec![first.clone(), first.clone() + 1, last.clone() - 1, last.clone()];
            chosen.retain(|count| (&first..=&last).contains(&count));
            turns.extend(chosen.iter().map(|count| (place.plus(&period.scaled(count)), value.clone())));
        }
        Some(turns)
    }
}

/// 0 stands for e.
fn base(function: Function) -> u32 {
    match function {
        Function::Exp2 | Function::Log2 => 2,
        Function::Exp10 | Function::Log10 => 10,
        _ => 0,
    }
}
