//! Intervals with exact ends, each open or closed.

use std::cmp::Ordering;
use std::rc::Rc;

use rug::Rational;

#[derive(Clone, Debug)]
pub struct End {
    pub value: Rc<Rational>,
    pub is_open: bool,
}

impl End {
    pub fn new(value: impl Into<Rational>, is_open: bool) -> End {
        End { value: Rc::new(value.into()), is_open }
    }

    /// Whether this end admits nothing that the other does not, if both are upper ends, or both lower ones.
    pub fn is_within(&self, other: &End, is_upper: bool) -> bool {
        match self.value.cmp(&other.value) {
            Ordering::Equal => self.is_open || !other.is_open,
            order => (order == Ordering::Less) == is_upper,
        }
    }

    fn is_closed_zero(&self) -> bool {
        !self.is_open && *self.value == 0
    }
}

/// The lower end and the upper one, so that `is_upper` is the index. A missing end is unbounded.
#[derive(Clone, Debug, Default)]
pub struct Interval(pub [Option<End>; 2]);

impl Interval {
    pub fn point(value: impl Into<Rational>) -> Interval {
        let end = End::new(value, false);
        Interval([Some(end.clone()), Some(end)])
    }

    pub fn closed(lower: impl Into<Rational>, upper: impl Into<Rational>) -> Interval {
        Interval([Some(End::new(lower, false)), Some(End::new(upper, false))])
    }

    /// The numbers above 0 and, unless it `is_open`, 0 itself.
    pub fn from_zero(is_open: bool) -> Interval {
        Interval([Some(End::new(0, is_open)), None])
    }

    pub fn end(&self, is_upper: bool) -> Option<&End> {
        self.0[usize::from(is_upper)].as_ref()
    }

    fn from_fn(mut end: impl FnMut(bool) -> Option<End>) -> Interval {
        Interval([end(false), end(true)])
    }

    /// The work of an operation on it.
    pub fn size(&self) -> u64 {
        10 + self.0.iter().flatten().map(|end| super::budget::length(&end.value)).sum::<u64>()
    }

    pub fn is_empty(&self) -> bool {
        self.is_below(self)
    }

    /// Whether the upper end leaves no room for the other's lower end.
    fn is_below(&self, other: &Interval) -> bool {
        let (Some(upper), Some(lower)) = (self.end(true), other.end(false)) else { return false };
        match upper.value.cmp(&lower.value) {
            Ordering::Equal => upper.is_open || lower.is_open,
            order => order == Ordering::Less,
        }
    }

    pub fn meets(&self, other: &Interval) -> bool {
        !self.is_below(other) && !other.is_below(self)
    }

    pub fn is_within(&self, other: &Interval) -> bool {
        [false, true].into_iter().all(|is_upper| {
            other.end(is_upper).is_none_or(|outer| self.end(is_upper).is_some_and(|own| own.is_within(outer, is_upper)))
        })
    }

    pub fn as_point(&self) -> Option<&Rational> {
        let (lower, upper) = (self.end(false)?, self.end(true)?);
        (lower.value == upper.value && !lower.is_open && !upper.is_open).then_some(&lower.value)
    }

    pub fn intersect(&self, other: &Interval) -> Interval {
        Interval::from_fn(|is_upper| match (self.end(is_upper), other.end(is_upper)) {
            (Some(a), Some(b)) => Some(if a.is_within(b, is_upper) { a } else { b }.clone()),
            (a, b) => a.or(b).cloned(),
        })
    }

    /// The looser of each pair of ends. An open point counts as a limit here, and not as the empty set.
    pub fn hull(&self, other: &Interval) -> Interval {
        Interval::from_fn(|is_upper| {
            let (a, b) = (self.end(is_upper)?, other.end(is_upper)?);
            Some(if a.is_within(b, is_upper) { b } else { a }.clone())
        })
    }

    pub fn opened_if(&self, is_open: bool) -> Interval {
        Interval::from_fn(|is_upper| {
            self.end(is_upper).map(|end| End { is_open: end.is_open || is_open, ..end.clone() })
        })
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        Interval::from_fn(|is_upper| {
            let (a, b) = (self.end(is_upper)?, other.end(is_upper)?);
            Some(End::new(&*a.value + &*b.value, a.is_open || b.is_open))
        })
    }

    pub fn scaled(&self, factor: &Rational) -> Interval {
        match factor {
            _ if *factor == 0 => Interval::point(0),
            _ if *factor == 1 => self.clone(),
            _ => Interval::from_fn(|is_upper| {
                self.end(is_upper != factor.is_negative()).map(|end| End::new(&*end.value * factor, end.is_open))
            }),
        }
    }

    pub fn negated(&self) -> Interval {
        Interval::from_fn(|is_upper| self.end(!is_upper).map(|end| End::new(-&*end.value, end.is_open)))
    }

    /// The sizes of the members from 0 up, and of those from 0 down, each with whether it is the latter. Not both are left out.
    fn sizes(&self) -> Vec<(Interval, bool)> {
        if self.end(false).is_some_and(|lower| *lower.value >= 0) {
            return vec![(self.clone(), false)];
        }
        if self.end(true).is_some_and(|upper| *upper.value <= 0) {
            return vec![(self.negated(), true)];
        }
        let natural = Interval::from_zero(false);
        vec![(self.intersect(&natural), false), (self.negated().intersect(&natural), true)]
    }

    pub fn abs(&self) -> Interval {
        self.sizes().into_iter().map(|part| part.0).reduce(|a, b| a.hull(&b)).unwrap_or_default()
    }

    pub fn times(&self, other: &Interval) -> Interval {
        let product = |a: &Interval, b: &Interval| {
            Interval::from_fn(|is_upper| match (a.end(is_upper), b.end(is_upper)) {
                (Some(zero), _) | (_, Some(zero)) if zero.is_closed_zero() => Some(zero.clone()),
                (a, b) => Some(End::new(&*a?.value * &*b?.value, a?.is_open || b?.is_open)),
            })
        };
        let (left, right) = (self.sizes(), other.sizes());
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (product(&a.0, &b.0), a.1 != b.1)));
        let parts = pairs.map(|(size, is_negative)| if is_negative { size.negated() } else { size });
        parts.reduce(|a, b| a.hull(&b)).unwrap_or_default()
    }

    /// Everything if 0 is a member.
    pub fn reciprocal(&self) -> Interval {
        if self.meets(&Interval::point(0)) {
            return Interval::default();
        }
        Interval::from_fn(|is_upper| match self.end(!is_upper) {
            None => Some(End::new(0, true)),
            Some(end) => (*end.value != 0).then(|| End::new(end.value.recip_ref(), end.is_open)),
        })
    }

    /// The greater of a member and one of the other.
    pub fn maximum(&self, other: &Interval) -> Interval {
        let ([lower, _], [_, upper]) = (self.intersect(other).0, self.hull(other).0);
        Interval([lower, upper])
    }
}
