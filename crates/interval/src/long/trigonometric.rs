//! The trigonometric functions and their inverses, by identities evaluated in interval arithmetic.

use std::f64::consts::FRAC_PI_2;

use boxwood_num::Sign;

use super::{GUARD, LongInterval, Magnitude};

/// Reducing an argument takes as many bits of π as it has before the point. With more than this,
/// and more than its precision, the sine is only known to lie between -1 and 1.
const REDUCTION_BITS: i64 = 1 << 14;

impl LongInterval {
    /// The sine and the cosine of an exact number within ±2. The series gives `v = 1 - cos x` at
    /// `x / 2^n`; then `v(2x) = 2 v (2 - v)`, and `sin^2 x = v (2 - v)`.
    fn small_sin_cos(&self) -> (Self, Self) {
        let (one, two) = (self.whole(1), self.whole(2));
        let halvings = self.halvings(6);
        let x = self.scaled(-halvings);
        let square = &x * &x;
        if halvings == 0 && self.top() < -i64::from(self.precision) {
            // |sin x - x| <= |x|^3 and |cos x - 1| <= x^2.
            return (self.widened(&(&square * x)), one.widened(&square));
        }
        let first = ((-&square).series(|k| (1, (2 * k + 1) * (2 * k + 2))) * square).scaled(-1);
        let v = (0..halvings).fold(first, |v, _| ((&two - &v) * v).scaled(1));
        let sine = ((two - &v) * &v).sqrt();
        (if self.mantissa.is_negative() { -sine } else { sine }, one - v)
    }

    /// For an exact number, some `k` modulo 4 and `x - k π/2`, which is within about ±π/4.
    fn quarter_turns(&self) -> (u64, Self) {
        if self.top() <= 0 {
            return (0, self.clone());
        }
        let reduce = |extra: u32| {
            let quarter = Self::pi(self.precision + self.top() as u32 + extra).scaled(-1);
            let k = (self / &quarter).nearest_integer();
            (k.rem_u64(4), self - Self::from_integer(k, quarter.precision) * quarter)
        };
        // Near a multiple of π/2 the leading bits cancel, and more are needed.
        let (mut k, mut rest) = reduce(8);
        if rest.accuracy() < i64::from(self.precision) - 4 {
            (k, rest) = reduce(self.precision + 8);
        }
        (k, rest.with_precision(self.precision))
    }

    /// The sine and the cosine.
    pub fn sin_cos(&self) -> (Self, Self) {
        if !self.bounded {
            return (Self::unknown(), Self::unknown());
        }
        if self.radius.top() > 0 || self.top() > REDUCTION_BITS.max(self.precision.into()) {
            return (self.unit(), self.unit());
        }
        let (k, rest) = self.midpoint().guarded(GUARD).quarter_turns();
        if rest.top() > 1 {
            return (self.unit(), self.unit());
        }
        let (sin, cos) = rest.midpoint().small_sin_cos();
        // Over a distance r, each moves by at most r times the other's greatest magnitude, which is
        // at most 1, and at most r more than at the midpoint.
        let r = self.radius.plus(rest.radius);
        let moved = |value: &Self, other: &Self| {
            let (slope, one) = (other.greatest().plus(r), Magnitude::power_of_two(0));
            let error = if slope < one { slope.times(r) } else { r };
            value.with_precision(self.precision).with_error(error)
        };
        let (sin, cos) = (moved(&sin, &cos), moved(&cos, &sin));
        match k {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }

    /// The sine.
    #[must_use]
    pub fn sin(&self) -> Self {
        self.sin_cos().0
    }

    /// The cosine.
    #[must_use]
    pub fn cos(&self) -> Self {
        self.sin_cos().1
    }

    /// The tangent.
    #[must_use]
    pub fn tan(&self) -> Self {
        let (sin, cos) = self.guarded(4).sin_cos();
        (sin / cos).with_precision(self.precision)
    }

    /// With a guess `g` of the sign of `x` and within ±π/2, `atan x = g + atan t` for the tiny
    /// `t = (x cos g - sin g) / (cos g + x sin g)`.
    fn narrow_atan(&self) -> Self {
        let guess = if self.top() < -16 { 0.0 } else { self.to_f64().atan() };
        let guess = Self::from_f64(guess.clamp(-FRAC_PI_2, FRAC_PI_2), self.precision);
        let (sin, cos) = guess.small_sin_cos();
        let t = (self * &cos - &sin) / (cos + self * sin);
        (-&t * &t).series(|k| (2 * k - 1, 2 * k + 1)) * t + guess
    }

    /// The arctangent.
    #[must_use]
    pub fn atan(&self) -> Self {
        self.monotone(Self::narrow_atan)
    }

    /// The arcsine.
    #[must_use]
    pub fn asin(&self) -> Self {
        self.monotone(|x| {
            let one = x.whole(1);
            (x / (((&one - x) * (&one + x)).sqrt() + one)).narrow_atan().scaled(1)
        })
    }

    /// The arccosine.
    #[must_use]
    pub fn acos(&self) -> Self {
        self.monotone(|x| {
            let one = x.whole(1);
            (&one - x).sqrt().atan2(&(one + x).sqrt()).scaled(1)
        })
    }

    /// The angle in (-π, π] of the point (`x`, `self`). The origin has none.
    #[must_use]
    pub fn atan2(&self, x: &Self) -> Self {
        let precision = self.precision.max(x.precision);
        let pi = || Self::pi(precision + 4);
        let y = Self { precision: precision + 4, ..self.clone() };
        let steep = x.contains_zero() || y.top() > x.top();
        let angle = match (y.sign(), x.sign()) {
            (Some(Sign::Positive), _) if steep => pi().scaled(-1) - (x / y).atan(),
            (Some(Sign::Negative), _) if steep => -pi().scaled(-1) - (x / y).atan(),
            (_, Some(Sign::Positive)) => (y / x).atan(),
            (Some(Sign::Negative), Some(Sign::Negative)) => (y / x).atan() - pi(),
            (_, Some(Sign::Negative)) if y.is_non_negative() => (y / x).atan() + pi(),
            (_, Some(Sign::Negative)) if y.bounded => y.whole(0).widened(&pi()),
            _ => Self::unknown(),
        };
        angle.with_precision(precision)
    }
}
