//! Floating-point intervals whose ends may be excluded.
//!
//! Closed intervals cannot see that a product of positive numbers is not zero. A range adds a flag to
//! each end. The ends come from [`Interval`], rounded outward; a flag is set only if the exact result
//! does not attain its end, which stays true when the end is moved outward.

use std::ops::{Add, Bound, Mul, Neg};

use boxwood_interval::{ExactInterval, Interval};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_simplex::Side::{self, Lower, Upper};

use crate::boxes::reduction;

pub(super) const SIDES: [Side; 2] = [Lower, Upper];

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct End {
    pub(super) value: f64,
    pub(super) open: bool,
}

impl End {
    /// Whether, on `side`, this end excludes something that `other` allows.
    pub(super) fn is_tighter_than(self, other: Self, side: Side) -> bool {
        if self.value == other.value {
            self.open && !other.open
        } else {
            (self.value > other.value) == (side == Lower)
        }
    }

    fn is_closed_zero(self) -> bool {
        self.value == 0.0 && !self.open
    }

    /// The end as an exact bound. An infinite one is no bound.
    pub(super) fn exact(self) -> Bound<Rational> {
        let bound = if self.open { Bound::Excluded } else { Bound::Included };
        Rational::from_f64(self.value).map_or(Bound::Unbounded, bound)
    }
}

/// A set of reals between two ends. Infinite ends are open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range {
    closure: Interval,
    open: [bool; 2],
}

impl From<Interval> for Range {
    fn from(closure: Interval) -> Self {
        Self::new(closure, [false; 2])
    }
}

impl Range {
    pub(super) const ENTIRE: Self = Self { closure: Interval::ENTIRE, open: [true; 2] };
    pub(super) const EMPTY: Self = Self { closure: Interval::EMPTY, open: [true; 2] };
    pub(super) const ZERO: Self = Self { closure: Interval::ZERO, open: [false; 2] };
    pub(super) const ONE: Self = Self { closure: Interval::ONE, open: [false; 2] };
    pub(super) const POSITIVE: Self = Self { closure: Interval::NON_NEGATIVE, open: [true; 2] };
    pub(super) const NEGATIVE: Self = Self { closure: Interval::NON_POSITIVE, open: [true; 2] };

    pub(super) fn new(closure: Interval, [lower, upper]: [bool; 2]) -> Self {
        let open = [lower || closure.lo().is_infinite(), upper || closure.hi().is_infinite()];
        Self { closure, open }
    }

    pub(super) fn between(lower: End, upper: End) -> Self {
        Self::new(Interval::new(lower.value, upper.value), [lower.open, upper.open])
    }

    /// Encloses the numbers that stand in `relation` to some number in `bound`.
    pub(super) fn satisfying(relation: Relation, bound: Interval) -> Self {
        let lo = if relation.holds(Sign::Negative) { f64::NEG_INFINITY } else { bound.lo() };
        let hi = if relation.holds(Sign::Positive) { f64::INFINITY } else { bound.hi() };
        Self::new(Interval::new(lo, hi), [!relation.holds(Sign::Zero); 2])
    }

    pub(super) fn closure(self) -> Interval {
        self.closure
    }

    pub(super) fn end(self, side: Side) -> End {
        let value = if side == Lower { self.closure.lo() } else { self.closure.hi() };
        End { value, open: self.open[side as usize] }
    }

    pub(super) fn exact(self) -> ExactInterval {
        ExactInterval::new(self.end(Lower).exact(), self.end(Upper).exact())
    }

    pub(super) fn is_empty(self) -> bool {
        self.closure.is_empty() || (self.closure.is_point() && self.open != [false; 2])
    }

    pub(super) fn contains(self, x: f64) -> bool {
        let excluded = |side| self.end(side) == End { value: x, open: true };
        self.closure.contains(x) && !excluded(Lower) && !excluded(Upper)
    }

