//! Double-double numbers that carry a bound on their own error.
//!
//! Throughout this module and its siblings `u` is 2^-53. A rounding to nearest errs by at most `u`
//! times its result, or by 2^-1075 if it underflows, which [`UNDERFLOW`] covers many times over. An
//! overflow leaves an infinity and then a NaN in the pair, and such a pair has no
//! [`enclosure`](Pair::enclosure). Bounds are themselves computed by rounding to nearest, so each
//! operation may understate one by a factor of `1 + 2^-43`. No formula here has a hundred operations,
//! and [`SLACK`] makes up for that at the end.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::long::two_to;
use crate::round::residual::two_sum;
use crate::{Interval, LongInterval};

pub(super) const UNDERFLOW: f64 = 1e-290;
const SLACK: f64 = 1.0 + two_to(-30);
/// `64 u^2`.
pub(super) const SECOND_ORDER: f64 = two_to(-100);

/// A real number within `error` of `hi + lo`, where `hi` is that sum rounded, so `|lo| <= u |hi|`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) hi: f64,
    pub(super) lo: f64,
    pub(super) error: f64,
}

/// The rounded product and its error, which is exact unless it underflows.
#[inline(always)]
pub(super) fn two_product(a: f64, b: f64) -> (f64, f64) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

impl Pair {
    pub(super) const ONE: Self = Self::exact(1.0);

    /// A number within `error` of `a + b`.
    #[inline(always)]
    pub(super) fn new(a: f64, b: f64, error: f64) -> Self {
        let (hi, lo) = two_sum(a, b);
        Self { hi, lo, error }
    }

    /// [`new`](Self::new) for `|a| >= |b|`, by Dekker's shorter sum.
    #[inline(always)]
    pub(super) fn ordered(a: f64, b: f64, error: f64) -> Self {
        let hi = a + b;
        Self { hi, lo: b - (hi - a), error }
    }

    pub(super) const fn exact(x: f64) -> Self {
        Self { hi: x, lo: 0.0, error: 0.0 }
    }

    /// A constant that is written to within `2 u^2` of its size.
    pub(super) const fn constant(hi: f64, lo: f64) -> Self {
        Self { hi, lo, error: two_to(-105) * hi }
    }

    /// The leading bits of a number, with a bound on the rest.
    pub(super) fn from_long(x: &LongInterval) -> Self {
        let rest = |x: &LongInterval, part| x - LongInterval::from_f64(part, x.precision());
        let hi = x.to_f64();
        let tail = rest(x, hi);
        let lo = tail.to_f64();
        Self::new(hi, lo, rest(&tail, lo).to_interval().mag())
    }

    /// This times a power of two that neither overflows nor loses bits of `hi`.
    #[inline(always)]
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { hi: self.hi * factor, lo: self.lo * factor, error: self.error * factor + UNDERFLOW }
    }

    #[inline(always)]
    pub(super) fn negated_if(self, condition: bool) -> Self {
        let flip = |x: f64| f64::from_bits(x.to_bits() ^ u64::from(condition) << 63);
        Self { hi: flip(self.hi), lo: flip(self.lo), ..self }
    }

    #[inline(always)]
    pub(super) fn with_error(self, more: f64) -> Self {
        Self { error: self.error + more, ..self }
    }

    /// The error if it is at most `2^-44` times `size`, and otherwise NaN. Formulas that hold to
    /// first order read it through this.
    #[inline(always)]
    pub(super) fn small_error(self, size: f64) -> f64 {
        if self.error <= two_to(-44) * size { self.error } else { f64::NAN }
    }

    /// The square root of a number that is known not to be negative. One Newton step from `s` leaves
    /// less than `6 u^2 s`, and `|sqrt x - sqrt y| <= |x - y| / sqrt y`.
    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        let root = self.hi.sqrt();
        let (residual, inverse) = ((-root).mul_add(root, self.hi) + self.lo, root.recip());
        let error = (self.error + UNDERFLOW) * inverse + SECOND_ORDER * root;
        Self::ordered(root, 0.5 * residual * inverse, error)
    }

    /// The doubles on either side, if the error is small enough to name them but for one.
    ///
    /// The gap on each side of `hi` is at least `u |hi|`. As `hi` is the rounded sum, `lo` reaches at
    /// most half way across, and the error is less than the other half.
    #[inline(always)]
    pub(super) fn enclosure(self) -> Option<Interval> {
        let (size, error) = (self.hi.abs(), (self.error + UNDERFLOW) * SLACK);
        if !(error < two_to(-54) * size && size < 1e300 && self.lo.abs() < size) {
            return None;
        }
        // The next double up is one pattern away: the following one if `hi` is positive.
        let bits = self.hi.to_bits().cast_signed();
        let up = bits >> 63 | 1;
        let step = |by: i64, needed: bool| f64::from_bits((bits + by * i64::from(needed)) as u64);
        Some(Interval::raw(step(-up, self.lo < error), step(up, self.lo > -error)))
    }
}

impl Neg for Pair {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.negated_if(true)
    }
}

impl Add for Pair {
    type Output = Self;

    /// Only the two sums of the three small parts round.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (sum, tail) = two_sum(self.hi, other.hi);
        let lows = self.lo + other.lo;
        let low = tail + lows;
        Self::new(sum, low, self.error + other.error + two_to(-52) * (lows.abs() + low.abs()))
    }
}

impl Sub for Pair {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul for Pair {
    type Output = Self;

    /// The product of the low parts, which is left out, and four roundings come to at most `9 u^2`
    /// times the product.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (product, tail) = two_product(self.hi, other.hi);
        let low = tail + (self.hi * other.lo + self.lo * other.hi);
        let carried = self.hi.abs() * other.error + (other.hi.abs() + other.error) * self.error;
        Self::ordered(product, low, carried + (SECOND_ORDER * product.abs() + UNDERFLOW))
    }
}

impl Div for Pair {
    type Output = Self;

    /// A first quotient `q` leaves a residual of at most `5u` times the dividend. Computing that,
    /// and dividing it by the high part alone, errs by at most `32 u^2 q`.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let inverse = other.hi.recip();
        let quotient = self.hi / other.hi;
        let residual = (-quotient).mul_add(other.hi, self.hi) + (self.lo - quotient * other.lo);
        let carried = self.error + quotient.abs() * other.small_error(other.hi.abs()) + UNDERFLOW;
        let error = carried * inverse.abs() + (SECOND_ORDER * quotient.abs() + UNDERFLOW);
        Self::ordered(quotient, residual * inverse, error)
    }
}
