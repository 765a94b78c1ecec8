//! Midpoint-radius intervals of any precision.
//!
//! Sums are exact. A product drops the bits that its radius makes meaningless, so precision
//! follows the accuracy of the inputs and exact inputs give exact results.

use boxwood_interval::Interval;
use boxwood_num::{Integer, Rational, Sign};

/// The bits of a radius that survive rounding.
const RADIUS_BITS: u64 = 24;
/// Powers of two within this exponent are normal floats, also after a product with a mantissa.
const FLOAT_EXPONENT: i64 = 960;

/// The closed interval `(mid ± radius) * 2^exponent`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ball {
    mid: Integer,
    radius: Integer,
    exponent: i64,
}

impl Ball {
    pub(crate) fn new(mid: Integer, radius: Integer, exponent: i64) -> Self {
        Self { mid, radius, exponent }
    }

    pub(crate) fn exact(value: Integer) -> Self {
        Self::new(value, Integer::zero(), 0)
    }

    /// The exact value of a finite float.
    pub(crate) fn from_f64(value: f64) -> Self {
        let biased = (value.to_bits() >> 52 & 0x7ff) as i64;
        let fraction = (value.to_bits() & ((1 << 52) - 1)) as i64;
        let mantissa = if biased == 0 { fraction } else { fraction | 1 << 52 };
        let signed = if value < 0.0 { -mantissa } else { mantissa };
        let exponent = if mantissa == 0 { 0 } else { biased.max(1) - 1075 };
        Self::new(signed.into(), Integer::zero(), exponent)
    }

    /// The interval between two exact values.
    pub(crate) fn between(lower: &Self, upper: &Self) -> Self {
        let (mut lower, mut upper) = (lower.clone(), upper.clone());
        let exponent = lower.exponent.min(upper.exponent);
        lower.lower_exponent(exponent);
        upper.lower_exponent(exponent);
        Self::new(&upper.mid + &lower.mid, &upper.mid - &lower.mid, exponent - 1)
    }

    /// The exact value `mid + halves * radius / 2`.
    pub(crate) fn at(&self, halves: i64) -> Self {
        let (mid, exponent) = if halves % 2 == 0 {
            (&self.mid + &self.radius * Integer::from(halves / 2), self.exponent)
        } else {
            ((&self.mid << 1) + &self.radius * Integer::from(halves), self.exponent - 1)
        };
        Self::new(mid, Integer::zero(), exponent)
    }

    pub(crate) fn lower(&self) -> Rational {
        Rational::dyadic(&self.mid - &self.radius, self.exponent)
    }

    pub(crate) fn upper(&self) -> Rational {
        Rational::dyadic(&self.mid + &self.radius, self.exponent)
    }

    /// The sign of every member, if they agree.
    pub(crate) fn sign(&self) -> Option<Sign> {
        let clear = self.radius.is_zero()
            || self.mid.bits() > self.radius.bits()
            || self.mid.abs() > self.radius;
        clear.then(|| self.mid.sign())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.mid.is_zero() && self.radius.is_zero()
    }

    /// About how many leading bits the members share.
    pub(crate) fn accuracy(&self) -> u64 {
        if self.radius.is_zero() {
            return u64::MAX;
        }
        self.mid.bits().saturating_sub(self.radius.bits())
    }

    /// Every member is below `2^magnitude` in absolute value.
    pub(crate) fn magnitude(&self) -> i64 {
        self.mid.bits().max(self.radius.bits()) as i64 + 1 + self.exponent
    }

    /// Every member is at least `2^mignitude` in absolute value. Zero must not be a member.
    pub(crate) fn mignitude(&self) -> i64 {
        (self.mid.abs() - &self.radius).bits() as i64 - 1 + self.exponent
    }

    pub(crate) fn exponent(&self) -> i64 {
        self.exponent
    }

    /// The length in machine words, for counting work.
    pub(crate) fn words(&self) -> u64 {
        self.mid.bits() / 64 + 1
    }

    /// Whether the radius is at most three quarters of that of `other`.
    pub(crate) fn is_much_narrower(&self, other: &Self) -> bool {
        let own = Self::new(self.radius.clone(), Integer::zero(), self.exponent);
        let limit =
            Self::new(&other.radius * Integer::from(3), Integer::zero(), other.exponent - 2);
        !limit.minus(&own).mid.is_negative()
    }

    /// The common part of two balls that meet.
    pub(crate) fn intersect(&self, other: &Self) -> Self {
        let sorted = |a: Self, b: Self| if a.minus(&b).mid.is_negative() { (a, b) } else { (b, a) };
        Self::between(&sorted(self.at(-2), other.at(-2)).1, &sorted(self.at(2), other.at(2)).0)
    }

    /// Rewrites the same interval with an exponent that is no larger.
    pub(crate) fn lower_exponent(&mut self, exponent: i64) {
        if exponent < self.exponent {
            let shift = self.exponent.abs_diff(exponent);
            *self = Self::new(&self.mid << shift, &self.radius << shift, exponent);
        }
    }

    /// Multiplies by `2^power`.
    pub(crate) fn shift(&mut self, power: i64) {
        self.exponent += power;
    }

