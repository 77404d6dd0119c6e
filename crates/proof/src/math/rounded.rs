//! The bridge to MPFR: ends go in and come out rounded outward, and an end that was rounded is open.

use std::cmp::Ordering;

use rug::float::{Round, Special};
use rug::{Float, Rational};

use super::{End, Interval};

pub const PRECISION: u32 = 113;

/// Beyond this binary exponent, either way, a result is only known to be large, or small.
pub const REACH: i32 = 4096;

pub fn direction(is_upper: bool) -> Round {
    if is_upper { Round::Up } else { Round::Down }
}

/// With whether it is beyond all members.
pub fn float(end: Option<&End>, is_upper: bool, precision: u32) -> (Float, bool) {
    let infinity = if is_upper { Special::Infinity } else { Special::NegInfinity };
    end.map_or((Float::with_val(precision, infinity), true), |end| {
        let (value, error) = Float::with_val_round(precision, &*end.value, direction(is_upper));
        (value, end.is_open || error != Ordering::Equal)
    })
}

pub fn end(value: &Float, is_upper: bool, is_open: bool) -> Option<End> {
    let sign = if value.is_sign_negative() { -1 } else { 1 };
    let is_outward = is_upper == (sign == 1);
    match value.get_exp() {
        _ if value.is_nan() => None,
        exponent if value.is_infinite() || exponent.is_some_and(|it| it > REACH + 1) => {
            (!is_outward).then(|| End::new(Rational::from(sign) << REACH, true))
        }
        Some(exponent) if exponent < -REACH => {
            Some(End::new(Rational::from(sign * i32::from(is_outward)) >> REACH, true))
        }
        _ => value.to_rational().map(|value| End::new(value, is_open)),
    }
}

/// The image under a strictly increasing function, which `apply` rounds as it is told. The interval is within its domain.
pub fn rising(interval: &Interval, apply: impl Fn(&mut Float, Round) -> Ordering) -> Interval {
    Interval([false, true].map(|is_upper| {
        let (mut value, is_open) = float(interval.end(is_upper), is_upper, PRECISION);
        let is_inexact = apply(&mut value, direction(is_upper)) != Ordering::Equal;
        end(&value, is_upper, is_open || is_inexact)
    }))
}
