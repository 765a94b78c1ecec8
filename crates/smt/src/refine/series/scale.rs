//! The functions `exp(-c/t) t^a / L^b` of a small positive `t`, where `L = -log t`.

use std::ops::{Div, Mul};

use boxwood_interval::Interval;
use boxwood_num::Rational;

/// The exponents `a` and `b` count in parts of this size, which most denominators divide.
const UNIT: i64 = 720_720_000;
/// A scale with a larger exponent is refused, long before a sum of a few could overflow.
const MAX_EXPONENT: u64 = 1 << 56;

/// A positive function of `t`. Of two, the greater in this order vanishes faster as `t` tends to 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Scale {
    decay: Rational,
    power: i64,
    log: i64,
}

impl Scale {
    pub(super) const ONE: Self = Self::of(0, 0);
    pub(super) const T: Self = Self::of(UNIT, 0);
    pub(super) const RECIP_T: Self = Self::of(-UNIT, 0);
    /// `L`, which is only used while `t` stays below 1.
    pub(super) const LOG: Self = Self::of(0, -UNIT);

    const fn of(power: i64, log: i64) -> Self {
        Self { decay: Rational::zero(), power, log }
    }

    /// `exp(rate / t)`.
    pub(super) fn exponential(rate: Rational) -> Self {
        Self { decay: -rate, power: 0, log: 0 }
    }

    pub(super) fn is_moderate(&self) -> bool {
        self.power.unsigned_abs().max(self.log.unsigned_abs()) < MAX_EXPONENT
    }

    pub(super) fn pow(&self, exponent: &Rational) -> Option<Self> {
        let times = |count: i64| {
            let product = exponent * &Rational::from(count);
            product.numerator().to_i64().filter(|_| product.is_integer())
        };
        let (power, log) = (times(self.power)?, times(self.log)?);
        Some(Self { decay: &self.decay * exponent, power, log }).filter(Self::is_moderate)
    }

    /// The logarithm, as the coefficients of `1/t` and of `L`. `None` if it has a term in `log L`.
    pub(super) fn logarithm(&self) -> Option<[Rational; 2]> {
        (self.log == 0).then(|| [-&self.decay, Rational::ratio(-self.power, UNIT)])
    }

    #[cfg(test)]
    pub(super) fn at(&self, t: &boxwood_interval::LongInterval) -> boxwood_interval::LongInterval {
        let long = |x: &Rational| boxwood_interval::LongInterval::from_rational(x, t.precision());
        let [a, b] = [self.power, -self.log].map(|n| long(&Rational::ratio(n, UNIT)));
        let value = (-(&long(&self.decay) / t)).exp() * t.pow(&a);
        if self.log == 0 { value } else { value * (-t.ln()).pow(&b) }
    }

    /// The values for `0 < t <= reach`.
    pub(super) fn range(&self, reach: f64) -> Interval {
        match self.cmp(&Self::ONE) {
            std::cmp::Ordering::Equal => Interval::ONE,
            std::cmp::Ordering::Greater => Interval::new(0.0, self.supremum(reach)),
            std::cmp::Ordering::Less => {
                Interval::new(0.0, (&Self::ONE / self).supremum(reach)).recip()
            }
        }
    }

    /// For a scale that tends to 0: its value at `reach` if it rises all the way there. It does if
    /// `t` times the derivative of its logarithm, `c/t + a + b/L`, is nowhere negative.
    fn supremum(&self, reach: f64) -> f64 {
        let t = Interval::point(reach);
        if self.decay.is_zero() && self.log == 0 && self.power % UNIT == 0 {
            return t.powi(self.power / UNIT).hi().max(f64::MIN_POSITIVE);
        }
        let [a, b] = [self.power, self.log].map(|n| Interval::from(&Rational::ratio(n, UNIT)));
        let decay = Interval::from(&self.decay) / t;
        let (mut slope, mut logarithm) = (decay + a, a * t.ln() - decay);
        if self.log != 0 {
            let least = -t.ln();
            slope += b * least.recip().hull(Interval::ZERO);
            logarithm -= b * least.ln();
        }
        let value = logarithm.exp();
        if slope.lo() >= 0.0 && !value.is_empty() { value.hi() } else { f64::INFINITY }
    }
}

impl Mul for &Scale {
    type Output = Scale;

    fn mul(self, other: Self) -> Scale {
        let decay = &self.decay + &other.decay;
        Scale { decay, power: self.power + other.power, log: self.log + other.log }
    }
}

impl Div for &Scale {
    type Output = Scale;

    fn div(self, other: Self) -> Scale {
        let decay = &self.decay - &other.decay;
        Scale { decay, power: self.power - other.power, log: self.log - other.log }
    }
}
