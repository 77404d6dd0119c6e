//! Narrowing for `z = f(x)`. Each family of functions is one `UnaryFunction` in one file, and a line in `with_rule!`.
//!
//! Elementary functions come from `pxfm`, which aims at correct rounding. We rely on less: that its result is one of
//! the two doubles around the exact value.

mod abs;
mod atan;
mod exponential;
mod linear;
mod power;
mod root;
mod wave;

use super::Interval;
use crate::Unary;
use abs::Abs;
use atan::Atan;
use exponential::{Base, Exp, Log};
use linear::Bend;
use power::Pow;
use root::Root;
use wave::Wave;

/// What the search knows about one function. The methods of `Unary` say what each means.
/// An argument `x` is a nonempty subset of the domain, and `z` is not empty.
trait UnaryFunction: Copy {
    fn domain(self) -> Interval {
        Interval::ENTIRE
    }
    fn image(self, x: Interval) -> Interval;
    fn preimage(self, z: Interval, x: Interval) -> Interval;
    fn at(self, x: f64) -> f64;
    fn slope_at(self, x: f64) -> f64;
    fn derivative(self, x: Interval) -> Interval;
    fn second_derivative(self, x: Interval) -> Interval;

    /// Which way the graph bends throughout `x`, if that is proved.
    fn bend(self, x: Interval) -> Option<Bend> {
        Bend::from_sign(self.second_derivative(x))
    }

    /// Roughly where in `x` the function has this slope. A poor answer costs tightness only.
    fn tangent_point(self, _slope: f64, x: Interval, _bend: Bend) -> f64 {
        x.midpoint()
    }

    /// A linear enclosure over a closed, bounded `x` of positive width.
    fn line(self, x: Interval) -> Option<(f64, Interval)> {
        linear::along_chord(self, x)
    }
}

macro_rules! with_rule {
    ($function:expr, $method:ident($($argument:expr),*)) => {
        match $function {
            Unary::Abs => Abs.$method($($argument),*),
            Unary::Pow(exponent) => Pow(exponent).$method($($argument),*),
            Unary::Root(1) => Pow(1).$method($($argument),*),
            Unary::Root(degree) => Root(degree).$method($($argument),*),
            Unary::Exp => Exp(Base::E).$method($($argument),*),
            Unary::Exp2 => Exp(Base::Two).$method($($argument),*),
            Unary::Exp10 => Exp(Base::Ten).$method($($argument),*),
            Unary::Log => Log(Base::E).$method($($argument),*),
            Unary::Log2 => Log(Base::Two).$method($($argument),*),
            Unary::Log10 => Log(Base::Ten).$method($($argument),*),
            Unary::Sin => Wave::Sin.$method($($argument),*),
            Unary::Cos => Wave::Cos.$method($($argument),*),
            Unary::Atan => Atan.$method($($argument),*),
        }
    };
}

impl Unary {
    /// Where the function is defined.
    #[inline]
    pub fn domain(self) -> Interval {
        with_rule!(self, domain())
    }

    /// Encloses the function over the members of `x` where it is defined.
    pub fn image(self, x: Interval) -> Interval {
        let x = x.intersect(self.domain());
        if x.is_empty() { Interval::EMPTY } else { with_rule!(self, image(x)) }
    }

    /// Encloses the members of `x` where the function is defined and lies in `z`.
    pub fn preimage(self, z: Interval, x: Interval) -> Interval {
        let x = x.intersect(self.domain());
        if x.is_empty() | z.is_empty() { Interval::EMPTY } else { with_rule!(self, preimage(z, x)) }
    }

    /// The approximate value, or NaN outside the domain.
    pub fn at(self, x: f64) -> f64 {
        if self.domain().contains(x) { with_rule!(self, at(x)) } else { f64::NAN }
    }

    /// The approximate derivative, or NaN outside the domain.
    pub fn slope_at(self, x: f64) -> f64 {
        if self.domain().contains(x) { with_rule!(self, slope_at(x)) } else { f64::NAN }
    }

    /// Encloses the derivative of the function restricted to `x`, or is `ENTIRE` if some member has none.
    /// `Abs` across 0 gives `[-1, 1]`, which still bounds every difference quotient.
    pub fn derivative(self, x: Interval) -> Interval {
        self.degenerate_derivative(x).unwrap_or_else(|| with_rule!(self, derivative(x)))
    }

    /// Encloses the second derivative of the function restricted to `x`, or is `ENTIRE` if some member has none.
    pub fn second_derivative(self, x: Interval) -> Interval {
        self.degenerate_derivative(x).unwrap_or_else(|| with_rule!(self, second_derivative(x)))
    }

    /// A slope and an offset such that `f(v) - slope * v` lies in the offset for every `v` in `x`. The offset is never
    /// wider than the image. `None` if `x` is empty, unbounded or not wholly inside the domain.
    pub fn linear_enclosure(self, x: Interval) -> Option<(f64, Interval)> {
        if x.is_empty() || !x.is_bounded() || !x.is_subset_of(self.domain()) {
            return None;
        }
        let (closure, image) = (Interval::closed(x.lo, x.hi), self.image(x));
        let has_chord = x.lo < x.hi && closure.is_subset_of(self.domain());
        let sloped = if has_chord { with_rule!(self, line(closure)) } else { None };
        Some(sloped.filter(|(_, offset)| offset.width() < image.width()).unwrap_or((0.0, image)))
    }

    /// Every derivative over `x`, where the domain alone settles it.
    fn degenerate_derivative(self, x: Interval) -> Option<Interval> {
        if x.is_empty() { Some(Interval::EMPTY) } else { (!x.is_subset_of(self.domain())).then_some(Interval::ENTIRE) }
    }
}

/// The image of `x` under a strictly increasing function, of which `enclose` bounds the value or limit at one double.
#[inline]
fn increasing(x: Interval, enclose: impl Fn(f64) -> Interval) -> Interval {
    if x.is_empty() {
        return Interval::EMPTY;
    }
    let first = enclose(x.lo);
    let last = if x.lo == x.hi { first } else { enclose(x.hi) };
    Interval::from_ends(first.negated_lower().opened_if(x.lo_open), last.upper().opened_if(x.hi_open))
}

/// Extends an enclosure at non-negative doubles to an odd function.
#[inline]
fn odd(x: f64, enclose: impl Fn(f64) -> Interval) -> Interval {
    if x < 0.0 { -enclose(-x) } else { enclose(x) }
}

/// Keeps the enclosure of a positive value other than 1 on its side of 1, which widening might have crossed.
#[inline]
fn beside_one(value: Interval, above: bool) -> Interval {
    value.intersect(if above { Interval::open(1.0, f64::INFINITY) } else { Interval::open(0.0, 1.0) })
}
