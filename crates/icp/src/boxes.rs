//! Measures and points of intervals and boxes.

use std::ops::Bound;

use boxwood_interval::{ExactInterval, Interval};

/// Where a bounded interval is cut, as a share of its width. Solutions favour the middle, and one
/// that lies on a cut is found on both sides of it.
const CUT: f64 = 0.484_375;
/// The ratio of the magnitudes in an interval from which it is cut geometrically.
const WIDE: f64 = 1000.0;

/// A point strictly inside `range` at which to cut it, or `None` if there is no such float.
///
/// A half-line is cut a few times as far from zero as its end, so any float is soon enclosed.
pub fn split_point(range: Interval) -> Option<f64> {
    let (lo, hi) = (range.lo(), range.hi());
    let beyond = |end: f64| if end < -1.0 { 0.0 } else { 4.0 * end.abs() + 1.0 };
    let point = match (lo.is_finite(), hi.is_finite()) {
        (true, true) => lo * (1.0 - CUT) + hi * CUT,
        (true, false) => beyond(lo),
        (false, true) => -beyond(-hi),
        (false, false) => 0.0,
    };
    [point, lo.next_up()].into_iter().find(|&point| lo < point && point < hi && point > f64::MIN)
}

/// As [`split_point`], but a range over many orders of magnitude above `unit` has those halved, so
/// that ordinary numbers are reached in a few cuts.
pub fn geometric_split_point(range: Interval, unit: f64) -> Option<f64> {
    let (near, far) = (range.mig().max(unit), range.mag());
    let side = if range.hi() >= -range.lo() { 1.0 } else { -1.0 };
    let point = match (range.lo() < -unit && unit < range.hi(), far.is_finite()) {
        _ if far <= WIDE * near => return split_point(range),
        (true, _) => unit * (2.0 * CUT - 1.0),
        (false, true) => side * near.sqrt() * far.sqrt() * (2.0 * CUT),
        (false, false) => side * (near * near.sqrt().max(4.0) / CUT).min(f64::MAX),
    };
    Some(point).filter(|&x| range.lo() < x && x < range.hi()).or_else(|| split_point(range))
}

/// The share of `old` that `new`, a subset of it, gave up: from 0 to 1.
///
/// The end of a half-line is measured against its own size, so that creeping along it soon
/// counts for nothing.
pub fn reduction(old: Interval, new: Interval) -> f64 {
    if old == new {
        return 0.0;
    }
    let width = old.hi() - old.lo();
    if width.is_finite() {
        return (1.0 - (new.hi() - new.lo()) / width).min(1.0);
    }
    let moved = |from: f64, to: f64| match from.is_finite() {
        _ if from == to => 0.0,
        true => ((to - from).abs() / (from.abs() + to.abs())).min(1.0),
        false => 1.0,
    };
    moved(old.lo(), new.lo()).max(moved(old.hi(), new.hi()))
}

/// The mean share that the intervals of the box `old` gave up.
pub fn mean_reduction(old: &[Interval], new: &[Interval]) -> f64 {
    let shares = old.iter().zip(new).map(|(&old, &new)| reduction(old, new));
    shares.sum::<f64>() / old.len().max(1) as f64
}

/// A finite point of a nonempty `range`: the middle, or on a half-line the point nearest zero.
pub fn centre(range: Interval) -> f64 {
    if range.is_bounded() { range.mid() } else { clamp(0.0, range) }
}

/// The floats that lie in `range`.
pub fn inner_floats(range: &ExactInterval) -> Interval {
    let lo = match range.lower() {
        Bound::Included(end) => end.to_f64_up(),
        Bound::Excluded(end) => end.to_f64_down().next_up(),
        Bound::Unbounded => f64::NEG_INFINITY,
    };
    let hi = match range.upper() {
        Bound::Included(end) => end.to_f64_down(),
        Bound::Excluded(end) => end.to_f64_up().next_down(),
        Bound::Unbounded => f64::INFINITY,
    };
    Interval::new(lo, hi)
}

/// The point of `range` nearest to `value`. Unlike `f64::clamp`, this turns NaN into an end.
pub fn clamp(value: f64, range: Interval) -> f64 {
    value.max(range.lo()).min(range.hi())
}

/// Whether the box `inner` lies in the box `outer`.
pub fn is_inside(inner: &[Interval], outer: &[Interval]) -> bool {
    inner.iter().zip(outer).all(|(&inner, &outer)| inner.is_subset(outer))
}

/// Widens `bounds` to hold `other` too.
pub fn extend_hull(bounds: &mut [Interval], other: &[Interval]) {
    bounds.iter_mut().zip(other).for_each(|(range, &other)| *range = range.hull(other));
}

/// Whether two boxes have no point in common.
pub fn are_disjoint(first: &[Interval], second: &[Interval]) -> bool {
    first.iter().zip(second).any(|(first, &second)| first.is_disjoint(second))
}

/// The width of `range` against the larger of 1 and its smallest absolute value.
pub fn relative_width(range: Interval) -> f64 {
    range.width() / range.mig().max(1.0)
}

/// The largest absolute value that some coordinate has throughout a box.
pub fn distance_from_origin(bounds: &[Interval]) -> f64 {
    bounds.iter().map(|range| range.mig()).fold(0.0, f64::max)
}

/// The two parts of a box that is cut at the [`split_point`] of `variable`.
///
/// # Panics
/// If there is no such point.
pub fn bisect(bounds: Vec<Interval>, variable: usize) -> [Vec<Interval>; 2] {
    let cut = split_point(bounds[variable]).expect("only splittable variables are chosen");
    bisect_at(bounds, variable, cut)
}

/// The parts of a box below and above `cut`.
pub fn bisect_at(mut lower: Vec<Interval>, variable: usize, cut: f64) -> [Vec<Interval>; 2] {
    let mut upper = lower.clone();
    (lower[variable], upper[variable]) = lower[variable].split_at(cut);
    [lower, upper]
}
