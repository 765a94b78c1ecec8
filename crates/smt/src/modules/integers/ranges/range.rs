//! Ranges of whole numbers. Every operation returns a range that holds all its results.

/// Stands for infinity, with either sign.
const INFINITE: i128 = i128::MAX;
/// Finite ends are at most this large, so that the sum of two cannot overflow.
const LARGEST: i128 = 1 << 120;

/// The whole numbers from `lo` to `hi`. `lo` is never plus infinity, nor `hi` minus infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) lo: i128,
    pub(super) hi: i128,
}

fn floor_div(a: i128, positive: i128) -> i128 {
    if a.abs() == INFINITE || positive == 1 { a } else { a.div_euclid(positive) }
}

/// The largest whole number whose `n`-th power is at most `a`, which must be odd if `a` is negative.
fn floor_root(a: i128, n: u32) -> i128 {
    if a.abs() == INFINITE {
        return a;
    }
    // The float is only the first guess.
    let guess = (a.abs() as f64).powf(1.0 / f64::from(n)) as i128;
    let mut root = if n == 2 { a.isqrt() } else { a.signum() * guess };
    while root.saturating_pow(n) > a {
        root -= 1;
    }
    while (root + 1).saturating_pow(n) <= a {
        root += 1;
    }
    root
}

impl Range {
    pub(super) const ENTIRE: Self = Self { lo: -INFINITE, hi: INFINITE };
    const EMPTY: Self = Self { lo: 1, hi: 0 };

    /// Moves ends that are too large outward.
    pub(super) fn new(lo: i128, hi: i128) -> Self {
        Self {
            lo: if lo < -LARGEST { -INFINITE } else { lo.min(LARGEST) },
            hi: if hi > LARGEST { INFINITE } else { hi.max(-LARGEST) },
        }
    }

    pub(super) fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    pub(super) fn from(lo: i128) -> Self {
        Self::new(lo, INFINITE)
    }

    pub(super) fn up_to(hi: i128) -> Self {
        Self::new(-INFINITE, hi)
    }

    pub(super) fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub(super) fn contains(self, value: i128) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// `None` if an end is infinite.
    pub(super) fn width(self) -> Option<i128> {
        (self.lo != -INFINITE && self.hi != INFINITE).then(|| self.hi - self.lo)
    }

    pub(super) fn nearest_to_zero(self) -> i128 {
        0.clamp(self.lo, self.hi)
    }

    pub(super) fn intersect(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }

    fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) },
        }
    }

    pub(super) fn negated(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self::new(
            if self.lo.min(other.lo) == -INFINITE { -INFINITE } else { self.lo + other.lo },
            if self.hi.max(other.hi) == INFINITE { INFINITE } else { self.hi + other.hi },
        )
    }

    /// A product that saturates keeps its sign and lies beyond every finite end.
    pub(super) fn times(self, other: Self) -> Self {
        let [a, b] = [other.lo, other.hi].map(|end| self.lo.saturating_mul(end));
        let [c, d] = [other.lo, other.hi].map(|end| self.hi.saturating_mul(end));
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    pub(super) fn power(self, n: u32) -> Self {
        if n == 1 {
            return self;
        }
        let [a, b] = [self.lo, self.hi].map(|end| end.saturating_pow(n));
        Self::new(if n.is_multiple_of(2) && self.contains(0) { 0 } else { a.min(b) }, a.max(b))
    }

    /// The numbers whose product with some number of `factor` lies in this range.
    pub(super) fn over(self, factor: Self) -> Self {
        if self.contains(0) && factor.contains(0) {
            return Self::ENTIRE;
        }
        let over_positive = |product: Self, factor: Self| {
            let factor = factor.intersect(Self::from(1));
            // An infinite divisor leaves -1 or 0 of a finite end, as a large finite one would.
            let upper = |end: i128| floor_div(end, if end < 0 { factor.hi } else { factor.lo });
            match factor.is_empty() {
                true => Self::EMPTY,
                false => Self::new(-upper(-product.lo), upper(product.hi)),
            }
        };
        over_positive(self, factor).hull(over_positive(self.negated(), factor.negated()))
    }

    /// The numbers of `base` whose `n`-th power lies in this range.
    pub(super) fn root_within(self, n: u32, base: Self) -> Self {
        if n == 1 || self.is_empty() {
            self.intersect(base)
        } else if n % 2 == 1 {
            Self::new(-floor_root(-self.lo, n), floor_root(self.hi, n)).intersect(base)
        } else if self.hi < 0 {
            Self::EMPTY
        } else {
            let least = if self.lo > 0 { floor_root(self.lo - 1, n) + 1 } else { 0 };
            let positive = Self::new(least, floor_root(self.hi, n));
            positive.intersect(base).hull(positive.negated().intersect(base))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_operation_loses_a_result() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut around = |value: i128| {
            let mut slack = || [0, 0, 1, 7, 1 << 70, INFINITE][rng.usize(..6)];
            Range::new(value.saturating_sub(slack()), value.saturating_add(slack()))
        };
        let values = (-6..=6).chain([1 << 20, -(1 << 20) - 1, 999_983]);
        for (x, y) in values.clone().flat_map(|x| values.clone().map(move |y| (x, y))) {
            for n in (1..=6).cycle().take(60) {
                assert!(around(x).plus(around(y)).contains(x + y));
                assert!(around(x).times(around(y)).contains(x * y));
                assert!(around(x * y).over(around(y)).contains(x));
                assert!(around(x).power(n).contains(x.pow(n)));
                assert!(around(x.pow(n)).root_within(n, around(x)).contains(x));
            }
        }
        assert_eq!(Range::point(10).over(Range::from(3)), Range::new(1, 3));
        assert_eq!(Range::new(5, 26).root_within(2, Range::from(0)), Range::new(3, 5));
    }
}
