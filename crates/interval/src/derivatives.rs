//! The derivatives of the smooth functions, from their argument and their value, and what follows
//! from them: where a function is monotone and where it is convex.
//!
//! The first derivatives are written once, for doubles, intervals and long intervals alike.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::{Interval, LongInterval, Unary};

/// The arithmetic in which derivatives are written.
#[doc(hidden)]
pub trait Real:
    Clone
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// A double, at this number's precision.
    fn constant(&self, value: f64) -> Self;
    /// A whole power.
    fn raised(&self, exponent: i64) -> Self;
    /// A function of this number. Doubles give a guess, and only for the functions in derivatives.
    fn image(&self, function: Unary) -> Self;
}

impl Real for f64 {
    #[inline]
    fn constant(&self, value: f64) -> Self {
        value
    }

    #[inline]
    fn raised(&self, exponent: i64) -> Self {
        if exponent == 2 { self * self } else { self.powf(exponent as f64) }
    }

    #[inline]
    fn image(&self, function: Unary) -> Self {
        match function {
            Unary::Sqrt => self.sqrt(),
            Unary::Sin => self.sin(),
            Unary::Cos => self.cos(),
            Unary::Sinh => self.sinh(),
            Unary::Cosh => self.cosh(),
            _ => function.apply(Interval::point(*self)).mid(),
        }
    }
}

impl Real for Interval {
    #[inline]
    fn constant(&self, value: f64) -> Self {
        Self::point(value)
    }

    #[inline]
    fn raised(&self, exponent: i64) -> Self {
        self.powi(exponent)
    }

    #[inline]
    fn image(&self, function: Unary) -> Self {
        function.apply(*self)
    }
}

impl Real for LongInterval {
    fn constant(&self, value: f64) -> Self {
        Self::from_f64(value, self.precision())
    }

    fn raised(&self, exponent: i64) -> Self {
        self.powi(exponent)
    }

    fn image(&self, function: Unary) -> Self {
        function.apply_long(self)
    }
}

/// What is proved of a function on a whole interval. Each property is meant in the weak sense.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// It never falls.
    pub increasing: bool,
    /// It never rises.
    pub decreasing: bool,
    /// It lies on or below its chords.
    pub convex: bool,
    /// It lies on or above its chords.
    pub concave: bool,
}

impl Unary {
    /// The derivative at `x`, where the value is `y`. `None` for functions with corners or jumps.
    #[doc(hidden)]
    #[inline]
    pub fn derivative<T: Real>(self, x: T, y: T) -> Option<T> {
        let one = x.constant(1.0);
        let ln = |base: f64| x.constant(base).image(Self::Ln);
        Some(match self {
            Self::Recip => -y.raised(2),
            Self::Sqr => x.constant(2.0) * x,
            Self::Sqrt => x.constant(0.5) / y,
            Self::Powi(0) => x.constant(0.0),
            Self::Powi(n) => x.constant(n.into()) * x.raised(i64::from(n) - 1),
            Self::Root(n) => y.raised(1 - i64::from(n)) / x.constant(n.into()),
            Self::Exp => y,
            Self::Exp2 => ln(2.0) * y,
            Self::Exp10 => ln(10.0) * y,
            Self::ExpM1 => y + one,
            Self::Ln => one / x,
            Self::Log2 => one / (ln(2.0) * x),
            Self::Log10 => one / (ln(10.0) * x),
            Self::Ln1p => one.clone() / (x + one),
            Self::Sin => x.image(Self::Cos),
            Self::Cos => -x.image(Self::Sin),
            Self::Tan => one + y.raised(2),
            Self::Sinh => x.image(Self::Cosh),
            Self::Cosh => x.image(Self::Sinh),
            Self::Tanh => one - y.raised(2),
            Self::Asin => one.clone() / (one - x.raised(2)).image(Self::Sqrt),
            Self::Acos => -one.clone() / (one - x.raised(2)).image(Self::Sqrt),
            Self::Asinh => one.clone() / (one + x.raised(2)).image(Self::Sqrt),
            Self::Acosh => one.clone() / (x.raised(2) - one).image(Self::Sqrt),
            Self::Atan => one.clone() / (one + x.raised(2)),
            Self::Atanh => one.clone() / (one - x.raised(2)),
            // The arctangent of 1 is a quarter of π.
            Self::Erf => (-x.raised(2)).image(Self::Exp) / one.image(Self::Atan).image(Self::Sqrt),
            _ => return None,
        })
    }