    /// Whether this range, which is not empty, lies in `other`.
    pub(super) fn is_subset(self, other: Self) -> bool {
        SIDES.into_iter().all(|side| !other.end(side).is_tighter_than(self.end(side), side))
    }

    pub(super) fn intersect(self, other: Self) -> Self {
        let [lower, upper] = SIDES.map(|side| {
            let (own, theirs) = (self.end(side), other.end(side));
            if theirs.is_tighter_than(own, side) { theirs } else { own }
        });
        Self::between(lower, upper)
    }

    pub(super) fn hull(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let [lower, upper] = SIDES.map(|side| {
            let (own, theirs) = (self.end(side), other.end(side));
            if theirs.is_tighter_than(own, side) { own } else { theirs }
        });
        Self::between(lower, upper)
    }

    /// How much was learned by narrowing this range to `new`, from 0 to 1. Products care about signs
    /// and orders of magnitude, so an end that moves far for its size counts like a lost share.
    pub(super) fn progress(self, new: Self) -> f64 {
        let moved = |side| match (self.end(side), new.end(side)) {
            (from, to) if from == to => 0.0,
            (from, to) if from.value == to.value || from.value.is_infinite() => 1.0,
            (from, to) => (to.value - from.value).abs() / (from.value.abs() + to.value.abs()),
        };
        moved(Lower).max(moved(Upper)).max(reduction(self.closure, new.closure)).min(1.0)
    }

    pub(super) fn powi(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self,
            _ if exponent % 2 == 1 => Self::new(self.closure.powi(exponent), self.open),
            _ => Self::new(self.closure.powi(exponent), self.abs().open),
        }
    }

    /// The numbers whose power `exponent`, at least 1, lies in this range: two ranges in order.
    pub(super) fn roots(self, exponent: u32) -> [Self; 2] {
        let even = exponent.is_multiple_of(2);
        let powers = if even { self.intersect(Interval::NON_NEGATIVE.into()) } else { self };
        if powers.is_empty() || exponent == 1 {
            return [Self::EMPTY, powers];
        }
        let roots = Self::new(powers.closure.root(exponent), powers.open);
        [if even { -roots } else { Self::EMPTY }, roots]
    }

    /// Two ranges that hold every `x` for which `factor * x` can lie in this range.
    pub(super) fn quotients(self, factor: Self) -> [Self; 2] {
        if self.contains(0.0) && factor.contains(0.0) {
            return [Self::ENTIRE, Self::EMPTY];
        }
        [Self::NEGATIVE, Self::POSITIVE].map(|half| {
            let divisor = factor.intersect(half);
            if divisor.is_empty() { Self::EMPTY } else { self.divide(divisor) }
        })
    }

    /// The quotient by a range whose members all have one sign.
    pub(super) fn divide(self, divisor: Self) -> Self {
        // The reciprocal has the divisor's sign and its flags swapped; its values do not matter.
        let unit = if divisor.sign() == Sign::Positive { Interval::ONE } else { -Interval::ONE };
        let reciprocal = Self { closure: unit, open: [divisor.open[1], divisor.open[0]] };
        Self::new(self.closure / divisor.closure, self.product_flags(reciprocal))
    }

    fn abs(self) -> Self {
        let nonnegative = Self::from(Interval::NON_NEGATIVE);
        self.intersect(nonnegative).hull((-self).intersect(nonnegative))
    }

    fn sign(self) -> Sign {
        match (self.closure.lo() >= 0.0, self.closure.hi() <= 0.0) {
            (true, _) => Sign::Positive,
            (_, true) => Sign::Negative,
            _ => Sign::Zero,
        }
    }

    /// Which ends of the product are not attained. The signs tell which corners give them; a corner
    /// is attained if both its ends are, or if one is a zero that is.
    fn product_flags(self, other: Self) -> [bool; 2] {
        use Sign::{Negative, Positive, Zero as Mixed};
        let open = |own, theirs| {
            let (a, b) = (self.end(own), other.end(theirs));
            (a.open || b.open) && !a.is_closed_zero() && !b.is_closed_zero()
        };
        match (self.sign(), other.sign()) {
            (Positive, Positive) => [open(Lower, Lower), open(Upper, Upper)],
            (Positive, Negative) => [open(Upper, Lower), open(Lower, Upper)],
            (Positive, Mixed) => [open(Upper, Lower), open(Upper, Upper)],
            (Negative, Positive) => [open(Lower, Upper), open(Upper, Lower)],
            (Negative, Negative) => [open(Upper, Upper), open(Lower, Lower)],
            (Negative, Mixed) => [open(Lower, Upper), open(Lower, Lower)],
            (Mixed, Positive) => [open(Lower, Upper), open(Upper, Upper)],
            (Mixed, Negative) => [open(Upper, Lower), open(Lower, Lower)],
            (Mixed, Mixed) => {
                [open(Lower, Upper) && open(Upper, Lower), open(Lower, Lower) && open(Upper, Upper)]
            }
        }
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let left = if self.open[0] { '(' } else { '[' };
        let right = if self.open[1] { ')' } else { ']' };
        write!(f, "{left}{:?}, {:?}{right}", self.closure.lo(), self.closure.hi())
    }
}

