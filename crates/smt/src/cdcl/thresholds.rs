//! The atoms on one variable of the simplex.
//!
//! A few are simply scanned. Many are kept in the order of their thresholds, so that a new bound
//! costs only as much as the atoms that it passes. The floats choose which atoms to look at, and an
//! atom that is overlooked is only propagated later or not at all.

use boxwood_simplex::Side;

use crate::sat::Variable;

/// A list of more atoms than this is sorted.
const SHORT: usize = 32;

/// Each atom with an estimate of its threshold.
#[derive(Clone, Debug, Default)]
pub(super) struct Thresholds(Vec<(Variable, f64)>);

impl Thresholds {
    pub(super) fn push(&mut self, atom: Variable, threshold: f64) {
        let place = if self.is_long() {
            self.0.partition_point(|e| e.1 <= threshold)
        } else {
            self.0.len()
        };
        self.0.insert(place, (atom, threshold));
        if self.0.len() == SHORT + 1 {
            self.0.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
    }

    pub(super) fn is_long(&self) -> bool {
        self.0.len() > SHORT
    }

    /// At least the atoms from an `old` bound to a `new` one.
    pub(super) fn passed(
        &self,
        side: Side,
        old: Option<f64>,
        new: impl FnOnce() -> f64,
    ) -> &[(Variable, f64)] {
        if !self.is_long() {
            return &self.0;
        }
        let (low, high) = match side {
            Side::Lower => (old.unwrap_or(f64::NEG_INFINITY), new()),
            Side::Upper => (new(), old.unwrap_or(f64::INFINITY)),
        };
        let above = &self.0[self.0.partition_point(|entry| entry.1 < low)..];
        &above[..above.partition_point(|entry| entry.1 <= high)]
    }

    /// At least the atoms with this threshold.
    pub(super) fn at(&self, threshold: impl FnOnce() -> f64) -> &[(Variable, f64)] {
        if !self.is_long() {
            return &self.0;
        }
        let threshold = threshold();
        self.passed(Side::Lower, Some(threshold), || threshold)
    }

    /// The last atoms that a bound passes, which are the likeliest to be open, or all of a few.
    pub(super) fn nearest_passed(&self, side: Side, bound: f64) -> &[(Variable, f64)] {
        let passed = self.passed(side, None, || bound);
        match side {
            Side::Lower => &passed[passed.len().saturating_sub(SHORT)..],
            Side::Upper => &passed[..passed.len().min(SHORT)],
        }
    }
}
