//! Non-negative numbers with 53 bits and a wide exponent, for radii. Operations round up unless
//! their name says otherwise.

use std::cmp::Ordering;

use boxwood_num::Integer;

use crate::round::{add_up, div_up, mul_up, sqrt_down, sub_down};

/// `fraction * 2^exponent`, with a fraction in [1, 2), or [`ZERO`](Self::ZERO).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Magnitude {
    fraction: f64,
    exponent: i64,
}

impl PartialOrd for Magnitude {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.exponent, self.fraction).partial_cmp(&(other.exponent, other.fraction))
    }
}

/// `2^n` for `n` from -1022 to 1023.
pub(crate) const fn two_to(n: i64) -> f64 {
    f64::from_bits(((n + 1023) as u64) << 52)
}

impl Magnitude {
    pub(super) const ZERO: Self = Self { fraction: 0.0, exponent: i64::MIN / 8 };

    pub(super) const fn power_of_two(exponent: i64) -> Self {
        Self { fraction: 1.0, exponent }
    }

    /// `value * 2^exponent`, for a positive normal value or zero.
    #[inline]
    pub(super) fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let shift = (value.to_bits() >> 52) as i64 - 1023;
        Self { fraction: value * two_to(-shift), exponent: exponent + shift }
    }

    /// A lower and an upper bound on `|mantissa| * 2^exponent`.
    #[inline]
    pub(super) fn around(mantissa: &Integer, exponent: i64) -> (Self, Self) {
        let shift = mantissa.bits().saturating_sub(53);
        let floor = (mantissa >> shift).to_i64().expect("at most 54 bits");
        let ceil = floor + i64::from(mantissa.trailing_zeros().is_some_and(|zeros| zeros < shift));
        let (less, more) = if floor < 0 { (-ceil, -floor) } else { (floor, ceil) };
        let exponent = exponent + shift as i64;
        (Self::new(less as f64, exponent), Self::new(more as f64, exponent))
    }

    pub(super) fn is_zero(self) -> bool {
        self.fraction == 0.0
    }

    /// The least `n` with `self < 2^n`.
    pub(super) fn top(self) -> i64 {
        self.exponent + 1
    }

    /// The mantissa and the exponent of this very number.
    pub(super) fn parts(self) -> (Integer, i64) {
        (Integer::from((self.fraction * two_to(52)) as i64), self.exponent - 52)
    }

    pub(super) fn scaled(self, power: i64) -> Self {
        if self.is_zero() { self } else { Self { exponent: self.exponent + power, ..self } }
    }

    /// At least the fraction of a smaller, positive number when written with this one's exponent.
    #[inline]
    fn align(self, smaller: Self) -> f64 {
        smaller.fraction * two_to((smaller.exponent - self.exponent).max(-100))
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        Self::new(add_up(large.fraction, large.align(small)), large.exponent)
    }

    /// The difference rounded down, or zero if it is negative.
    pub(super) fn minus_down(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        Self::new(sub_down(self.fraction, self.align(other)), self.exponent)
    }

    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        Self::new(mul_up(self.fraction, other.fraction), self.exponent + other.exponent)
    }

    /// The quotient by a positive number.
    pub(super) fn over(self, other: Self) -> Self {
        Self::new(div_up(self.fraction, other.fraction), self.exponent - other.exponent)
    }

    pub(super) fn sqrt_down(self) -> Self {
        Self::new(sqrt_down(self.fraction * two_to(self.exponent & 1)), self.exponent >> 1)
    }
}
