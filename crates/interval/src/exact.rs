//! Intervals with rational ends, each strict, weak or absent.
//!
//! Sums, products and powers are the exact sets of results. An end is weak exactly when some choice
//! of operands attains it.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::{Add, Mul, Neg, RangeBounds, Sub};

use boxwood_num::{Integer, Rational, Relation, Sign};

use crate::Interval;

type End = Bound<Rational>;

/// A connected set of real numbers with rational ends that it may or may not contain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ExactInterval {
    // The empty set is always (0, 0), so equal sets have equal fields.
    lower: End,
    upper: End,
}

fn value(end: &End) -> Option<&Rational> {
    match end {
        Included(value) | Excluded(value) => Some(value),
        Unbounded => None,
    }
}

fn is_weak(end: &End) -> bool {
    matches!(end, Included(_))
}

fn end_at(value: Rational, weak: bool) -> End {
    if weak { Included(value) } else { Excluded(value) }
}

/// Orders two ends of one side by how much they admit. `outward` is `Greater` for upper ends.
fn compare_reach(a: &End, b: &End, outward: Ordering) -> Ordering {
    match (value(a), value(b)) {
        (Some(x), Some(y)) if x == y => is_weak(a).cmp(&is_weak(b)),
        (Some(x), Some(y)) if x.cmp(y) == outward => Ordering::Greater,
        (Some(_), Some(_)) => Ordering::Less,
        (x, y) => x.is_none().cmp(&y.is_none()),
    }
}

fn tighter(a: &End, b: &End, outward: Ordering) -> End {
    std::cmp::min_by(a, b, |a, b| compare_reach(a, b, outward)).clone()
}

fn looser(a: &End, b: &End, outward: Ordering) -> End {
    std::cmp::max_by(a, b, |a, b| compare_reach(a, b, outward)).clone()
}

/// Combines two ends into one that is attained if both are.
fn combine(a: &End, b: &End, operation: impl Fn(&Rational, &Rational) -> Rational) -> End {
    match (value(a), value(b)) {
        (Some(x), Some(y)) => end_at(operation(x, y), is_weak(a) && is_weak(b)),
        _ => Unbounded,
    }
}

impl ExactInterval {
    /// All real numbers.
    pub const ENTIRE: Self = Self { lower: Unbounded, upper: Unbounded };

    /// The numbers between the two ends, of which there may be none.
    pub fn new(lower: Bound<Rational>, upper: Bound<Rational>) -> Self {
        let inhabited = match (value(&lower), value(&upper)) {
            (Some(lo), Some(hi)) => lo < hi || (lo == hi && is_weak(&lower) && is_weak(&upper)),
            _ => true,
        };
        if inhabited { Self { lower, upper } } else { Self::empty() }
    }

    /// The numbers from `lo` to `hi`, both included.
    pub fn closed(lo: Rational, hi: Rational) -> Self {
        Self::new(Included(lo), Included(hi))
    }

    /// The numbers strictly between `lo` and `hi`.
    pub fn open(lo: Rational, hi: Rational) -> Self {
        Self::new(Excluded(lo), Excluded(hi))
    }

    /// One number.
    pub fn point(value: Rational) -> Self {
        Self { lower: Included(value.clone()), upper: Included(value) }
    }

    /// The empty set.
    pub fn empty() -> Self {
        Self { lower: Excluded(Rational::zero()), upper: Excluded(Rational::zero()) }
    }

    /// The hull of the `x` with `x relation bound`: the whole line for `NotEqual`.
    pub fn satisfying(relation: Relation, bound: Rational) -> Self {
        let end = |beyond| match relation.holds(beyond) {
            true => Unbounded,
            false => end_at(bound.clone(), relation.holds(Sign::Zero)),
        };
        Self::new(end(Sign::Negative), end(Sign::Positive))
    }

    /// The lower end. The empty set is the open interval from 0 to 0.
    pub fn lower(&self) -> &Bound<Rational> {
        &self.lower
    }

    /// The upper end.
    pub fn upper(&self) -> &Bound<Rational> {
        &self.upper
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        matches!((&self.lower, &self.upper), (Excluded(lo), Excluded(hi)) if lo == hi)
    }

