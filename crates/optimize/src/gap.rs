//! When the bounds on an optimum are close enough.

/// The gap that applies when none is given.
const DEFAULT: f64 = 1e-6;

/// The gaps that were asked for. The bounds are close enough once any of them is met.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gap {
    /// A share of the optimum's size, or of 1 if that is more.
    pub(crate) mixed: Option<f64>,
    pub(crate) relative: Option<f64>,
    pub(crate) absolute: Option<f64>,
}

impl Gap {
    /// A gap as given by a caller, for whom a negative one or NaN counts as 0.
    pub(crate) fn given(gap: f64) -> Option<f64> {
        Some(if gap > 0.0 { gap.min(1e100) } else { 0.0 })
    }

    /// How far the lower bound may lie below a finite `upper`.
    pub(crate) fn allowance(self, upper: f64) -> f64 {
        let is_default = self.relative.is_none() && self.absolute.is_none();
        let mixed = self.mixed.unwrap_or(if is_default { DEFAULT } else { 0.0 });
        // The divisor makes a gap hold against either bound, as a maximisation needs.
        let share = |gap: f64| gap / (1.0 + gap);
        let relative = share(self.relative.unwrap_or(0.0)) * upper.abs();
        let mixed = share(mixed) * upper.abs().max(1.0);
        0.99 * mixed.max(relative).max(self.absolute.unwrap_or(0.0))
    }
}
