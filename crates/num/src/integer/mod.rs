//! Integers of any size.

mod arithmetic;
mod division;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

pub(crate) use division::gcd_words;

use crate::big::{self, Big};
use crate::{Rational, Sign};

/// An integer of any size. `/` and `%` truncate, as on Rust's own integers; `>>` rounds down.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Repr);

/// A value that fits `i64` is always `Small`, so the derived equality and hash are right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Large(Big),
}

impl Integer {
    /// Zero.
    #[inline]
    pub const fn zero() -> Self {
        Self(Repr::Small(0))
    }

    /// One.
    #[inline]
    pub const fn one() -> Self {
        Self(Repr::Small(1))
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1))
    }

    /// Whether this is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign() == Sign::Negative
    }

    /// Whether this is above zero.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign() == Sign::Positive
    }

    /// Whether 2 divides this.
    pub fn is_even(&self) -> bool {
        self.trailing_zeros() != Some(0)
    }

    /// The sign.
    #[inline]
    pub fn sign(&self) -> Sign {
        match &self.0 {
            Repr::Small(value) => value.cmp(&0).into(),
            Repr::Large(value) if big::is_negative(value) => Sign::Negative,
            Repr::Large(_) => Sign::Positive,
        }
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of bits in the absolute value; 0 for zero.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(value) => u64::from(u64::BITS - value.unsigned_abs().leading_zeros()),
            Repr::Large(value) => big::bits(value),
        }
    }

    /// The exponent of the largest power of 2 that divides this; `None` for zero.
    pub fn trailing_zeros(&self) -> Option<u64> {
        match &self.0 {
            Repr::Small(0) => None,
            Repr::Small(value) => Some(value.trailing_zeros().into()),
            Repr::Large(value) => big::trailing_zeros(value),
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(value) => Some(value),
            Repr::Large(_) => None,
        }
    }

    /// The nearest `f64`, which is infinite beyond the largest finite one.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self.0 {
            Repr::Small(value) => value as f64,
            Repr::Large(_) => Rational::from(self.clone()).to_f64(),
        }
    }

    /// The bytes of the absolute value, least significant first.
    pub fn magnitude_bytes(&self) -> Vec<u8> {
        big::magnitude_bytes(&self.as_big())
    }

    /// The non-negative integer with these bytes, least significant first.
    pub fn from_magnitude_bytes(bytes: &[u8]) -> Self {
        Self::from_big(big::from_magnitude_bytes(bytes))
    }

    #[inline]
    pub(crate) fn from_big(value: Big) -> Self {
        Self(big::to_i64(&value).map_or(Repr::Large(value), Repr::Small))
    }

    #[inline]
    fn as_big(&self) -> Cow<'_, Big> {
        match &self.0 {
            Repr::Small(value) => Cow::Owned(Big::from(*value)),
            Repr::Large(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    fn into_big(self) -> Big {
        match self.0 {
            Repr::Small(value) => Big::from(value),
            Repr::Large(value) => value,
        }
    }
}

macro_rules! from_primitives {
    ($($primitive:ty),*) => {$(
        impl From<$primitive> for Integer {
            #[inline]
            fn from(value: $primitive) -> Self {
                Self(i64::try_from(value).map_or_else(|_| Repr::Large(value.into()), Repr::Small))
            }
        }

        impl From<$primitive> for Rational {
            #[inline]
            fn from(value: $primitive) -> Self {
                Integer::from(value).into()
            }
        }
    )*};
}

from_primitives!(i32, u32, i64, u64, usize, i128, u128);

impl Default for Integer {
    #[inline]
    fn default() -> Self {
        Self::zero()
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Large(a), Repr::Large(b)) => a.cmp(b),
            (Repr::Large(_), Repr::Small(_)) => self.sign().into(),
            (Repr::Small(_), Repr::Large(_)) => (-other.sign()).into(),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(value) => fmt::Display::fmt(value, f),
            Repr::Large(value) => fmt::Display::fmt(value, f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
