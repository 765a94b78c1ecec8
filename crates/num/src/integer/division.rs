//! Quotients, remainders and common divisors.

use std::ops::{Div, DivAssign, Rem, RemAssign};

use super::{Integer, Repr};
use crate::big;
use crate::operators::owned_forms;

/// The binary method, after one division: operands in a solver often differ greatly in size.
#[inline]
pub(crate) fn gcd_words(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    b %= a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

impl Integer {
    /// The truncated quotient, and the remainder, which has the sign of `self`.
    ///
    /// # Panics
    /// If `divisor` is zero.
    #[inline]
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        match (&self.0, &divisor.0) {
            (&Repr::Small(a), &Repr::Small(b)) if b != -1 => ((a / b).into(), (a % b).into()),
            _ => {
                let (quotient, remainder) = big::div_rem(&self.as_big(), &divisor.as_big());
                (Self::from_big(quotient), Self::from_big(remainder))
            }
        }
    }

    /// The quotient, rounded down.
    ///
    /// # Panics
    /// If `divisor` is zero.
    #[must_use]
    pub fn div_floor(&self, divisor: &Self) -> Self {
        let (quotient, remainder) = self.div_rem(divisor);
        if remainder.sign() == -divisor.sign() { quotient - Self::one() } else { quotient }
    }

    /// The quotient by a known divisor. If there is a remainder, the result is unspecified.
    ///
    /// # Panics
    /// If `divisor` is zero.
    #[inline]
    #[must_use]
    pub fn div_exact(&self, divisor: &Self) -> Self {
        match (&self.0, &divisor.0) {
            (_, Repr::Small(1)) => self.clone(),
            (&Repr::Small(a), &Repr::Small(b)) if b != -1 => (a / b).into(),
            _ => Self::from_big(big::div_exact(&self.as_big(), &divisor.as_big())),
        }
    }

    /// The residue in `0..modulus`.
    ///
    /// # Panics
    /// If `modulus` is zero.
    #[inline]
    pub fn rem_u64(&self, modulus: u64) -> u64 {
        let magnitude = match &self.0 {
            Repr::Small(value) => value.unsigned_abs() % modulus,
            Repr::Large(value) => big::magnitude_rem(value, modulus),
        };
        if self.is_negative() && magnitude != 0 { modulus - magnitude } else { magnitude }
    }

    /// The greatest common divisor, never negative; 0 if both are zero.
    #[inline]
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => {
                gcd_words(a.unsigned_abs(), b.unsigned_abs()).into()
            }
            (Repr::Small(1), _) | (_, Repr::Small(1)) => Self::one(),
            _ => Self::from_big(big::gcd(&self.as_big(), &other.as_big())),
        }
    }

    /// The least common multiple, never negative; 0 if either is zero.
    #[must_use]
    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::zero() } else { (self * other.div_exact(&self.gcd(other))).abs() }
    }
}

macro_rules! division_operator {
    ($op:ident, $method:ident, $assign:ident, $assign_method:ident, $part:tt) => {
        impl $op for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, divisor: Self) -> Integer {
                self.div_rem(divisor).$part
            }
        }

        impl $assign<&Integer> for Integer {
            #[inline]
            fn $assign_method(&mut self, divisor: &Self) {
                *self = self.div_rem(divisor).$part;
            }
        }

        owned_forms!(Integer, $op, $method, $assign, $assign_method);
    };
}

division_operator!(Div, div, DivAssign, div_assign, 0);
division_operator!(Rem, rem, RemAssign, rem_assign, 1);
