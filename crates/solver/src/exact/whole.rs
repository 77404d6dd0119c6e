//! Integers. `Big` never holds a value that fits `Small`, and `Small` never holds `i64::MIN`, so negation is safe
//! and derived equality is right.

use std::ops::{Mul, Neg};

use rug::{Complete, Integer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Whole {
    Small(i64),
    Big(Box<Integer>),
}

use Whole::{Big, Small};

pub(super) fn gcd_of_words(mut a: u64, mut b: u64) -> u64 {
    if a == 1 || b == 1 {
        return 1;
    }
    if a == 0 || b == 0 {
        return a | b;
    }
    let shared_twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << shared_twos
}

impl Whole {
    pub const ZERO: Whole = Small(0);
    pub const ONE: Whole = Small(1);

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Big(value) => value.is_negative(),
        }
    }

    /// Roughly what arithmetic on this number costs, in units of work.
    pub fn cost(&self) -> u64 {
        match self {
            Small(_) => 1,
            Big(value) => {
                let limbs = value.as_limbs().len() as u64;
                12 + 3 * limbs + limbs * limbs / 16
            }
        }
    }

    pub fn to_integer(&self) -> Integer {
        match self {
            Small(value) => Integer::from(*value),
            Big(value) => (**value).clone(),
        }
    }

    /// `a * x + b * y`
    #[inline]
    pub fn combine(a: &Whole, x: &Whole, b: &Whole, y: &Whole) -> Whole {
        if let (Small(a), Small(x), Small(b), Small(y)) = (a, x, b, y) {
            return Whole::from(i128::from(*a) * i128::from(*x) + i128::from(*b) * i128::from(*y));
        }
        let mut sum = a.big_product(x);
        match (b, y) {
            (Big(b), Big(y)) => sum += &**b * &**y,
            (Big(big), Small(small)) | (Small(small), Big(big)) => sum += &**big * *small,
            (Small(b), Small(y)) => sum += i128::from(*b) * i128::from(*y),
        }
        sum.into()
    }

    fn big_product(&self, other: &Whole) -> Integer {
        match (self, other) {
            (Big(a), Big(b)) => (&**a * &**b).complete(),
            (Big(big), Small(small)) | (Small(small), Big(big)) => (&**big * *small).complete(),
            (Small(a), Small(b)) => Integer::from(i128::from(*a) * i128::from(*b)),
        }
    }

    /// Never negative.
    pub fn gcd(&self, other: &Whole) -> Whole {
        match (self, other) {
            (Small(a), Small(b)) => Small(gcd_of_words(a.unsigned_abs(), b.unsigned_abs()) as i64),
            (Big(big), Small(small)) | (Small(small), Big(big)) => Integer::from(*small).gcd(big).into(),
            (Big(a), Big(b)) => a.gcd_ref(b).complete().into(),
        }
    }

    pub fn divide_exactly(&mut self, divisor: &Whole) {
        match (&mut *self, divisor) {
            (_, Small(1)) => {}
            (Small(value), Small(divisor)) => *value /= divisor,
            (Small(_), Big(_)) => debug_assert!(self.is_zero()),
            (Big(value), _) => {
                match divisor {
                    Big(divisor) => value.div_exact_mut(divisor),
                    Small(divisor) => value.div_exact_mut(&Integer::from(*divisor)),
                }
                if value.significant_bits() < 64 {
                    *self = Small(value.to_i64_wrapping());
                }
            }
        }
    }
}

impl From<i128> for Whole {
    #[inline]
    fn from(value: i128) -> Self {
        match i64::try_from(value) {
            Ok(small) if small != i64::MIN => Small(small),
            _ => Big(Box::new(value.into())),
        }
    }
}

impl From<Integer> for Whole {
    fn from(value: Integer) -> Self {
        if value.significant_bits() < 64 { Small(value.to_i64_wrapping()) } else { Big(Box::new(value)) }
    }
}

impl Mul for &Whole {
    type Output = Whole;

    #[inline]
    fn mul(self, other: &Whole) -> Whole {
        match (self, other) {
            (Small(a), Small(b)) => Whole::from(i128::from(*a) * i128::from(*b)),
            _ => self.big_product(other).into(),
        }
    }
}

impl Neg for Whole {
    type Output = Whole;

    fn neg(self) -> Whole {
        match self {
            Small(value) => Small(-value),
            Big(mut value) => {
                rug::ops::NegAssign::neg_assign(&mut *value);
                Big(value)
            }
        }
    }
}
