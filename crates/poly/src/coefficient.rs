//! The two kinds of coefficient, and what arithmetic on them costs.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Sign};

/// A type of coefficient: [`Integer`] or [`Rational`]. No other type can implement it.
pub trait Coefficient: sealed::Ring + Clone + Ord + Hash + Debug + Display + From<i64> {}

impl Coefficient for Integer {}
impl Coefficient for Rational {}

pub(crate) mod sealed {
    use super::{Rational, Sign};

    /// The arithmetic that generic code needs, without bounds on reference types.
    pub trait Ring: Sized {
        /// How much dearer an operation is than one on integers of the same size.
        const COST: u64;
        fn signum(&self) -> Sign;
        fn negated(&self) -> Self;
        fn accumulate(&mut self, other: &Self);
        fn times(&self, other: &Self) -> Self;
        fn raised(&self, exponent: u32) -> Self;
        fn size(&self) -> u64;
        fn rational(&self) -> Rational;

        fn vanishes(&self) -> bool {
            self.signum() == Sign::Zero
        }
    }
}

macro_rules! ring {
    ($number:ty, $cost:expr) => {
        impl sealed::Ring for $number {
            const COST: u64 = $cost;

            #[inline]
            fn signum(&self) -> Sign {
                self.sign()
            }

            #[inline]
            fn negated(&self) -> Self {
                -self
            }

            #[inline]
            fn accumulate(&mut self, other: &Self) {
                *self += other;
            }

            #[inline]
            fn times(&self, other: &Self) -> Self {
                self * other
            }

            fn raised(&self, exponent: u32) -> Self {
                self.pow(exponent)
            }

            #[inline]
            fn size(&self) -> u64 {
                self.bits()
            }

            fn rational(&self) -> Rational {
                Rational::from(self.clone())
            }
        }
    };
}

ring!(Integer, 1);
ring!(Rational, 4);

/// The work of multiplying integers of these bit lengths and adding the product to a sum.
pub(crate) fn product_cost(left_bits: u64, right_bits: u64) -> u64 {
    if left_bits.saturating_add(right_bits) < 63 {
        return 1;
    }
    let (short, long) = (left_bits.min(right_bits) / 64 + 1, left_bits.max(right_bits) / 64 + 1);
    // Beyond some thirty words, Karatsuba's method takes over from the schoolbook one.
    let rows = if short <= 32 { short } else { (32 * short).isqrt() };
    6 + long.saturating_mul(rows + 1) / 8
}

/// Runs a task that only its budget can stop.
pub(crate) fn without_limit<T>(task: impl FnOnce(&Budget) -> Result<T, Exhausted>) -> T {
    task(&Budget::unlimited()).expect("an unlimited budget does not run out")
}
