//! Powers and roots.
//!
//! Whole powers multiply non-negative numbers with directed rounding, so they are exact whenever
//! the result is a float. A root is guessed in floating point, then proved by raising it to the power.

use crate::round::{Rounding, formulas, with_rounding};
use crate::{Interval, point};

/// `x^n` for a non-negative number.
fn point_power(x: f64, n: u64) -> Interval {
    Interval::from_ends(with_rounding!(|r| formulas::magnitude_power(r, (x, x), n)))
}

/// Bounds on the `n`-th root of a non-negative number, for `n >= 3`.
fn point_root(x: f64, n: u64) -> Interval {
    if x == 0.0 || x == f64::INFINITY {
        return Interval::raw(x, x);
    }
    if !(1e-290..1e290).contains(&x) && n <= 500 {
        // Powers near underflow or overflow are too coarse to prove a tight root. Scaling by a
        // power of two is exact.
        let scale = point_power(if x < 1.0 { 2.0 } else { 0.5 }, 500 / n).lo;
        let root = point_root(x * point_power(scale, n).lo, n);
        return Interval::raw(root.lo / scale, root.hi / scale);
    }
    let guess = point::guess_root(x, n);
    let (mut lo, mut hi) = (guess, guess);
    let mut step = guess - guess.next_down();
    while point_power(lo, n).hi > x {
        lo = (lo - step).min(lo.next_down()).max(0.0);
        step *= 1.5;
    }
    step = guess.next_up() - guess;
    while point_power(hi, n).lo < x {
        hi += step;
        step *= 1.5;
    }
    Interval::raw(lo, hi)
}

/// Bounds on `x^y` for `x >= 0`, extended to zero and infinite operands by limits.
fn corner_power(x: f64, y: f64) -> Interval {
    if x == 1.0 || y == 0.0 {
        return Interval::ONE;
    }
    if x == 0.0 || x.is_infinite() || y.is_infinite() {
        return if (x > 1.0) == (y > 0.0) {
            Interval::point(f64::INFINITY)
        } else {
            Interval::ZERO
        };
    }
    let side =
        if (x > 1.0) == (y > 0.0) { Interval::ONE.and_above() } else { Interval::new(0.0, 1.0) };
    let power = if y == 0.5 { Interval::point(x).sqrt() } else { point::pow(x, y) }.intersect(side);
    if y.abs() <= 64.0 && f64::from(y as i32) == y {
        power.intersect(Interval::point(x).powi(y as i32))
    } else {
        power
    }
}

impl Interval {
    /// The square, which is narrower than `x * x` when `x` contains zero. Tightest.
    #[inline]
    #[must_use]
    pub fn sqr(self) -> Self {
        let x = self.abs();
        with_rounding!(|r| Self::raw(r.mul_down(x.lo, x.lo), r.mul_up(x.hi, x.hi)))
    }

    /// The square root of the non-negative members. Tightest.
    #[inline]
    #[must_use]
    pub fn sqrt(self) -> Self {
        let x = self.intersect(Self::NON_NEGATIVE);
        with_rounding!(|r| Self::raw(r.sqrt_down(x.lo), r.sqrt_up(x.hi)))
    }

    /// A whole power, with `0^0 = 1`. It takes a few multiplications and may be about `exponent`
    /// ulps too wide; [`pown`](Self::pown) is slower and within one.
    #[inline]
    #[must_use]
    pub fn powi(self, exponent: impl Into<i64>) -> Self {
        match exponent.into() {
            2 => self.sqr(),
            n @ 1.. => self.positive_power(n.unsigned_abs()),
            n => self.non_positive_power(n),
        }
    }

    #[inline]
    fn positive_power(self, n: u64) -> Self {
        Self::from_ends(with_rounding!(|r| formulas::power(r, self.ends(), n, 0.0)))
    }

    fn non_positive_power(self, n: i64) -> Self {
        if n == 0 {
            return if self.is_empty() { self } else { Self::ONE };
        }
        self.positive_power(n.unsigned_abs()).recip()
    }

    /// A whole power, with `0^0 = 1`, at most one ulp too wide.
    #[must_use]
    pub fn pown(self, exponent: i32) -> Self {
        if (0..=2).contains(&exponent) {
            return self.powi(exponent);
        }
        let (y, odd) = (Self::point(exponent.into()), exponent % 2 != 0);
        let of_negatives = (-self).powf(y);
        self.powf(y).hull(if odd { -of_negatives } else { of_negatives })
    }

    /// The real `n`-th root: of every member if `n` is odd, of the non-negative ones if it is even.
    /// There is no zeroth root, so `n = 0` gives the empty set.
    #[must_use]
    pub fn root(self, n: u32) -> Self {
        if n == 0 { Self::EMPTY } else { self.positive_root(n.into()) }
    }

    pub(crate) fn positive_root(self, n: u64) -> Self {
        let (mut x, mut n) = (self, n);
        while n.is_multiple_of(2) {
            (x, n) = (x.sqrt(), n / 2);
        }
        if n == 1 || x.is_empty() {
            return x;
        }
        let signed = |end: f64| if end < 0.0 { -point_root(-end, n) } else { point_root(end, n) };
        Self::raw(signed(x.lo).lo, signed(x.hi).hi)
    }

    /// The cube root.
    #[must_use]
    pub fn cbrt(self) -> Self {
        self.root(3)
    }

    /// `x^y` as IEEE 1788 defines it: for `x > 0`, and for `x = 0` with `y > 0`.
    #[must_use]
    pub fn powf(self, exponent: Self) -> Self {
        let (x, y) = (self.intersect(Self::NON_NEGATIVE), exponent);
        if x.is_empty() || y.is_empty() {
            return Self::EMPTY;
        }
        if x.hi == 0.0 {
            return if y.hi > 0.0 { Self::ZERO } else { Self::EMPTY };
        }
        // The power is monotone in each operand, so its extremes lie at corners. It grows with the
        // exponent where the base exceeds 1, and with the base where the exponent is positive.
        let least = |y: f64| corner_power(if y > 0.0 { x.lo } else { x.hi }, y).lo;
        let greatest = |y: f64| corner_power(if y > 0.0 { x.hi } else { x.lo }, y).hi;
        if x.lo >= 1.0 || y.is_point() {
            Self::raw(least(y.lo), greatest(y.hi))
        } else if x.hi <= 1.0 {
            Self::raw(least(y.hi), greatest(y.lo))
        } else {
            Self::raw(least(y.lo).min(least(y.hi)), greatest(y.lo).max(greatest(y.hi)))
        }
    }

    /// `x^y` wherever it is real: [`powf`](Self::powf), plus any base with a whole exponent, and
    /// `0^0 = 1`.
    #[must_use]
    pub fn pow(self, exponent: Self) -> Self {
        let whole = exponent.integers();
        match whole.as_integer() {
            Some(n) if exponent.is_point() => self.powi(n),
            Some(n) => self.powf(exponent).hull(self.powi(n)),
            None => {
                let magnitude = (-self).powf(whole);
                let zeroth = if whole.contains(0.0) { self.powi(0) } else { Self::EMPTY };
                self.powf(exponent).hull(magnitude).hull(-magnitude).hull(zeroth)
            }
        }
    }

    /// The only member, if it is an integer that fits.
    pub(crate) fn as_integer(self) -> Option<i32> {
        let n = self.lo as i32;
        (self.is_point() && f64::from(n) == self.lo).then_some(n)
    }
}
