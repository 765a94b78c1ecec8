//! Floating-point estimates with error bounds, which spare most exact comparisons.

use std::cmp::Ordering;

use boxwood_num::Rational;

/// Estimates keep to `1 / RANGE ..= RANGE`, so a sum of products neither overflows nor underflows.
const RANGE: f64 = 1e140;
/// Well above the relative error of an estimate or of one floating-point operation.
const ROUNDING_ERROR: f64 = 16.0 * f64::EPSILON;

/// `value` to within a few units in the last place, or NaN, which fails every comparison.
/// Its sign bit is right in either case.
pub(crate) fn estimate(value: &Rational) -> f64 {
    if value.is_zero() {
        return 0.0;
    }
    let near = value.to_f64();
    if (1.0 / RANGE..=RANGE).contains(&near.abs()) {
        near
    } else {
        f64::NAN.copysign(if value.is_negative() { -1.0 } else { 1.0 })
    }
}

/// A floating-point sum of estimates, or of products of two, that knows how wrong it can be.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    pub(crate) total: f64,
    magnitude: f64,
    terms: f64,
}

impl Sum {
    #[must_use]
    pub(crate) fn plus(self, term: f64) -> Self {
        Self {
            total: self.total + term,
            magnitude: self.magnitude + term.abs(),
            terms: self.terms + 1.0,
        }
    }

    /// How the exact sum compares with zero, if rounding cannot have changed that.
    pub(crate) fn certain_sign(self) -> Option<Ordering> {
        let error = self.magnitude * (self.terms + 1.0) * ROUNDING_ERROR;
        if self.total.abs() > error { self.total.partial_cmp(&0.0) } else { None }
    }
}
