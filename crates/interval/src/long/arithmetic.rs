//! Sums, products, quotients, square roots and whole powers. Below, `a` and `b` are midpoints, and
//! `r` and `s` their radii.

use std::ops::{Add, Div, Mul, Neg, Sub};

use boxwood_num::{Integer, Sign};

use super::{EXPONENT_LIMIT, LongInterval, Magnitude, shifted};

impl LongInterval {
    /// The radius is `r + s`. A midpoint wholly below the other's last bit joins the radius.
    fn sum(&self, other: &Self, subtract: bool) -> Self {
        let precision = self.precision.max(other.precision);
        let radius = self.radius.plus(other.radius);
        let lead = self.top() - other.top();
        let reach = i64::from(precision) + self.mantissa.bits().max(other.mantissa.bits()) as i64;
        if lead > reach {
            let radius = radius.plus(other.size().1);
            return Self::new(self.mantissa.clone(), self.exponent, radius, precision);
        }
        if -lead > reach {
            let mantissa = if subtract { -&other.mantissa } else { other.mantissa.clone() };
            return Self::new(mantissa, other.exponent, radius.plus(self.size().1), precision);
        }
        let combine = |a: &Integer, b: &Integer| if subtract { a - b } else { a + b };
        let gap = self.exponent - other.exponent;
        let mantissa = if gap >= 0 {
            combine(&shifted(&self.mantissa, gap), &other.mantissa)
        } else {
            combine(&self.mantissa, &shifted(&other.mantissa, -gap))
        };
        Self::new(mantissa, self.exponent.min(other.exponent), radius, precision)
    }

    /// The radius is `|a| s + (|b| + s) r`.
    fn product(&self, other: &Self) -> Self {
        if !(self.bounded && other.bounded) {
            return Self::unknown();
        }
        let mut radius = Magnitude::ZERO;
        if !other.is_exact() {
            radius = self.size().1.times(other.radius);
        }
        if !self.is_exact() {
            radius = radius.plus(other.greatest().times(self.radius));
        }
        let precision = self.precision.max(other.precision);
        let exponent = self.exponent + other.exponent;
        Self::new(&self.mantissa * &other.mantissa, exponent, radius, precision)
    }

    /// The radius is `(r + |a / b| s) / (|b| - s)`.
    fn quotient(&self, other: &Self) -> Self {
        let size = other.size().0;
        let least = size.minus_down(other.radius);
        if !self.bounded || least.is_zero() {
            return Self::unknown();
        }
        let precision = self.precision.max(other.precision);
        let shift =
            (u64::from(precision) + other.mantissa.bits()).saturating_sub(self.mantissa.bits());
        let (mantissa, remainder) = (&self.mantissa << shift).div_rem(&other.mantissa);
        let exponent = self.exponent - other.exponent - shift as i64;
        let mut radius = self.size().1.over(size).times(other.radius).plus(self.radius).over(least);
        if !remainder.is_zero() {
            radius = radius.plus(Magnitude::power_of_two(exponent));
        }
        Self::new(mantissa, exponent, radius, precision)
    }

    /// This times `2^power`.
    #[must_use]
    pub fn scaled(&self, power: i64) -> Self {
        if !self.bounded || power > 4 * EXPONENT_LIMIT {
            return Self::unknown();
        }
        // A result this small is all radius, which may be too large.
        let power = power.max(-4 * EXPONENT_LIMIT);
        let radius = self.radius.scaled(power);
        Self::new(self.mantissa.clone(), self.exponent + power, radius, self.precision)
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        let folded = if self.mantissa.is_negative() { -self } else { self.clone() };
        if self.sign().is_some() { folded } else { Self::between(&self.whole(0), &folded.upper()) }
    }

    /// The square, which is narrower than `x * x` when `x` contains zero.
    #[must_use]
    pub fn sqr(&self) -> Self {
        self.powi(2)
    }

    /// `1 / x`.
    #[must_use]
    pub fn recip(&self) -> Self {
        self.whole(1) / self
    }

    /// The square root.
    #[must_use]
    pub fn sqrt(&self) -> Self {
        if !self.is_non_negative() {
            return Self::unknown();
        }
        if self.is_zero() {
            return self.clone();
        }
        if self.accuracy() < 8 {
            return self.lower().sqrt().hull(&self.upper().sqrt());
        }
        // |sqrt x - sqrt a| = |x - a| / (sqrt x + sqrt a), which is at most r / sqrt a.
        let mut radius = self.radius.over(self.size().0.sqrt_down());
        let shift = (2 * u64::from(self.precision)).saturating_sub(self.mantissa.bits()) as i64;
        let shift = shift + ((self.exponent - shift) & 1);
        let square = shifted(&self.mantissa, shift);
        let (root, exponent) = (square.sqrt(), (self.exponent - shift) / 2);
        let twos_agree = root.trailing_zeros().map(|zeros| 2 * zeros) == square.trailing_zeros();
        if !(twos_agree && &root * &root == square) {
            radius = radius.plus(Magnitude::power_of_two(exponent));
        }
        Self::new(root, exponent, radius, self.precision)
    }

