//! First and second derivatives of the smooth functions, from their argument and their value.

use crate::{Interval, Unary};

impl Unary {
    /// Encloses the first and second derivatives on `x`, given an enclosure `y` of the values there.
    /// Points where they do not exist are left out, so a result may be unbounded or empty. `None`
    /// for functions with corners or jumps.
    pub fn derivatives(self, x: Interval, y: Interval) -> Option<(Interval, Interval)> {
        let ln = |base: f64| Interval::point(base).ln();
        let exponential = |rate: Interval| (rate * y, rate.sqr() * y);
        let logarithm = |x: Interval, scale: Interval| (x.recip() / scale, -x.powi(-2) / scale);
        // The inverse functions have f' = 1 / sqrt(radicand) or 1 / denominator.
        let inverse_sine = |radicand: Interval, sign: f64| {
            let slope = radicand.sqrt().recip();
            (slope, sign * x * slope.powi(3))
        };
        let inverse_tangent = |denominator: Interval, sign: f64| {
            (denominator.recip(), 2.0 * sign * x / denominator.sqr())
        };
        Some(match self {
            Self::Recip => (-y.sqr(), 2.0 * y.powi(3)),
            Self::Sqr => (2.0 * x, Interval::point(2.0)),
            Self::Sqrt => (0.5 / y, -0.25 / y.powi(3)),
            Self::Powi(n) => {
                let (factor, n) = (f64::from(n), i64::from(n));
                (factor * x.powi(n - 1), factor * x.powi(n - 2) * (factor - 1.0))
            }
            Self::Root(n) => {
                let (factor, n) = (f64::from(n), i64::from(n));
                (y.powi(1 - n) / factor, y.powi(1 - 2 * n) * (1.0 - factor) / factor / factor)
            }
            Self::Exp => (y, y),
            Self::Exp2 => exponential(ln(2.0)),
            Self::Exp10 => exponential(ln(10.0)),
            Self::ExpM1 => (y + 1.0, y + 1.0),
            Self::Ln => logarithm(x, Interval::ONE),
            Self::Log2 => logarithm(x, ln(2.0)),
            Self::Log10 => logarithm(x, ln(10.0)),
            Self::Ln1p => logarithm(x + 1.0, Interval::ONE),
            Self::Sin => (x.cos(), -y),
            Self::Cos => (-x.sin(), -y),
            Self::Tan => (1.0 + y.sqr(), 2.0 * (y + y.powi(3))),
            Self::Sinh => (x.cosh(), y),
            Self::Cosh => (x.sinh(), y),
            Self::Tanh => (1.0 - y.sqr(), -2.0 * y * (1.0 - y.sqr())),
            Self::Asin => inverse_sine(1.0 - x.sqr(), 1.0),
            Self::Acos => {
                let (slope, curvature) = inverse_sine(1.0 - x.sqr(), 1.0);
                (-slope, -curvature)
            }
            Self::Asinh => inverse_sine(1.0 + x.sqr(), -1.0),
            Self::Acosh => inverse_sine(x.sqr() - 1.0, -1.0),
            Self::Atan => inverse_tangent(1.0 + x.sqr(), -1.0),
            Self::Atanh => inverse_tangent(1.0 - x.sqr(), 1.0),
            _ => return None,
        })
    }
}
