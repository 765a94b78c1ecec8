//! Sums, products, powers and shifts. Each has an inlined path for machine words and a call for
//! the rest.

use std::mem;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Shl, Shr, Sub, SubAssign};

use super::{Integer, Repr};
use crate::big::{self, Big};
use crate::operators::{folds, owned_forms};

macro_rules! ring_operator {
    ($op:ident, $method:ident, $assign:ident, $assign_method:ident, $checked:ident) => {
        impl $op for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: Self) -> Integer {
                #[inline(never)]
                fn wide(a: &Integer, b: &Integer) -> Integer {
                    Integer::from_big(big::$method(&a.as_big(), &b.as_big()))
                }
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return Integer(Repr::Small(result));
                }
                wide(self, other)
            }
        }

        impl $assign<&Integer> for Integer {
            #[inline]
            fn $assign_method(&mut self, other: &Self) {
                #[inline(never)]
                fn wide(a: &mut Integer, b: &Integer) {
                    let mut result = mem::take(a).into_big();
                    <Big as $assign<&Big>>::$assign_method(&mut result, &b.as_big());
                    *a = Integer::from_big(result);
                }
                if let (Repr::Small(a), Repr::Small(b)) = (&mut self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    *a = result;
                } else {
                    wide(self, other);
                }
            }
        }

        owned_forms!(Integer, $op, $method, $assign, $assign_method);
    };
}

ring_operator!(Add, add, AddAssign, add_assign, checked_add);
ring_operator!(Sub, sub, SubAssign, sub_assign, checked_sub);
ring_operator!(Mul, mul, MulAssign, mul_assign, checked_mul);
folds!(Integer);

impl Neg for Integer {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        match self.0 {
            Repr::Small(value) => Self::from(-i128::from(value)),
            Repr::Large(value) => Self::from_big(-value),
        }
    }
}

impl Neg for &Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        -self.clone()
    }
}

impl Shl<u64> for &Integer {
    type Output = Integer;
    #[inline]
    fn shl(self, bits: u64) -> Integer {
        match self.0 {
            Repr::Small(value) if bits < 64 => Integer::from(i128::from(value) << bits),
            _ => Integer::from_big(big::shl(&self.as_big(), bits)),
        }
    }
}

impl Shr<u64> for &Integer {
    type Output = Integer;
    #[inline]
    fn shr(self, bits: u64) -> Integer {
        match &self.0 {
            Repr::Small(value) => Integer::from(value >> bits.min(63)),
            Repr::Large(value) => Integer::from_big(big::shr(value, bits)),
        }
    }
}

impl Shl<u64> for Integer {
    type Output = Self;
    #[inline]
    fn shl(self, bits: u64) -> Self {
        &self << bits
    }
}

impl Shr<u64> for Integer {
    type Output = Self;
    #[inline]
    fn shr(self, bits: u64) -> Self {
        &self >> bits
    }
}

impl Integer {
    /// This to the power `exponent`, with 0^0 = 1.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        match self.to_i64().and_then(|value| value.checked_pow(exponent)) {
            Some(power) => power.into(),
            None => Self::from_big(big::pow(&self.as_big(), exponent)),
        }
    }

    /// The square root of the absolute value, rounded down.
    #[must_use]
    pub fn sqrt(&self) -> Self {
        match &self.0 {
            Repr::Small(value) => value.unsigned_abs().isqrt().into(),
            Repr::Large(value) => Self::from_big(big::magnitude_sqrt(value)),
        }
    }
}