    pub(crate) fn negated(&self) -> Self {
        Self::new(-&self.mid, self.radius.clone(), self.exponent)
    }

    pub(crate) fn add(&mut self, other: &Self) {
        if other.is_zero() {
            return;
        }
        if self.is_zero() {
            self.exponent = other.exponent;
        }
        self.lower_exponent(other.exponent);
        let shift = other.exponent.abs_diff(self.exponent);
        if shift == 0 {
            self.mid += &other.mid;
            self.radius += &other.radius;
        } else {
            self.mid += &other.mid << shift;
            self.radius += &other.radius << shift;
        }
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        let mut difference = other.negated();
        difference.add(self);
        difference
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut radius = Integer::zero();
        if !other.radius.is_zero() {
            radius = (self.mid.abs() + &self.radius) * &other.radius;
        }
        if !self.radius.is_zero() {
            radius += (&other.mid * &self.radius).abs();
        }
        Self::new(&self.mid * &other.mid, radius, self.exponent + other.exponent).rounded()
    }

    /// The product with a positive exact value, without rounding.
    pub(crate) fn scaled(&self, factor: &Self) -> Self {
        let exponent = self.exponent + factor.exponent;
        Self::new(&self.mid * &factor.mid, &self.radius * &factor.mid, exponent)
    }

    /// The quotient, to about `bits` bits. `None` if the divisor contains zero.
    pub(crate) fn over(&self, divisor: &Self, bits: u64) -> Option<Self> {
        divisor.sign().filter(|&sign| sign != Sign::Zero)?;
        let shift = (divisor.mid.bits() + bits).saturating_sub(self.mid.bits());
        let mid = (&self.mid << shift).div_floor(&divisor.mid);
        let spread = (&self.radius << shift) + (mid.abs() + Integer::one()) * &divisor.radius;
        let radius = spread.div_floor(&(divisor.mid.abs() - &divisor.radius)) + Integer::from(2);
        Some(Self::new(mid, radius, self.exponent - divisor.exponent - shift as i64).rounded())
    }

    /// A superset with a short radius.
    pub(crate) fn rounded(self) -> Self {
        let excess = self.radius.bits().saturating_sub(RADIUS_BITS);
        self.without_low_bits(excess)
    }

    /// A superset with a midpoint of at most `bits` bits.
    pub(crate) fn truncated(self, bits: u64) -> Self {
        let excess = self.mid.bits().saturating_sub(bits);
        self.without_low_bits(excess)
    }

    fn without_low_bits(self, count: u64) -> Self {
        if count == 0 {
            return self;
        }
        let radius = (self.radius >> count) + Integer::from(2);
        Self::new(self.mid >> count, radius, self.exponent + count as i64)
    }

    /// Encloses the ball times `2^power` in floats.
    pub(crate) fn to_interval(&self, power: i64) -> Interval {
        if self.is_zero() {
            return Interval::point(0.0);
        }
        // With at most 52 bits in both parts, their sum and difference are exact floats.
        let excess = self.mid.bits().max(self.radius.bits()).saturating_sub(51);
        let (mid, radius) = ((&self.mid >> excess).to_f64(), (&self.radius >> excess).to_f64());
        let radius = if excess == 0 { radius } else { radius + 2.0 };
        let exponent = self.exponent + excess as i64 + power;
        let scale = match exponent {
            e if e > FLOAT_EXPONENT => return Interval::ENTIRE,
            e if e < -FLOAT_EXPONENT => Interval::new(0.0, power_of_two(-FLOAT_EXPONENT)),
            e => Interval::point(power_of_two(e)),
        };
        Interval::new(mid - radius, mid + radius) * scale
    }
}

/// `2^exponent`, for an exponent of a normal float.
pub(super) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Encloses in floats a positive multiple of the polynomial, chosen so that nothing overflows.
pub(super) fn to_floats(coefficients: &[Ball]) -> Vec<Interval> {
    let largest = coefficients.iter().filter(|c| !c.is_zero()).map(Ball::magnitude).max();
    coefficients.iter().map(|c| c.to_interval(-largest.unwrap_or(0))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_enclose_exact_results() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = || {
            let radius = rng.i64(0..i64::MAX) >> rng.u32(8..64);
            let ball = Ball::new(rng.i64(..).into(), radius.into(), rng.i64(-70..70));
            let member = if rng.bool() { ball.lower() } else { ball.upper() };
            (ball, member)
        };
        let holds = |ball: Ball, value: Rational| {
            let floats = ball.to_interval(0);
            assert!(ball.lower() <= value && value <= ball.upper());
            assert!(floats.lo() <= value.to_f64_down() && value.to_f64_up() <= floats.hi());
        };
        for _ in 0..2000 {
            let ((a, x), (b, y)) = (random(), random());
            holds(a.minus(&b), &x - &y);
            holds(a.times(&b), &x * &y);
            holds(a.clone().truncated(10), x.clone());
            if let Some(quotient) = a.over(&b, 40) {
                holds(quotient, &x / &y);
            }
        }
    }
}
