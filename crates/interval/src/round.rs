//! Directed rounding without touching the rounding mode.
//!
//! Each operation rounds to nearest, learns the sign of its error exactly, and steps one double if it fell on the wrong
//! side. So the result is the nearest double in the named direction, through underflow and overflow. Without the FMA
//! target feature `mul_add` is a library call: slower, with the same results.
//!
//! Operands are never NaN. An infinite operand counts as exact, `0 * inf` is 0, and the other indeterminate forms give
//! the weakest bound.

const INFINITY: f64 = f64::INFINITY;
/// From this magnitude on, the residual of a product cannot underflow to zero.
const TINY: f64 = f64::from_bits((1023 - 960) << 52);
/// Lifts every nonzero double above `TINY`.
const LIFT: f64 = f64::from_bits((1023 + 200) << 52);

/// Negates without making a negative zero.
#[inline(always)]
pub(crate) fn negate(x: f64) -> f64 {
    0.0 - x
}

/// The next double if `low`, without a branch: `low` is a coin toss. A low value is never `-0` or `inf`.
#[inline(always)]
fn raise_if(x: f64, low: bool) -> f64 {
    let bits = x.to_bits() as i64;
    let step = ((bits >> 63) | 1) & -i64::from(low);
    f64::from_bits(bits.wrapping_add(step) as u64)
}

/// Rounds `nearest` up, given a number with the sign of the exact result minus `nearest`.
#[inline(always)]
fn correct(nearest: f64, error: f64) -> (f64, bool) {
    (raise_if(nearest, error > 0.0), error == 0.0)
}

/// A number with the sign of `a * b - c`, where all three are finite and nonzero, and `c` is near the product.
#[inline(always)]
fn residual(a: f64, b: f64, c: f64) -> f64 {
    if c.abs() >= TINY { a.mul_add(b, -c) } else { lifted_residual(a, b, c) }
}

#[cold]
fn lifted_residual(a: f64, b: f64, c: f64) -> f64 {
    let (small, large) = if a.abs() < b.abs() { (a, b) } else { (b, a) };
    (small * LIFT).mul_add(large, -c * LIFT)
}

/// Rounds up a finite nonzero result that overflowed to an infinity or underflowed to a zero of its own sign.
#[cold]
fn out_of_range(nearest: f64) -> (f64, bool) {
    let low = nearest.is_sign_positive() == (nearest == 0.0);
    (raise_if(nearest, low) + 0.0, false)
}

/// `a + b` rounded up, and whether that is exact.
#[inline]
pub fn add_up_exact(a: f64, b: f64) -> (f64, bool) {
    let sum = a + b;
    if sum.is_nan() {
        return (INFINITY, false);
    }
    // Taking away the larger operand is exact. The other difference is rounded monotonically, so it cannot contradict.
    let (near_b, near_a) = (sum - a, sum - b);
    let low = (near_b < b) | (near_a < a);
    let high = (near_b > b) | (near_a > a);
    (raise_if(sum, low), !(low | high))
}

/// `a * b` rounded up, and whether that is exact.
#[inline]
pub fn mul_up_exact(a: f64, b: f64) -> (f64, bool) {
    let product = a * b;
    if (TINY..INFINITY).contains(&product.abs()) {
        correct(product, a.mul_add(b, -product))
    } else if a == 0.0 || b == 0.0 {
        (0.0, true)
    } else if a.is_infinite() || b.is_infinite() {
        (product, true)
    } else if product == 0.0 || product.is_infinite() {
        out_of_range(product)
    } else {
        correct(product, lifted_residual(a, b, product))
    }
}

/// `a / b` rounded up, and whether that is exact. A nonzero number over a zero is the infinity that IEEE 754 gives.
#[inline]
pub fn div_up_exact(a: f64, b: f64) -> (f64, bool) {
    let quotient = a / b;
    if quotient != 0.0 && quotient.is_finite() {
        correct(quotient, residual(-quotient, b.abs(), -a * 1f64.copysign(b)))
    } else if quotient.is_nan() {
        (INFINITY, false)
    } else if a == 0.0 || b == 0.0 || a.is_infinite() || b.is_infinite() {
        (quotient + 0.0, true)
    } else {
        out_of_range(quotient)
    }
}

/// The nearest square root, and a number with the sign of the exact root minus that.
#[inline]
pub(crate) fn sqrt_with_error(x: f64) -> (f64, f64) {
    debug_assert!(x >= 0.0);
    let root = x.sqrt();
    (root, if x == 0.0 || x == INFINITY { 0.0 } else { residual(-root, root, -x) })
}

#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    add_up_exact(a, b).0
}

#[inline]
pub fn add_down(a: f64, b: f64) -> f64 {
    negate(add_up(-a, -b))
}

#[inline]
pub fn sub_up(a: f64, b: f64) -> f64 {
    add_up(a, -b)
}

#[inline]
pub fn sub_down(a: f64, b: f64) -> f64 {
    negate(add_up(-a, b))
}

#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    mul_up_exact(a, b).0
}

#[inline]
pub fn mul_down(a: f64, b: f64) -> f64 {
    negate(mul_up(-a, b))
}

#[inline]
pub fn div_up(a: f64, b: f64) -> f64 {
    div_up_exact(a, b).0
}

#[inline]
pub fn div_down(a: f64, b: f64) -> f64 {
    negate(div_up(-a, b))
}

/// The square root of `x >= 0`, rounded up.
#[inline]
pub fn sqrt_up(x: f64) -> f64 {
    let (root, error) = sqrt_with_error(x);
    raise_if(root, error > 0.0)
}

/// The square root of `x >= 0`, rounded down.
#[inline]
pub fn sqrt_down(x: f64) -> f64 {
    let (root, error) = sqrt_with_error(x);
    negate(raise_if(-root, error < 0.0))
}
