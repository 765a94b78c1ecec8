//! The interval type, with the set, comparison and numeric functions of IEEE 1788.

use std::f64::consts;
use std::hash::{Hash, Hasher};

use boxwood_num::Rational;

use crate::round::{max, min, sub_up};

/// A closed, connected set of real numbers with `f64` ends: possibly empty, possibly unbounded.
///
/// Operations follow the set-based flavour of IEEE 1788. The result contains the function's value
/// at every point of the operands where it is defined; points outside its domain are ignored.
/// [`Unary::continuity`](crate::Unary::continuity) tells whether there were any. Infinities mark
/// missing bounds and are not members.
#[derive(Clone, Copy)]
pub struct Interval {
    // Either lo <= hi with lo < inf and hi > -inf, or both are NaN: the empty set, which most
    // operations then propagate without a test. A zero may have either sign.
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl Interval {
    /// The empty set.
    pub const EMPTY: Self = Self::raw(f64::NAN, f64::NAN);
    /// All real numbers.
    pub const ENTIRE: Self = Self::raw(f64::NEG_INFINITY, f64::INFINITY);
    /// Zero and above.
    pub const NON_NEGATIVE: Self = Self::raw(0.0, f64::INFINITY);
    /// Zero and below.
    pub const NON_POSITIVE: Self = Self::raw(f64::NEG_INFINITY, 0.0);
    /// The number 0.
    pub const ZERO: Self = Self::point(0.0);
    /// The number 1.
    pub const ONE: Self = Self::point(1.0);
    /// The tightest enclosure of π.
    pub const PI: Self = Self::raw(consts::PI, consts::PI.next_up());
    /// The tightest enclosure of π/2.
    pub const FRAC_PI_2: Self = Self::raw(consts::FRAC_PI_2, consts::FRAC_PI_2.next_up());
    /// The tightest enclosure of Euler's number.
    pub const E: Self = Self::raw(consts::E, consts::E.next_up());
    /// From -1 to 1.
    pub(crate) const UNIT: Self = Self::raw(-1.0, 1.0);

    /// For ends that are known to satisfy the invariant.
    #[inline(always)]
    pub(crate) const fn raw(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    #[inline(always)]
    pub(crate) const fn from_ends((lo, hi): (f64, f64)) -> Self {
        Self { lo, hi }
    }

    #[inline(always)]
    pub(crate) const fn ends(self) -> (f64, f64) {
        (self.lo, self.hi)
    }

    /// The real numbers from `lo` to `hi`: none if `lo > hi`. A NaN end bounds nothing.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        let (lo, hi) = (max(lo, f64::NEG_INFINITY), min(hi, f64::INFINITY));
        if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY {
            Self::raw(lo, hi)
        } else {
            Self::EMPTY
        }
    }

    /// The number `x` alone. The result is never empty: an infinity is read as an overflow, giving
    /// everything beyond the largest float, and NaN gives [`ENTIRE`](Self::ENTIRE).
    #[inline]
    pub const fn point(x: f64) -> Self {
        if x.is_finite() { Self::raw(x, x) } else { Self::new(min(f64::MAX, x), max(f64::MIN, x)) }
    }

    /// The tightest enclosure of `value`.
    pub fn from_rational(value: &Rational) -> Self {
        Self::from_ends(value.to_f64_bounds())
    }

    /// The infimum: plus infinity for the empty set.
    #[inline]
    pub const fn lo(self) -> f64 {
        min(self.lo, f64::INFINITY)
    }

    /// The supremum: minus infinity for the empty set.
    #[inline]
    pub const fn hi(self) -> f64 {
        max(self.hi, f64::NEG_INFINITY)
    }

    /// The float nearest the middle, always a finite member: 0 for the whole line and the largest
    /// float of that sign for a half-line. NaN for the empty set.
    #[inline]
    pub fn mid(self) -> f64 {
        let mid = 0.5 * (self.lo + self.hi);
        if mid.is_finite() {
            mid
        } else if self.is_entire() {
            0.0
        } else {
            (0.5 * self.lo + 0.5 * self.hi).clamp(f64::MIN, f64::MAX)
        }
    }

    /// The least radius around [`mid`](Self::mid) that covers the interval. NaN if empty.
    #[inline]
    pub fn rad(self) -> f64 {
        self.mid_rad().1
    }

    /// [`mid`](Self::mid) and [`rad`](Self::rad) together.
    #[inline]
    pub fn mid_rad(self) -> (f64, f64) {
        let mid = self.mid();
        (mid, max(sub_up(mid, self.lo), sub_up(self.hi, mid)))
    }

    /// The distance between the ends, rounded up. NaN if empty.
    #[inline]
    pub fn width(self) -> f64 {
        sub_up(self.hi, self.lo)
    }

    /// The largest absolute value of a member. NaN if empty.
    #[inline]
    pub const fn mag(self) -> f64 {
        max(self.lo.abs(), self.hi.abs())
    }

    /// The smallest absolute value of a member. NaN if empty.
    #[inline]
    pub const fn mig(self) -> f64 {
        max(0.0, max(self.lo, -self.hi))
    }

    /// Whether there is no member.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.lo.is_nan()
    }

