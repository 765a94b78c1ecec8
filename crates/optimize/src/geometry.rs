//! Points and measures of intervals.

pub(crate) use boxwood_icp::internal::{clamp, inner_floats as inner};
use boxwood_interval::Interval;

/// Stands for the width of an unbounded interval where widths are compared.
const HUGE: f64 = 1e30;

/// A typical point of a nonempty range: the middle, unless the range spans many orders of
/// magnitude. Solutions are then more likely near zero, so the point is taken on a log scale.
pub(crate) fn centre(range: Interval) -> f64 {
    let (near, far) = (range.mig().max(1.0), range.mag());
    if far <= 1e3 * near {
        return range.mid();
    }
    if range.lo() < -1.0 && range.hi() > 1.0 {
        return 0.0;
    }
    let size = if far.is_finite() { near.sqrt() * far.sqrt() } else { near * near.clamp(8.0, 1e9) };
    size.min(f64::MAX).copysign(range.lo() + range.hi())
}

/// The width, made finite.
pub(crate) fn extent(range: Interval) -> f64 {
    let width = range.hi() - range.lo();
    if width.is_finite() { width } else { HUGE.max(range.mig()) }
}

/// The share of `old` that its subset `new` gave up, from 0 to 1. A half-line that only creeps
/// along gives up nothing.
pub(crate) fn reduction(old: Interval, new: Interval) -> f64 {
    if old == new {
        0.0
    } else if old.is_bounded() {
        1.0 - extent(new) / extent(old)
    } else {
        (new.is_bounded() || old.is_entire()).into()
    }
}

/// The distance to the nearest whole number.
pub(crate) fn fraction(x: f64) -> f64 {
    (x - x.round()).abs()
}

/// The values up to `limit`.
pub(crate) fn at_most(limit: f64) -> Interval {
    Interval::new(f64::NEG_INFINITY, limit)
}

/// The values from `limit` on.
pub(crate) fn at_least(limit: f64) -> Interval {
    Interval::new(limit, f64::INFINITY)
}

/// Intersects `range` with `bound`. `None` if nothing is left.
#[must_use]
pub(crate) fn narrow(range: &mut Interval, bound: Interval) -> Option<()> {
    *range = range.intersect(bound);
    (!range.is_empty()).then_some(())
}
