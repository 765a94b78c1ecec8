//! Values `r + k * delta` for an infinitesimal `delta > 0`, which turn strict bounds into weak ones,
//! and floating-point estimates that spare most exact comparisons.

use std::cmp::Ordering;

use boxwood_num::Rational;

use crate::{Bound, Side};

/// Estimates keep to `1 / RANGE ..= RANGE`, so a sum of products neither overflows nor underflows.
const RANGE: f64 = 1e140;
/// Well above the relative error of an estimate or of one floating-point operation.
const ROUNDING_ERROR: f64 = 16.0 * f64::EPSILON;

/// `value` to within a few units in the last place, or NaN, which fails every comparison.
pub(super) fn estimate(value: &Rational) -> f64 {
    if value.is_zero() {
        return 0.0;
    }
    let near = value.to_f64();
    if (1.0 / RANGE..=RANGE).contains(&near.abs()) { near } else { f64::NAN }
}

/// A floating-point sum of estimates, or of products of two, that knows how wrong it can be.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    pub(super) total: f64,
    magnitude: f64,
    terms: f64,
}

impl Sum {
    #[must_use]
    pub(super) fn plus(self, term: f64) -> Self {
        Self {
            total: self.total + term,
            magnitude: self.magnitude + term.abs(),
            terms: self.terms + 1.0,
        }
    }

    /// How the exact sum compares with zero, if rounding cannot have changed that.
    pub(super) fn certain_sign(self) -> Option<Ordering> {
        let error = self.magnitude * (self.terms + 1.0) * ROUNDING_ERROR;
        if self.total.abs() > error { self.total.partial_cmp(&0.0) } else { None }
    }
}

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

    pub(super) fn violates(&self, bound: &Bound, side: Side) -> bool {
        let order = self.real.cmp(bound.value());
        order.then_with(|| self.delta.cmp(&inward_step(bound, side))) == side.outside()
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
