//! The four operations, fused multiply-add, and the piecewise linear functions. All are tightest.

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::Interval;
use crate::round::{self, Rounding, div_down, div_up, formulas, max, min, with_rounding};

#[inline(always)]
pub(crate) fn product(r: impl Rounding, x: Interval, y: Interval) -> Interval {
    let [a, b, c, d] = formulas::extreme_products(r, x.ends(), y.ends());
    if (a.is_nan() | b.is_nan()) || (c.is_nan() | d.is_nan()) {
        std::hint::cold_path();
        if x.is_empty() || y.is_empty() {
            return Interval::EMPTY;
        }
        // Zero times an infinite end stands for zero times real numbers.
        let real = |p: f64| if p.is_nan() { 0.0 } else { p };
        return Interval::raw(min(real(a), real(b)), max(real(c), real(d)));
    }
    Interval::raw(min(a, b), max(c, d))
}

/// The hull of `x / y` over `0 < y <= limit`.
fn quotient_near_zero(x: Interval, limit: f64) -> Interval {
    if limit > 0.0 && !x.is_empty() {
        let lo = if x.lo >= 0.0 { div_down(x.lo, limit) } else { f64::NEG_INFINITY };
        let hi = if x.hi <= 0.0 { div_up(x.hi, limit) } else { f64::INFINITY };
        Interval::raw(lo, hi)
    } else {
        Interval::EMPTY
    }
}

impl Interval {
    /// All `q` with `q * d = n` for some member `n` and some `d` in `divisor`, as two intervals.
    ///
    /// The first lies below the second, which is empty unless zero is inside the divisor. This is
    /// the division that contractors and Newton's method need (`mulRevToPair` in IEEE 1788): unlike
    /// `/`, it returns the whole line when both operands contain zero.
    #[inline]
    pub fn div_pieces(self, divisor: Self) -> (Self, Self) {
        if !divisor.contains(0.0) {
            return (self / divisor, Self::EMPTY);
        }
        if self.contains(0.0) {
            return (Self::ENTIRE, Self::EMPTY);
        }
        let (a, b) = self.quotients_by_sign(divisor);
        if a.lo() <= b.lo() { (a, b) } else { (b, a) }
    }

    /// The quotients by the negative and by the positive part of a divisor that contains zero.
    fn quotients_by_sign(self, divisor: Self) -> (Self, Self) {
        (quotient_near_zero(-self, -divisor.lo), quotient_near_zero(self, divisor.hi))
    }

    /// `1 / x`.
    #[inline]
    #[must_use]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// `x * factor + addend`, rounded once.
    #[must_use]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        if self.is_empty() || factor.is_empty() || addend.is_empty() {
            return Self::EMPTY;
        }
        Self::raw(-(-self).fused_upper(factor, -addend.lo), self.fused_upper(factor, addend.hi))
    }

    fn fused_upper(self, factor: Self, addend: f64) -> f64 {
        let at = |end: f64| {
            let other = if end < 0.0 { factor.lo } else { factor.hi };
            let addend_decides = end == 0.0 || other == 0.0 || addend == f64::INFINITY;
            if addend_decides { addend } else { round::fma_up(end, other, addend) }
        };
        max(at(self.lo), at(self.hi))
    }

    /// The absolute value.
    #[inline]
    #[must_use]
    pub const fn abs(self) -> Self {
        Self::raw(self.mig(), self.mag())
    }

    /// The smaller of two numbers.
    #[inline]
    #[must_use]
    pub const fn min(self, other: Self) -> Self {
        if self.is_empty() {
            return self;
        }
        Self::raw(min(self.lo, other.lo), min(self.hi, other.hi))
    }

    /// The larger of two numbers.
    #[inline]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// The sign: -1, 0 or 1.
    #[must_use]
    pub fn signum(self) -> Self {
        self.map_ends(|x| if x == 0.0 { 0.0 } else { x.signum() })
    }

    /// Rounds down to an integer.
    #[must_use]
    pub fn floor(self) -> Self {
        self.map_ends(f64::floor)
    }

    /// Rounds up to an integer.
    #[must_use]
    pub fn ceil(self) -> Self {
        self.map_ends(f64::ceil)
    }

    /// Rounds towards zero to an integer.
    #[must_use]
    pub fn trunc(self) -> Self {
        self.map_ends(f64::trunc)
    }

    /// Rounds to the nearest integer, ties away from zero.
    #[must_use]
    pub fn round(self) -> Self {
        self.map_ends(f64::round)
    }

    /// Rounds to the nearest integer, ties to even.
    #[must_use]
    pub fn round_ties_even(self) -> Self {
        self.map_ends(f64::round_ties_even)
    }

    /// The hull of the members that are integers.
    #[must_use]
    pub fn integers(self) -> Self {
        Self::new(self.lo().ceil(), self.hi().floor())
    }

    /// The image under an exact, non-decreasing function that keeps NaN.
    fn map_ends(self, f: impl Fn(f64) -> f64) -> Self {
        Self::raw(f(self.lo), f(self.hi))
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::raw(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (x, y) = (self.ends(), other.ends());
        Self::from_ends(with_rounding!(x, y, |r| formulas::sum(r, x, y)))
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (x, y) = (self, other);
        with_rounding!(x, y, |r| product(r, x, y))
    }
}

impl Div for Interval {
    type Output = Self;

    /// The hull of the quotients by nonzero divisors, so `x / [0, 0]` is empty.
    #[inline]
    fn div(self, other: Self) -> Self {
        if other.mig() > 0.0 {
            let (x, y) = (self.ends(), other.ends());
            return Self::from_ends(with_rounding!(x, y, |r| formulas::quotient(r, x, y)));
        }
        let (a, b) = self.quotients_by_sign(other);
        a.hull(b)
    }
}

/// Derives the assigning form of each operator, and the forms with an `f64` on one side.
macro_rules! derived_operators {
    ($($Op:ident $op:ident $Assign:ident $assign:ident;)+) => {$(
        impl $Op<f64> for Interval {
            type Output = Self;

            #[inline]
            fn $op(self, other: f64) -> Self {
                self.$op(Self::point(other))
            }
        }

        impl $Op<Interval> for f64 {
            type Output = Interval;

            #[inline]
            fn $op(self, other: Interval) -> Interval {
                Interval::point(self).$op(other)
            }
        }

        impl<T: Into<Self>> $Assign<T> for Interval {
            #[inline]
            fn $assign(&mut self, other: T) {
                *self = (*self).$op(other.into());
            }
        }
    )+};
}

derived_operators! {
    Add add AddAssign add_assign;
    Sub sub SubAssign sub_assign;
    Mul mul MulAssign mul_assign;
    Div div DivAssign div_assign;
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Product for Interval {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}
