//! Interval arithmetic on terms.
//!
//! Evaluation and contraction are written once, over [`Enclosure`]. The checker runs them on its own
//! 96-bit intervals. A producer can run them on floats to find its moves: the checker's
//! intervals are narrower, so they repeat each refutation.

mod coefficient;
mod compile;
mod dyadic;
mod germ;
mod program;
mod quadratic;
mod range;
mod series;
mod system;
#[cfg(test)]
mod tests;

pub use compile::Slots;
pub use germ::Approach;
use num_rational::BigRational;
pub use program::Program;
pub use quadratic::Quadratic;
pub(crate) use range::Range;
pub use system::{Condition, System, remainders};

use crate::algebra::Signs;

/// The functions from which all other transcendental ones are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elementary {
    /// The exponential.
    Exp,
    /// The natural logarithm, of the positive members.
    Log,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The arc tangent.
    Atan,
}

/// A closed interval of reals, perhaps empty or unbounded. The result of an operation holds its
/// value at all members of the operands at which it is defined.
pub trait Enclosure: Clone {
    /// Work for one arithmetic operation.
    const WORK: u64;

    /// The least interval that holds all numbers with these signs.
    fn of_signs(signs: Signs) -> Self;
    /// An interval that holds the number.
    fn number(value: &BigRational) -> Self;
    /// An interval that holds pi.
    fn pi() -> Self;
    /// The signs of its members.
    fn signs(&self) -> Signs;
    /// Whether it has all members of the other.
    fn contains(&self, other: &Self) -> bool;
    /// The common part.
    fn meet(&self, other: &Self) -> Self;
    /// An interval that holds both.
    fn hull(&self, other: &Self) -> Self;
    /// Sums.
    fn add(&self, other: &Self) -> Self;
    /// Negations.
    fn neg(&self) -> Self;
    /// Products.
    fn mul(&self, other: &Self) -> Self;
    /// Reciprocals of the members that are not zero.
    fn recip(&self) -> Self;
    /// Powers, for a positive exponent.
    fn power(&self, exponent: u32) -> Self;
    /// The non-negative roots of the non-negative members, for a positive degree.
    fn root(&self, degree: u32) -> Self;
    /// Floors.
    fn floor(&self) -> Self;
    /// Values of a function.
    fn apply(&self, function: Elementary) -> Self;

    /// All reals.
    fn entire() -> Self {
        Self::of_signs(Signs::ANY)
    }

    /// An interval that holds the number.
    fn ratio(numerator: i64, denominator: i64) -> Self {
        Self::number(&BigRational::new_raw(numerator.into(), denominator.into()))
    }

    /// Whether it has no member.
    fn is_empty(&self) -> bool {
        self.signs() == Signs::NONE
    }

    /// Differences.
    fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    /// The members at most, and those at least, some member of `point`.
    fn split(&self, point: &Self) -> [Self; 2] {
        [Signs::NEGATIVE, Signs::POSITIVE].map(|side| self.meet(&point.add(&Self::of_signs(side))))
    }

    /// The members that are not positive, and those that are not negative.
    fn halves(&self) -> [Self; 2] {
        [Signs::NEGATIVE, Signs::POSITIVE].map(|side| self.meet(&Self::of_signs(side)))
    }

    /// The members `x` for which `x * f` lies in `product` for some `f` in `factor`.
    fn solve_product(&self, factor: &Self, product: &Self) -> Self {
        if (factor.signs() & product.signs()).contains(Signs::ZERO) {
            return self.clone();
        }
        let [below, above] = factor.halves().map(|half| self.meet(&product.mul(&half.recip())));
        below.hull(&above)
    }
}
