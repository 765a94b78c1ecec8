//! Exponentials, logarithms, the hyperbolic functions and the inverse trigonometric functions.
//!
//! Each is monotone, or monotone in `|x|`, so its range follows from its values at the ends. Those
//! come from [`point`], which holds the error arguments.

use crate::{Interval, point};

const AT_LEAST_ONE: Interval = Interval::ONE.and_above();

impl Interval {
    /// The image under an increasing function that `f` bounds at a point.
    #[inline]
    pub(crate) fn increasing(self, f: impl Fn(f64) -> Self) -> Self {
        if self.is_empty() {
            return self;
        }
        let first = f(self.lo);
        if self.is_point() { first } else { Self::raw(first.lo, f(self.hi).hi) }
    }

    /// The closure of the members above `limit`.
    fn beyond(self, limit: f64) -> Self {
        if self.hi > limit { self.split_at(limit).1 } else { Self::EMPTY }
    }

    /// The image under an exponential to a base above 1, which is below 1 exactly left of zero.
    #[inline]
    fn exponential(self, f: impl Fn(f64) -> Self) -> Self {
        let lo = if self.lo >= 0.0 { 1.0 } else { 0.0 };
        let hi = if self.hi <= 0.0 { 1.0 } else { f64::INFINITY };
        self.increasing(f).intersect(Self::raw(lo, hi))
    }

    /// `e^x`.
    #[must_use]
    pub fn exp(self) -> Self {
        self.exponential(point::exp)
    }

    /// `2^x`.
    #[must_use]
    pub fn exp2(self) -> Self {
        self.exponential(point::exp2)
    }

    /// `10^x`.
    #[must_use]
    pub fn exp10(self) -> Self {
        self.exponential(point::exp10)
    }

    /// `e^x - 1`, accurate near zero.
    #[must_use]
    pub fn exp_m1(self) -> Self {
        self.increasing(point::exp_m1).intersect(Self::UNIT.and_above())
    }

    /// The natural logarithm of the positive members.
    #[must_use]
    pub fn ln(self) -> Self {
        self.beyond(0.0).increasing(point::ln)
    }

    /// The base-2 logarithm of the positive members.
    #[must_use]
    pub fn log2(self) -> Self {
        self.beyond(0.0).increasing(point::log2)
    }

    /// The base-10 logarithm of the positive members.
    #[must_use]
    pub fn log10(self) -> Self {
        self.beyond(0.0).increasing(point::log10)
    }

    /// `ln(1 + x)` of the members above -1, accurate near zero.
    #[must_use]
    pub fn ln_1p(self) -> Self {
        self.beyond(-1.0).increasing(point::ln_1p)
    }

    /// The arcsine of the members in [-1, 1].
    #[must_use]
    pub fn asin(self) -> Self {
        self.intersect(Self::UNIT).increasing(point::asin)
    }

    /// The arccosine of the members in [-1, 1].
    #[must_use]
    pub fn acos(self) -> Self {
        (-self).intersect(Self::UNIT).increasing(|x| point::acos(-x))
    }

    /// The arctangent.
    #[must_use]
    pub fn atan(self) -> Self {
        self.increasing(point::atan)
    }

    /// The hyperbolic sine.
    #[must_use]
    pub fn sinh(self) -> Self {
        self.increasing(point::sinh)
    }

    /// The hyperbolic cosine.
    #[must_use]
    pub fn cosh(self) -> Self {
        self.abs().increasing(point::cosh).intersect(AT_LEAST_ONE)
    }

    /// The hyperbolic tangent.
    #[must_use]
    pub fn tanh(self) -> Self {
        self.increasing(point::tanh).intersect(Self::UNIT)
    }

    /// The inverse hyperbolic sine.
    #[must_use]
    pub fn asinh(self) -> Self {
        self.increasing(point::asinh)
    }

    /// The inverse hyperbolic cosine of the members that are at least 1.
    #[must_use]
    pub fn acosh(self) -> Self {
        self.intersect(AT_LEAST_ONE).increasing(point::acosh)
    }

    /// The inverse hyperbolic tangent of the members strictly between -1 and 1.
    #[must_use]
    pub fn atanh(self) -> Self {
        (-(-self).beyond(-1.0)).beyond(-1.0).increasing(point::atanh)
    }

    /// The error function.
    #[must_use]
    pub fn erf(self) -> Self {
        self.increasing(point::erf).intersect(Self::UNIT)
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

/// Bounds on the length of (a, b), for non-negative numbers.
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
