//! Conversions to and from the types of `num-bigint` and `num-rational`.

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;

use crate::{Integer, Rational};

impl From<&BigInt> for Integer {
    fn from(value: &BigInt) -> Self {
        let (sign, bytes) = value.to_bytes_le();
        let magnitude = Self::from_magnitude_bytes(&bytes);
        if sign == Sign::Minus { -magnitude } else { magnitude }
    }
}

impl From<&Integer> for BigInt {
    fn from(value: &Integer) -> Self {
        let sign = if value.is_negative() { Sign::Minus } else { Sign::Plus };
        Self::from_bytes_le(sign, &value.magnitude_bytes())
    }
}

impl From<&BigRational> for Rational {
    fn from(value: &BigRational) -> Self {
        Self::new(value.numer().into(), value.denom().into())
    }
}

impl From<&Rational> for BigRational {
    fn from(value: &Rational) -> Self {
        Self::new_raw(value.numerator().into(), value.denominator().into())
    }
}

macro_rules! by_value {
    ($($from:ty => $to:ty),*) => {$(
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                Self::from(&value)
            }
        }
    )*};
}

by_value!(BigInt => Integer, Integer => BigInt, BigRational => Rational, Rational => BigRational);
