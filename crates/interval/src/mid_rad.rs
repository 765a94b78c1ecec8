//! Intervals stored as a midpoint and a radius, after Rump, "Fast and parallel interval arithmetic".
//!
//! The midpoint of a result is computed rounded both ways. The upper value is kept and the gap
//! joins the radius, which is rounded up throughout. A product's radius can be 1.5 times that of the
//! standard product, which is the price of a formula without cases.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Interval;
use crate::round::{add_up, mul_up, sub_down};

/// Why a set has no midpoint-radius form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MidRadError {
    /// The set is empty, or the radius negative.
    #[error("the empty set has no midpoint and radius")]
    Empty,
    /// The set is unbounded, or a number is not finite.
    #[error("an unbounded interval has no midpoint and radius")]
    Unbounded,
}

/// The real numbers within a radius of a midpoint.
///
/// Inputs are bounded. An operation that overflows, or divides by an interval around zero, gives
/// the whole line, as midpoint 0 with an infinite radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidRad {
    mid: f64,
    rad: f64,
}

impl MidRad {
    const ENTIRE: Self = Self { mid: 0.0, rad: f64::INFINITY };

    /// The numbers within `rad` of `mid`.
    pub fn new(mid: f64, rad: f64) -> Result<Self, MidRadError> {
        if rad < 0.0 {
            Err(MidRadError::Empty)
        } else if mid.is_finite() && rad.is_finite() {
            Ok(Self { mid, rad })
        } else {
            Err(MidRadError::Unbounded)
        }
    }

    /// A cover of `x`, however large: the whole line if `x` is unbounded or empty.
    pub fn enclosing(x: Interval) -> Self {
        Self::try_from(x).unwrap_or(Self::ENTIRE)
    }

    /// The midpoint.
    pub fn mid(self) -> f64 {
        self.mid
    }

    /// The radius.
    pub fn rad(self) -> f64 {
        self.rad
    }

    /// `1 / x`.
    #[must_use]
    pub fn recip(self) -> Self {
        let x = Interval::from(self);
        if x.contains(0.0) { Self::ENTIRE } else { Self::enclosing(x.recip()) }
    }

    /// A whole power, through the standard interval, which knows that even powers are not negative.
    #[must_use]
    pub fn powi(self, exponent: u32) -> Self {
        Self::enclosing(Interval::from(self).powi(exponent))
    }

    /// Everything within `rad` of a midpoint that is only known to lie in `mid`.
    #[inline]
    fn around(mid: Interval, rad: f64) -> Self {
        Self::new(mid.hi, add_up(rad, mid.width())).unwrap_or(Self::ENTIRE)
    }
}

impl TryFrom<Interval> for MidRad {
    type Error = MidRadError;

    fn try_from(x: Interval) -> Result<Self, MidRadError> {
        let (mid, rad) = x.mid_rad();
        if x.is_empty() { Err(MidRadError::Empty) } else { Self::new(mid, rad) }
    }
}

impl From<MidRad> for Interval {
    fn from(x: MidRad) -> Self {
        Self::raw(sub_down(x.mid, x.rad), add_up(x.mid, x.rad))
    }
}

impl Neg for MidRad {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { mid: -self.mid, rad: self.rad }
    }
}

impl Add for MidRad {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::around(Interval::point(self.mid) + other.mid, add_up(self.rad, other.rad))
    }
}

impl Sub for MidRad {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for MidRad {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let from_other = mul_up(add_up(self.mid.abs(), self.rad), other.rad);
        let rad = add_up(from_other, mul_up(self.rad, other.mid.abs()));
        Self::around(Interval::point(self.mid) * other.mid, rad)
    }
}

impl Div for MidRad {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.mul(other.recip())
    }
}

impl fmt::Display for MidRad {
    /// Prints `<mid; rad>`, each as `f64` does.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{:?}; {:?}>", self.mid + 0.0, self.rad)
    }
}