    /// The only member, if there is exactly one.
    pub fn as_point(&self) -> Option<&Rational> {
        value(&self.lower).filter(|_| is_weak(&self.lower) && self.lower == self.upper)
    }

    /// The distance between the ends, unless one is absent.
    pub fn width(&self) -> Option<Rational> {
        Some(value(&self.upper)? - value(&self.lower)?)
    }

    /// Whether `x` is a member.
    pub fn contains(&self, x: &Rational) -> bool {
        (self.lower.as_ref(), self.upper.as_ref()).contains(x)
    }

    /// Whether every member is also one of `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.intersect(other) == *self
    }

    /// The shared members.
    #[must_use]
    pub fn intersect(&self, other: &Self) -> Self {
        let lower = tighter(&self.lower, &other.lower, Ordering::Less);
        Self::new(lower, tighter(&self.upper, &other.upper, Ordering::Greater))
    }

    /// The smallest interval that contains both.
    #[must_use]
    pub fn hull(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self }.clone();
        }
        let lower = looser(&self.lower, &other.lower, Ordering::Less);
        Self { lower, upper: looser(&self.upper, &other.upper, Ordering::Greater) }
    }

    /// The tightest floating-point enclosure.
    pub fn enclosure(&self) -> Interval {
        if self.is_empty() {
            return Interval::EMPTY;
        }
        Interval::new(
            value(&self.lower).map_or(f64::NEG_INFINITY, Rational::to_f64_down),
            value(&self.upper).map_or(f64::INFINITY, Rational::to_f64_up),
        )
    }

    /// The absolute values.
    #[must_use]
    pub fn abs(&self) -> Self {
        self.part(Relation::GreaterEqual).hull(&-&self.part(Relation::Less))
    }

    /// The `n`-th powers, with `0^0 = 1`.
    #[must_use]
    pub fn powi(&self, n: u32) -> Self {
        if n == 0 && !self.is_empty() {
            return Self::point(Rational::one());
        }
        let base = if n.is_multiple_of(2) { &self.abs() } else { self };
        let raise = |end: &End| end.as_ref().map(|x| x.pow(n));
        Self::new(raise(&base.lower), raise(&base.upper))
    }

    /// Encloses the real `n`-th roots, as [`Interval::root`] defines them. An end is exact if its
    /// root is a fraction of integers below 2^49; otherwise it comes from
    /// floating point and lies further out.
    #[must_use]
    pub fn root(&self, n: u32) -> Self {
        let domain = match n.is_multiple_of(2) {
            true => &self.part(Relation::GreaterEqual),
            false => self,
        };
        if n == 0 || domain.is_empty() {
            return Self::empty();
        }
        let lower = root_end(&domain.lower, n, Interval::lo);
        Self::new(lower, root_end(&domain.upper, n, Interval::hi))
    }

    /// All `q` with `q * d = n` for some member `n` and some `d` in `divisor`, as two intervals in
    /// ascending order. See [`Interval::div_pieces`].
    pub fn div_pieces(&self, divisor: &Self) -> (Self, Self) {
        let zero = Rational::zero();
        if self.contains(&zero) && divisor.contains(&zero) {
            return (Self::ENTIRE, Self::empty());
        }
        let a = self * &-&(-divisor).positive_reciprocals();
        let b = self * &divisor.positive_reciprocals();
        if a.is_empty() || b.is_empty() || !a.intersect(&b).is_empty() {
            (a.hull(&b), Self::empty())
        } else if compare_reach(&a.lower, &b.lower, Ordering::Less).is_gt() {
            (a, b)
        } else {
            (b, a)
        }
    }

    /// The members in this relation to zero.
    fn part(&self, relation: Relation) -> Self {
        self.intersect(&Self::satisfying(relation, Rational::zero()))
    }

    fn positive_reciprocals(&self) -> Self {
        let positive = self.part(Relation::Greater);
        if positive.is_empty() {
            return positive;
        }
        let invert = |end: &End| match value(end) {
            None => Excluded(Rational::zero()),
            Some(x) if x.is_zero() => Unbounded,
            Some(x) => end_at(x.recip(), is_weak(end)),
        };
        Self { lower: invert(&positive.upper), upper: invert(&positive.lower) }
    }

    /// The products of the positive members of both.
    fn positive_products(&self, other: &Self) -> Self {
        let (a, b) = (self.part(Relation::Greater), other.part(Relation::Greater));
        a.endwise(&b, |x, y| x * y)
    }

    /// The image under an operation that strictly increases in both operands.
    fn endwise(&self, other: &Self, operation: impl Fn(&Rational, &Rational) -> Rational) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::empty();
        }
        let lower = combine(&self.lower, &other.lower, &operation);
        Self { lower, upper: combine(&self.upper, &other.upper, &operation) }
    }
}