    /// Whether every real number is a member.
    #[inline]
    pub const fn is_entire(self) -> bool {
        self.lo == f64::NEG_INFINITY && self.hi == f64::INFINITY
    }

    /// Whether there is exactly one member.
    #[inline]
    pub const fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// Whether both ends are finite, which excludes the empty set: a "common" interval.
    #[inline]
    pub const fn is_bounded(self) -> bool {
        self.lo > f64::NEG_INFINITY && self.hi < f64::INFINITY
    }

    /// Whether `x` is a member. Infinities and NaN never are.
    #[inline]
    pub const fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi && x.is_finite()
    }

    /// Whether `value` is a member, decided exactly.
    pub fn contains_rational(self, value: &Rational) -> bool {
        Self::from_rational(value).is_subset(self)
    }

    /// Whether every member is also one of `other`.
    #[inline]
    pub const fn is_subset(self, other: Self) -> bool {
        (other.lo <= self.lo && self.hi <= other.hi) || self.is_empty()
    }

    /// Whether every member lies in the interior of `other`.
    #[inline]
    pub const fn is_interior(self, other: Self) -> bool {
        (below(other.lo, self.lo) && below(self.hi, other.hi)) || self.is_empty()
    }

    /// Whether no member is shared.
    #[inline]
    pub const fn is_disjoint(self, other: Self) -> bool {
        !(self.lo <= other.hi && other.lo <= self.hi)
    }

    /// Whether neither end exceeds the same end of `other`. The empty set is only less than itself.
    pub const fn less(self, other: Self) -> bool {
        (self.lo <= other.lo && self.hi <= other.hi) || (self.is_empty() && other.is_empty())
    }

    /// Like [`less`](Self::less), but finite ends must differ.
    pub const fn strictly_less(self, other: Self) -> bool {
        (below(self.lo, other.lo) && below(self.hi, other.hi))
            || (self.is_empty() && other.is_empty())
    }

    /// Whether `x <= y` for every member `x` and every member `y` of `other`.
    pub const fn precedes(self, other: Self) -> bool {
        self.hi() <= other.lo()
    }

    /// Whether `x < y` for every member `x` and every member `y` of `other`.
    pub const fn strictly_precedes(self, other: Self) -> bool {
        self.hi < other.lo || self.is_empty() || other.is_empty()
    }

    /// The shared members.
    #[inline]
    #[must_use]
    pub const fn intersect(self, other: Self) -> Self {
        // A NaN survives in the second place, so either empty operand fails the test.
        let (lo, hi) = (max(self.lo, other.lo), min(other.hi, self.hi));
        if lo <= hi { Self::raw(lo, hi) } else { Self::EMPTY }
    }

    /// The smallest interval that contains both.
    #[inline]
    #[must_use]
    pub const fn hull(self, other: Self) -> Self {
        if other.is_empty() {
            return self;
        }
        Self::raw(min(self.lo, other.lo), max(self.hi, other.hi))
    }

    /// The parts up to and from `at`. Both contain `at` if it is a member.
    #[inline]
    pub const fn split_at(self, at: f64) -> (Self, Self) {
        let (left, right) = (Self::new(f64::NEG_INFINITY, at), Self::new(at, f64::INFINITY));
        (self.intersect(left), self.intersect(right))
    }

    /// The two halves, which share [`mid`](Self::mid).
    #[inline]
    pub fn bisect(self) -> (Self, Self) {
        self.split_at(self.mid())
    }

    /// Everything from minus infinity to the upper end.
    pub(crate) const fn and_below(self) -> Self {
        Self::new(f64::NEG_INFINITY, self.hi())
    }

    /// Everything from the lower end to plus infinity.
    pub(crate) const fn and_above(self) -> Self {
        Self::new(self.lo(), f64::INFINITY)
    }
}

/// `a < b`, where an infinity also counts as below itself.
#[inline]
const fn below(a: f64, b: f64) -> bool {
    a < b || (a == b && a.is_infinite())
}

impl PartialEq for Interval {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.lo() == other.lo() && self.hi() == other.hi()
    }
}

impl Eq for Interval {}

impl Hash for Interval {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero turns -0 into +0.
        [self.lo(), self.hi()].map(|end| (end + 0.0).to_bits()).hash(state);
    }
}

impl From<f64> for Interval {
    /// See [`Interval::point`].
    #[inline]
    fn from(x: f64) -> Self {
        Self::point(x)
    }
}

impl From<&Rational> for Interval {
    fn from(value: &Rational) -> Self {
        Self::from_rational(value)
    }
}
