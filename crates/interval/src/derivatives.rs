//! First and second derivatives of the smooth functions, from their argument and their value.

use crate::{Interval, LongInterval, Unary};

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
            Self::Erf => {
                let slope = 2.0 * (-x.sqr()).exp() / Interval::PI.sqrt();
                (slope, -2.0 * x * slope)
            }
            _ => return None,
        })
    }

    /// Encloses the derivative on `x`, given an enclosure `y` of the values there. It is bounded only
    /// if the function is differentiable on all of `x`.
    pub fn derivative_long(self, x: &LongInterval, y: &LongInterval) -> LongInterval {
        let bits = x.precision();
        let whole = |n: i64| LongInterval::from_integer(n, bits);
        let one = whole(1);
        match self {
            _ if !y.is_bounded() => LongInterval::unknown(),
            Self::Abs if !x.contains_zero() => x.signum(),
            Self::Recip => -y.sqr(),
            Self::Sqr => x.scaled(1),
            Self::Sqrt => y.scaled(1).recip(),
            Self::Powi(0) => whole(0),
            Self::Powi(n) => whole(n.into()) * x.powi(i64::from(n) - 1),
            Self::Root(n) => y.powi(1 - i64::from(n)) / whole(n.into()),
            Self::Exp => y.clone(),
            Self::Exp2 => y * LongInterval::ln2(bits),
            Self::Exp10 => y * LongInterval::ln10(bits),
            Self::ExpM1 => x.exp(),
            Self::Ln => x.recip(),
            Self::Log2 => (x * LongInterval::ln2(bits)).recip(),
            Self::Log10 => (x * LongInterval::ln10(bits)).recip(),
            Self::Ln1p => (x + one).recip(),
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => y.sqr() + one,
            Self::Asin => (one - x.sqr()).sqrt().recip(),
            Self::Acos => -(one - x.sqr()).sqrt().recip(),
            Self::Atan => (x.sqr() + one).recip(),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => x.cosh().powi(-2),
            Self::Asinh => (x.sqr() + one).sqrt().recip(),
            Self::Acosh => (x.sqr() - one).sqrt().recip(),
            Self::Atanh => (one - x.sqr()).recip(),
            Self::Erf => (-x.sqr()).exp().scaled(1) / LongInterval::pi(bits).sqrt(),
            // A step function is constant near `x` if it is constant on a wider interval.
            _ if self.is_step()
                && self.apply_long(&x.widened(&one.scaled(-i64::from(bits)))).is_exact() =>
            {
                whole(0)
            }
            _ => LongInterval::unknown(),
        }
    }
}