    /// Encloses the first and second derivatives on `x`, given an enclosure `y` of the values there.
    /// Points where they do not exist are left out, so a result may be unbounded or empty. `None`
    /// for functions with corners or jumps.
    pub fn derivatives(self, x: Interval, y: Interval) -> Option<(Interval, Interval)> {
        let slope = self.derivative(x, y)?;
        let ln = |base: f64| Interval::point(base).ln();
        let curvature = match self {
            Self::Recip => 2.0 * y.powi(3),
            Self::Sqr => Interval::point(2.0),
            Self::Sqrt => -0.25 / y.powi(3),
            Self::Powi(n) => f64::from(n) * x.powi(i64::from(n) - 2) * (f64::from(n) - 1.0),
            Self::Root(n) => {
                let factor = f64::from(n);
                y.powi(1 - 2 * i64::from(n)) * (1.0 - factor) / factor / factor
            }
            Self::Exp | Self::ExpM1 => slope,
            Self::Exp2 => ln(2.0) * slope,
            Self::Exp10 => ln(10.0) * slope,
            Self::Ln => -x.powi(-2),
            Self::Log2 => -x.powi(-2) / ln(2.0),
            Self::Log10 => -x.powi(-2) / ln(10.0),
            Self::Ln1p => -slope.sqr(),
            Self::Sin | Self::Cos => -y,
            Self::Tan => 2.0 * (y + y.powi(3)),
            Self::Sinh | Self::Cosh => y,
            Self::Tanh => -2.0 * y * slope,
            Self::Asin | Self::Acos => x * slope.powi(3),
            Self::Asinh | Self::Acosh => -x * slope.powi(3),
            Self::Atan => -2.0 * x * slope.sqr(),
            Self::Atanh => 2.0 * x * slope.sqr(),
            Self::Erf => -2.0 * x * slope,
            _ => return None,
        };
        Some((slope, curvature))
    }

    /// Encloses the derivative on `x`, given an enclosure `y` of the values there. It is bounded only
    /// if the function is differentiable on all of `x`.
    pub fn derivative_long(self, x: &LongInterval, y: &LongInterval) -> LongInterval {
        // A step function is constant near `x` if it is constant on a wider interval.
        let wider = || x.widened(&x.constant(1.0).scaled(-i64::from(x.precision())));
        match self {
            _ if !y.is_bounded() => None,
            Self::Abs => (!x.contains_zero()).then(|| x.signum()),
            _ if self.is_step() => self.apply_long(&wider()).is_exact().then(|| x.constant(0.0)),
            _ => self.derivative(x.clone(), y.clone()),
        }
        .unwrap_or_else(LongInterval::unknown)
    }

    /// Whether the function is shown to be monotone, convex or concave on all of `x`. It is none of
    /// these unless it is defined there.
    pub fn shape(self, x: Interval) -> Shape {
        let continuity = self.continuity(x);
        let (slope, curvature) = match self {
            _ if !continuity.is_defined() => return Shape::default(),
            _ if !continuity.is_continuous() => (Interval::ONE, Interval::ENTIRE),
            Self::Abs => (x, Interval::ONE),
            _ => self.derivatives(x, self.apply(x)).unwrap_or((Interval::ZERO, Interval::ZERO)),
        };
        Shape {
            increasing: slope.lo() >= 0.0,
            decreasing: slope.hi() <= 0.0,
            convex: curvature.lo() >= 0.0,
            concave: curvature.hi() <= 0.0,
        }
    }
}
