//! Rationals of any size.

mod arithmetic;
mod float;
mod simplest;

use std::cmp::Ordering;
use std::fmt;

use crate::{Integer, Sign};

/// A fraction in lowest terms with a positive denominator.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: Integer,
    denominator: Integer,
}

impl Rational {
    /// Zero.
    #[inline]
    pub const fn zero() -> Self {
        Self { numerator: Integer::zero(), denominator: Integer::one() }
    }

    /// One.
    #[inline]
    pub const fn one() -> Self {
        Self { numerator: Integer::one(), denominator: Integer::one() }
    }

    /// `numerator / denominator`, reduced.
    ///
    /// # Panics
    /// If `denominator` is zero.
    pub fn new(numerator: Integer, denominator: Integer) -> Self {
        assert!(!denominator.is_zero(), "division by zero");
        let mut common = numerator.gcd(&denominator);
        if denominator.is_negative() {
            common = -common;
        } else if common.is_one() {
            return Self { numerator, denominator };
        }
        Self {
            numerator: numerator.div_exact(&common),
            denominator: denominator.div_exact(&common),
        }
    }

    /// `numerator / denominator`, from machine words.
    ///
    /// # Panics
    /// If `denominator` is zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self::new(numerator.into(), denominator.into())
    }

    /// `mantissa * 2^exponent`, built without a gcd.
    pub fn dyadic(mantissa: Integer, exponent: i64) -> Self {
        let Some(zeros) = mantissa.trailing_zeros() else { return Self::zero() };
        let shift = exponent.unsigned_abs();
        if exponent >= 0 {
            return (mantissa << shift).into();
        }
        let common = zeros.min(shift);
        Self { numerator: mantissa >> common, denominator: Integer::one() << (shift - common) }
    }

    /// The numerator, which carries the sign.
    #[inline]
    pub fn numerator(&self) -> &Integer {
        &self.numerator
    }

    /// The denominator, at least 1.
    #[inline]
    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    /// The numerator and the denominator.
    pub fn into_parts(self) -> (Integer, Integer) {
        (self.numerator, self.denominator)
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.numerator.is_one() && self.is_integer()
    }

    /// Whether this is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    /// Whether this is above zero.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.numerator.is_positive()
    }

    /// Whether the denominator is 1.
    #[inline]
    pub fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    /// The sign.
    #[inline]
    pub fn sign(&self) -> Sign {
        self.numerator.sign()
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        Self { numerator: self.numerator.abs(), denominator: self.denominator.clone() }
    }

    /// The bits of the numerator and of the denominator together: a measure of cost.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.numerator.bits() + self.denominator.bits()
    }

    /// The greatest integer not above this.
    pub fn floor(&self) -> Integer {
        self.numerator.div_floor(&self.denominator)
    }

    /// The least integer not below this.
    pub fn ceil(&self) -> Integer {
        if self.is_integer() { self.numerator.clone() } else { self.floor() + Integer::one() }
    }

    /// The nearest integer; the greater one at a tie.
    pub fn round(&self) -> Integer {
        (self + Self::ratio(1, 2)).floor()
    }

    /// Numerator and denominator, when both fit a machine word.
    #[inline]
    fn words(&self) -> Option<(i64, i64)> {
        Some((self.numerator.to_i64()?, self.denominator.to_i64()?))
    }

    #[inline(never)]
    fn compare_large(&self, other: &Self) -> Ordering {
        if self.sign() != other.sign() || self.denominator == other.denominator {
            return self.numerator.cmp(&other.numerator);
        }
        // A product has as many bits as its factors together, or one fewer.
        let left = self.numerator.bits() + other.denominator.bits();
        let right = other.numerator.bits() + self.denominator.bits();
        if left.abs_diff(right) > 1 {
            return (self.sign() * left.cmp(&right).into()).into();
        }
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl From<Integer> for Rational {
    #[inline]
    fn from(numerator: Integer) -> Self {
        Self { numerator, denominator: Integer::one() }
    }
}

impl From<&Integer> for Rational {
    #[inline]
    fn from(numerator: &Integer) -> Self {
        numerator.clone().into()
    }
}

impl Default for Rational {
    #[inline]
    fn default() -> Self {
        Self::zero()
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.words(), other.words()) {
            (Some((a, b)), Some((c, d))) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.compare_large(other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    /// Prints `-3` or `-3/4`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_integer() {
            fmt::Display::fmt(&self.numerator, f)
        } else {
            write!(f, "{}/{}", self.numerator, self.denominator)
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
