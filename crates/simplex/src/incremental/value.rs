//! Values `r + k * delta` for an infinitesimal `delta > 0`, which turn strict bounds into weak ones.

use std::cmp::Ordering;

use boxwood_num::Rational;

use crate::{Bound, Side};

/// `real + delta * infinitesimal`. The derived order is the order of these numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Value {
    pub(super) real: Rational,
    pub(super) delta: Rational,
}

impl Value {
    pub(super) fn zero() -> Self {
        Self { real: Rational::zero(), delta: Rational::zero() }
    }

    /// The outermost value that `bound` allows on `side`.
    pub(super) fn at(bound: &Bound, side: Side) -> Self {
        Self { real: bound.value().clone(), delta: inward_step(bound, side) }
    }

    /// How this compares with the outermost value that `bound` allows on `side`.
    pub(super) fn compare(&self, bound: &Bound, side: Side) -> Ordering {
        let order = self.real.cmp(bound.value());
        order.then_with(|| self.delta.cmp(&inward_step(bound, side)))
    }

    pub(super) fn add_multiple(&mut self, factor: &Rational, other: &Self) {
        if !other.real.is_zero() {
            self.real = &self.real + &(factor * &other.real);
        }
        if !other.delta.is_zero() {
            self.delta = &self.delta + &(factor * &other.delta);
        }
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub(super) fn divided_by(&self, divisor: &Rational) -> Self {
        Self { real: &self.real / divisor, delta: &self.delta / divisor }
    }

    /// The budget units of one `add_multiple` that ends in this value.
    pub(super) fn cost(&self) -> u64 {
        let cost = |part: &Rational| crate::arithmetic_cost(part.bits());
        3 * (cost(&self.real) + cost(&self.delta))
    }
}

fn inward_step(bound: &Bound, side: Side) -> Rational {
    match (bound.is_strict(), side) {
        (false, _) => Rational::zero(),
        (true, Side::Lower) => Rational::one(),
        (true, Side::Upper) => Rational::from(-1),
    }
}