    /// `sqrt(x^2 + y^2)`.
    #[must_use]
    pub fn hypot(&self, other: &Self) -> Self {
        // The length moves no farther than the point does.
        let length = (self.midpoint().sqr() + other.midpoint().sqr()).sqrt();
        length.with_error(self.radius.plus(other.radius))
    }

    /// A whole power, with `0^0 = 1`.
    #[must_use]
    pub fn powi(&self, exponent: i64) -> Self {
        let n = exponent.unsigned_abs();
        if n == 0 {
            return if self.bounded { self.whole(1) } else { Self::unknown() };
        }
        let base = if n.is_multiple_of(2) { self.abs() } else { self.clone() };
        if exponent < 0 && self.contains_zero() {
            return Self::unknown();
        }
        let power = |x: &Self| {
            let x = x.guarded(n.ilog2());
            let mut power = x.clone();
            for bit in (0..n.ilog2()).rev() {
                power = &power * &power;
                if n >> bit & 1 == 1 {
                    power = power * &x;
                }
            }
            if exponent < 0 { power.recip() } else { power }
        };
        if base.accuracy() > 24 + i64::from(n.ilog2()) {
            return power(&base).with_precision(self.precision);
        }
        power(&base.lower()).hull(&power(&base.upper())).with_precision(self.precision)
    }

    /// The greatest whole number that is not above a member.
    #[must_use]
    pub fn floor(&self) -> Self {
        let floor = |x: Self| match x.exponent {
            0.. => x,
            _ => Self::exact(shifted(&x.mantissa, x.exponent), 0, x.precision),
        };
        Self::between(&floor(self.lower()), &floor(self.upper()))
    }

    /// The least whole number that is not below a member.
    #[must_use]
    pub fn ceil(&self) -> Self {
        -(-self).floor()
    }

    pub(crate) fn trunc(&self) -> Self {
        self.odd(Self::floor)
    }

    /// The nearest whole number, with halves going away from zero.
    pub(crate) fn round(&self) -> Self {
        self.odd(|x| (x + x.whole(1).scaled(-1)).floor())
    }

    /// The nearest whole number, with halves going to the even one.
    pub(crate) fn round_ties_even(&self) -> Self {
        self.monotone(|x| {
            let half = x.whole(1).scaled(-1);
            let (below, above) = ((x - &half).ceil(), (x + half).floor());
            match x.is_exact() && below.is_exact() && above.is_exact() {
                true if below.scaled(-1).is_whole() => below,
                true => above,
                false => below.hull(&above),
            }
        })
    }

    /// -1, 0 or 1, by the sign of a member.
    pub(crate) fn signum(&self) -> Self {
        match self.sign() {
            Some(Sign::Negative) => self.whole(-1),
            Some(Sign::Zero) => self.whole(0),
            Some(Sign::Positive) => self.whole(1),
            None if self.bounded => self.unit(),
            None => Self::unknown(),
        }
    }

    /// From -1 to 1.
    pub(super) fn unit(&self) -> Self {
        self.whole(0).with_error(Magnitude::power_of_two(0))
    }

    /// A whole number nearest to the midpoint.
    pub(super) fn nearest_integer(&self) -> Integer {
        (shifted(&self.mantissa, self.exponent + 1) + Integer::one()) >> 1
    }
}

impl Neg for LongInterval {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Neg for &LongInterval {
    type Output = LongInterval;
    fn neg(self) -> LongInterval {
        -self.clone()
    }
}

macro_rules! operator {
    ($Op:ident $method:ident, |$a:ident, $b:ident| $body:expr) => {
        operator!($Op $method, $a $b $body, LongInterval, LongInterval);
        operator!($Op $method, $a $b $body, LongInterval, &LongInterval);
        operator!($Op $method, $a $b $body, &LongInterval, LongInterval);
        operator!($Op $method, $a $b $body, &LongInterval, &LongInterval);
    };
    ($Op:ident $method:ident, $a:ident $b:ident $body:expr, $Left:ty, $Right:ty) => {
        impl $Op<$Right> for $Left {
            type Output = LongInterval;
            fn $method(self, other: $Right) -> LongInterval {
                let ($a, $b): (&LongInterval, &LongInterval) = (&self, &other);
                $body
            }
        }
    };
}

operator!(Add add, |a, b| a.sum(b, false));
operator!(Sub sub, |a, b| a.sum(b, true));
operator!(Mul mul, |a, b| a.product(b));
operator!(Div div, |a, b| a.quotient(b));