impl Neg for Range {
    type Output = Self;

    fn neg(self) -> Self {
        Self { closure: -self.closure, open: [self.open[1], self.open[0]] }
    }
}

impl Add for Range {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let open = [self.open[0] || other.open[0], self.open[1] || other.open[1]];
        Self::new(self.closure + other.closure, open)
    }
}

impl Mul for Range {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.closure * other.closure, self.product_flags(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every range with ends among a few numbers, each with some of its members.
    fn samples() -> Vec<(Range, Vec<f64>)> {
        let ends = [f64::NEG_INFINITY, -2.0, -1.0, 0.0, 1.0, 2.0, f64::INFINITY];
        let members = [-4.0, -2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 4.0];
        let flags = [[false, false], [false, true], [true, false], [true, true]];
        let closures = ends.into_iter().flat_map(|lo| ends.map(|hi| Interval::new(lo, hi)));
        let ranges = closures.flat_map(|closure| flags.map(|open| Range::new(closure, open)));
        let with_members =
            |range: Range| (range, members.into_iter().filter(|&x| range.contains(x)).collect());
        ranges.filter(|range| !range.is_empty()).map(with_members).collect()
    }

    fn holds(pieces: [Range; 2], x: f64) -> bool {
        pieces.iter().any(|piece| piece.contains(x))
    }

    #[test]
    fn binary_operations_keep_every_value() {
        let samples = samples();
        for ((a, xs), (b, ys)) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            for (x, y) in xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))) {
                assert!((*a + *b).contains(x + y), "{a:?} + {b:?}");
                assert!((*a * *b).contains(x * y), "{a:?} * {b:?}");
                assert!(y == 0.0 || holds(a.quotients(*b), x / y), "{a:?} / {b:?}");
                assert!(a.hull(*b).contains(x) && a.intersect(*b).contains(x) == b.contains(x));
            }
        }
    }

    #[test]
    fn powers_and_roots_keep_every_value() {
        for ((range, members), n) in samples().iter().flat_map(|s| (1..5).map(move |n| (s, n))) {
            assert!(members.iter().all(|x| range.powi(n).contains(x.powi(n as i32))));
            for x in [-2.0_f64, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0] {
                assert!(!range.contains(x.powi(n as i32)) || holds(range.roots(n), x));
            }
        }
    }

    #[test]
    fn strict_signs_survive() {
        let product = Range::POSITIVE * Range::NEGATIVE.powi(2) + Range::ENTIRE.powi(2);
        assert_eq!(product, Range::POSITIVE);
        assert_eq!(Range::ONE.quotients(Range::ENTIRE), [Range::NEGATIVE, Range::POSITIVE]);
    }
}
