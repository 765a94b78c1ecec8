//! Exponentials, logarithms, the hyperbolic functions and the inverse trigonometric functions.
//!
//! Each is monotone, or monotone in `|x|`, so its range follows from its values at the ends. Those
//! come from `pxfm`, which rounds to nearest; the floats on either side then enclose the true value,
//! and still would if it erred by anything less than one ulp. Well-known exact values stay exact.

use crate::{Interval, LongInterval};

/// The floats on either side of `nearest`. A NaN bounds nothing.
#[inline]
pub(crate) fn around(nearest: f64) -> Interval {
    Interval::new(nearest.next_down(), nearest.next_up())
}

/// Bounds on `f(x)`, for a function whose value at `exact_at` is a float.
#[inline]
pub(crate) fn value_at(f: impl Fn(f64) -> f64, x: f64, exact_at: f64) -> Interval {
    if x == exact_at { Interval::point(f(x)) } else { around(f(x)) }
}

/// `pxfm` 0.1.30 gets subnormal powers of ten wrong, so those are scaled down from normal ones. The
/// sum and the divisor are exact, and the two roundings together stay below one ulp.
fn exp10(x: f64) -> f64 {
    if x < -307.65 { pxfm::f_exp10(x + 20.0) / 1e20 } else { pxfm::f_exp10(x) }
}

const AT_LEAST_ONE: Interval = Interval::ONE.and_above();

impl Interval {
    /// The image under a monotone `f`, whose value at `exact_at` is a float.
    #[inline]
    fn monotone(self, f: impl Fn(f64) -> f64, exact_at: f64) -> Self {
        if self.is_empty() {
            return self;
        }
        let first = value_at(&f, self.lo, exact_at);
        if self.is_point() { first } else { first.hull(value_at(&f, self.hi, exact_at)) }
    }

    /// The image under an increasing `f` with `f(0) = 0`.
    #[inline]
    fn through_origin(self, f: impl Fn(f64) -> f64) -> Self {
        self.monotone(f, 0.0).intersect(self.same_signs())
    }

    /// The real numbers that have the sign of some member, and zero.
    fn same_signs(self) -> Self {
        let lo = if self.lo >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
        Self::raw(lo, if self.hi <= 0.0 { 0.0 } else { f64::INFINITY })
    }

    /// The closure of the members above `limit`.
    fn beyond(self, limit: f64) -> Self {
        if self.hi > limit { self.split_at(limit).1 } else { Self::EMPTY }
    }

    #[inline]
    fn exponential(self, f: impl Fn(f64) -> f64) -> Self {
        self.monotone(f, 0.0).intersect(Self::NON_NEGATIVE)
    }

    /// `e^x`.
    #[must_use]
    pub fn exp(self) -> Self {
        self.exponential(pxfm::f_exp)
    }

    /// `2^x`.
    #[must_use]
    pub fn exp2(self) -> Self {
        self.exponential(pxfm::f_exp2)
    }

    /// `10^x`.
    #[must_use]
    pub fn exp10(self) -> Self {
        self.exponential(exp10)
    }

    /// `e^x - 1`, accurate near zero.
    #[must_use]
    pub fn exp_m1(self) -> Self {
        self.through_origin(pxfm::f_expm1).intersect(Self::UNIT.and_above())
    }

    /// The natural logarithm of the positive members.
    #[must_use]
    pub fn ln(self) -> Self {
        self.beyond(0.0).monotone(pxfm::f_log, 1.0)
    }

    /// The base-2 logarithm of the positive members.
    #[must_use]
    pub fn log2(self) -> Self {
        self.beyond(0.0).monotone(pxfm::f_log2, 1.0)
    }

    /// The base-10 logarithm of the positive members.
    #[must_use]
    pub fn log10(self) -> Self {
        self.beyond(0.0).monotone(pxfm::f_log10, 1.0)
    }

    /// `ln(1 + x)` of the members above -1, accurate near zero.
    #[must_use]
    pub fn ln_1p(self) -> Self {
        self.beyond(-1.0).through_origin(pxfm::f_log1p)
    }

    /// The arcsine of the members in [-1, 1].
    #[must_use]
    pub fn asin(self) -> Self {
        self.intersect(Self::UNIT).through_origin(pxfm::f_asin)
    }

    /// The arccosine of the members in [-1, 1].
    #[must_use]
    pub fn acos(self) -> Self {
        self.intersect(Self::UNIT).monotone(pxfm::f_acos, 1.0)
    }

    /// The arctangent.
    #[must_use]
    pub fn atan(self) -> Self {
        self.through_origin(pxfm::f_atan)
    }

    /// The hyperbolic sine.
    #[must_use]
    pub fn sinh(self) -> Self {
        self.through_origin(pxfm::f_sinh)
    }

    /// The hyperbolic cosine.
    #[must_use]
    pub fn cosh(self) -> Self {
        self.abs().monotone(pxfm::f_cosh, 0.0).intersect(AT_LEAST_ONE)
    }

    /// The hyperbolic tangent.
    #[must_use]
    pub fn tanh(self) -> Self {
        self.through_origin(pxfm::f_tanh).intersect(Self::UNIT)
    }

    /// The inverse hyperbolic sine.
    #[must_use]
    pub fn asinh(self) -> Self {
        self.through_origin(pxfm::f_asinh)
    }

    /// The inverse hyperbolic cosine of the members that are at least 1.
    #[must_use]
    pub fn acosh(self) -> Self {
        self.intersect(AT_LEAST_ONE).monotone(pxfm::f_acosh, 1.0)
    }

    /// The inverse hyperbolic tangent of the members strictly between -1 and 1.
    #[must_use]
    pub fn atanh(self) -> Self {
        (-(-self).beyond(-1.0)).beyond(-1.0).through_origin(pxfm::f_atanh)
    }

    /// The error function. It is computed in long intervals, and is far slower than the others.
    #[must_use]
    pub fn erf(self) -> Self {
        if self.is_empty() {
            return self;
        }
        let at = |x: f64| LongInterval::from_f64(x.clamp(-7.0, 7.0), 64).erf().to_interval();
        let first = at(self.lo);
        if self.is_point() { first } else { first.hull(at(self.hi)) }.intersect(Self::UNIT)
    }

    /// `sqrt(x^2 + y^2)`, without overflow on the way.
    #[must_use]
    pub fn hypot(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::raw(length(self.mig(), other.mig()).lo, length(self.mag(), other.mag()).hi)
    }
}

/// Bounds on the length of (a, b), for non-negative numbers. `pxfm` 0.1.30 can miss it by over an ulp.
fn length(a: f64, b: f64) -> Interval {
    const TWO_TO_THE_600: f64 = f64::from_bits((1023 + 600) << 52);
    let scale = match a.max(b) {
        _ if a == 0.0 || b == 0.0 => return Interval::point(a + b),
        1e150.. => TWO_TO_THE_600.recip(),
        ..1e-140 => TWO_TO_THE_600,
        _ => 1.0,
    };
    let [a, b] = [a, b].map(|side| Interval::point(side) * scale);
    a.mul_add(a, b.sqr()).sqrt() / scale
}