/// The root of one end; `side` picks the outward float if it is inexact.
fn root_end(end: &End, n: u32, side: fn(Interval) -> f64) -> End {
    let Some(x) = value(end) else { return Unbounded };
    let whole_root = |k: &Integer| {
        let k = Rational::new(k.clone(), Integer::one());
        let candidates = Interval::from_rational(&k).root(n).integers();
        Rational::from_f64(candidates.hi()).filter(|root| root.pow(n) == k)
    };
    if let (Some(above), Some(below)) = (whole_root(x.numerator()), whole_root(x.denominator())) {
        return end_at(above / below, is_weak(end));
    }
    let bound = Rational::from_f64(side(Interval::from_rational(x).root(n)));
    bound.map_or(Unbounded, |bound| end_at(bound, is_weak(end)))
}

impl From<Interval> for ExactInterval {
    fn from(x: Interval) -> Self {
        let end = |x| Rational::from_f64(x).map_or(Unbounded, Included);
        if x.is_empty() { Self::empty() } else { Self { lower: end(x.lo), upper: end(x.hi) } }
    }
}

impl Neg for &ExactInterval {
    type Output = ExactInterval;

    fn neg(self) -> ExactInterval {
        let negate = |end: &End| end.as_ref().map(|x| -x);
        ExactInterval { lower: negate(&self.upper), upper: negate(&self.lower) }
    }
}

impl Add for &ExactInterval {
    type Output = ExactInterval;

    fn add(self, other: Self) -> ExactInterval {
        self.endwise(other, |x, y| x + y)
    }
}

impl Sub for &ExactInterval {
    type Output = ExactInterval;

    fn sub(self, other: Self) -> ExactInterval {
        self + &-other
    }
}

impl Mul for &ExactInterval {
    type Output = ExactInterval;

    /// The union of the products of each pair of signs, which is connected.
    fn mul(self, other: Self) -> ExactInterval {
        let (minus_self, minus_other) = (-self, -other);
        let positive =
            self.positive_products(other).hull(&minus_self.positive_products(&minus_other));
        let negative =
            self.positive_products(&minus_other).hull(&minus_self.positive_products(other));
        let nonzero = positive.hull(&-&negative);
        let zero = Rational::zero();
        if (self.contains(&zero) || other.contains(&zero)) && !self.is_empty() && !other.is_empty()
        {
            nonzero.hull(&ExactInterval::point(zero))
        } else {
            nonzero
        }
    }
}

macro_rules! by_value {
    ($($Op:ident $op:ident),+) => {$(
        impl $Op for ExactInterval {
            type Output = Self;

            fn $op(self, other: Self) -> Self {
                (&self).$op(&other)
            }
        }
    )+};
}

by_value!(Add add, Sub sub, Mul mul);

impl Neg for ExactInterval {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}

impl fmt::Display for ExactInterval {
    /// Prints `[1/2, 3)`, `(-inf, 0]` or `[empty]`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("[empty]");
        }
        match &self.lower {
            Included(x) => write!(f, "[{x}, "),
            Excluded(x) => write!(f, "({x}, "),
            Unbounded => f.write_str("(-inf, "),
        }?;
        match &self.upper {
            Included(x) => write!(f, "{x}]"),
            Excluded(x) => write!(f, "{x})"),
            Unbounded => f.write_str("inf)"),
        }
    }
}
