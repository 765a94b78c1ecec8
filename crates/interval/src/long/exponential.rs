//! Exponentials, logarithms, powers, the hyperbolic functions and the error function.
//!
//! Each is an identity evaluated in interval arithmetic, and ends in a [series](super::series).
//! Doubles only choose among identities that all hold. The forms avoid cancellation, so that small
//! results keep their relative accuracy.

use std::f64::consts::LOG2_E;

use super::{GUARD, LongInterval, Magnitude};
use crate::point;

/// Exponentials take arguments below 2 to this power.
const ARGUMENT_BITS: u32 = 39;

impl LongInterval {
    /// `e^x - 1` for a small argument: the series at `x / 2^n`, then `m(2x) = m(x) (m(x) + 2)`.
    fn small_exp_m1(&self) -> Self {
        let halvings = self.halvings(3);
        let (x, two) = (self.scaled(-halvings), self.whole(2));
        (0..halvings).fold(x.series(|k| (1, k + 1)) * x, |m, _| (&m + &two) * m)
    }

    /// `e^x = 2^k e^(x - k ln 2)`, for a narrow interval.
    fn narrow_exp(&self) -> Self {
        if self.greatest().top() > i64::from(ARGUMENT_BITS) {
            if !(-self - self.whole(1 << (ARGUMENT_BITS - 1))).is_positive() {
                return Self::unknown();
            }
            let tiny = self.whole(1).scaled(-(1 << (ARGUMENT_BITS - 1)));
            return Self::between(&self.whole(0), &tiny);
        }
        let k = (self.to_f64() * LOG2_E).round() as i64;
        let rest = self - Self::ln2(self.precision + ARGUMENT_BITS) * self.whole(k);
        (rest.with_precision(self.precision).small_exp_m1() + self.whole(1)).scaled(k)
    }

    fn narrow_exp_m1(&self) -> Self {
        if self.top() < 0 { self.small_exp_m1() } else { self.narrow_exp() - self.whole(1) }
    }

    /// `ln(1 + x)` for `|x|` up to about 1/2. With a guess `g`, it is `g + ln(1 + u)` for the tiny
    /// `u = (1 + x) e^-g - 1`, and `ln(1 + u) = 2 atanh(u / (2 + u))`.
    fn small_ln_1p(&self) -> Self {
        let guess = if self.top() < -16 { 0.0 } else { self.to_f64().ln_1p() as f32 };
        let guess = Self::from_f64(guess.into(), self.precision);
        let m = (-&guess).small_exp_m1();
        let u = self * &m + m + self;
        let t = &u / (&u + self.whole(2));
        ((&t * &t).series(|k| (2 * k - 1, 2 * k + 1)) * t).scaled(1) + guess
    }

    /// A `k`, and `ln(x / 2^k)`.
    fn split_ln(&self) -> (Self, Self) {
        if !self.is_positive() {
            return (Self::unknown(), Self::unknown());
        }
        let k = self.top() - i64::from(self.scaled(-self.top()).to_f64() < 0.7);
        // An end has more bits than its precision, and near 1 they all count.
        let fraction = self.guarded(64).scaled(-k) - self.whole(1);
        (self.whole(k), fraction.with_precision(self.precision).small_ln_1p())
    }

    fn narrow_ln(&self) -> Self {
        let (k, rest) = self.split_ln();
        k * Self::ln2(self.precision) + rest
    }

    fn narrow_ln_1p(&self) -> Self {
        if self.top() < -1 { self.small_ln_1p() } else { (self + self.whole(1)).narrow_ln() }
    }

    /// The image under an increasing odd function, given a formula for non-negative midpoints.
    pub(super) fn odd(&self, f: impl Fn(&Self) -> Self) -> Self {
        self.monotone(|x| if x.mantissa.is_negative() { -f(&-x) } else { f(x) })
    }

    /// `e^x`. From `x = 2^39` on it is unknown.
    #[must_use]
    pub fn exp(&self) -> Self {
        self.monotone(Self::narrow_exp)
    }

    /// `e^x - 1`, accurate near zero.
    #[must_use]
    pub fn exp_m1(&self) -> Self {
        self.monotone(Self::narrow_exp_m1)
    }

    /// `2^x`.
    #[must_use]
    pub fn exp2(&self) -> Self {
        self.exponential(2, Self::ln2)
    }

    /// `10^x`.
    #[must_use]
    pub fn exp10(&self) -> Self {
        self.exponential(10, Self::ln10)
    }

    fn exponential(&self, base: i64, ln_base: fn(u32) -> Self) -> Self {
        match self.as_i64() {
            Some(n) if n.unsigned_abs() < 1 << 32 => self.whole(base).powi(n),
            _ => self.monotone(|x| (x * ln_base(x.precision + GUARD)).narrow_exp()),
        }
    }

    /// The natural logarithm.
    #[must_use]
    pub fn ln(&self) -> Self {
        self.monotone(Self::narrow_ln)
    }

    /// `ln(1 + x)`, accurate near zero.
    #[must_use]
    pub fn ln_1p(&self) -> Self {
        self.monotone(Self::narrow_ln_1p)
    }

    /// The base-2 logarithm.
    #[must_use]
    pub fn log2(&self) -> Self {
        self.monotone(|x| {
            let (k, rest) = x.split_ln();
            k + rest / Self::ln2(x.precision)
        })
    }

    /// The base-10 logarithm.
    #[must_use]
    pub fn log10(&self) -> Self {
        self.monotone(|x| x.narrow_ln() / Self::ln10(x.precision))
    }

    /// Whether the only member is a whole number.
    pub(super) fn is_whole(&self) -> bool {
        self.is_exact()
            && self.mantissa.trailing_zeros().is_none_or(|zeros| self.exponent + zeros as i64 >= 0)
    }

    fn as_i64(&self) -> Option<i64> {
        (self.is_whole() && self.top() < 63).then(|| self.nearest_integer().to_i64())?
    }

    /// `x^y` wherever it is real: for a positive base, for a zero base with `y >= 0`, and for a
    /// negative base with an exact, whole exponent. `0^0 = 1`.
    #[must_use]
    pub fn pow(&self, exponent: &Self) -> Self {
        let precision = self.precision.max(exponent.precision);
        let x = Self { precision, ..self.clone() };
        if let Some(n) = exponent.as_i64() {
            return x.powi(n);
        }
        if exponent.is_whole() && (-&x).is_positive() {
            let power = (-x).pow(exponent);
            return if exponent.scaled(-1).is_whole() { power } else { -power };
        }
        if x.is_positive() {
            return (x.guarded(2 * GUARD).ln() * exponent).exp().with_precision(precision);
        }
        if !(x.is_non_negative() && exponent.is_positive()) {
            return Self::unknown();
        }
        if x.is_zero() { x } else { x.whole(0).hull(&x.upper().pow(exponent)) }
    }

    /// `x^y` as IEEE 1788 defines it: for `x > 0`, and for `x = 0` with `y > 0`.
    pub(crate) fn powf(&self, exponent: &Self) -> Self {
        let is_defined = self.is_positive() || (self.is_non_negative() && exponent.is_positive());
        if is_defined { self.pow(exponent) } else { Self::unknown() }
    }

    /// The real `n`-th root, which negative numbers have if `n` is odd. There is no zeroth root.
    #[must_use]
    pub fn root(&self, n: u32) -> Self {
        if n == 0 || (n.is_multiple_of(2) && !self.is_non_negative()) {
            return Self::unknown();
        }
        self.odd(|x| {
            if !x.is_positive() {
                return if x.is_zero() { x.clone() } else { Self::unknown() };
            }
            let degree = i64::from(n);
            if n > 1000 {
                return (x.guarded(GUARD).narrow_ln() / x.whole(degree)).narrow_exp();
            }
            // With a guess g and z = 1 - g^n / x, the root is g (1 - z)^(-1/n): a binomial series.
            let scale = x.top().div_euclid(degree);
            let guess = point::guess_root(x.scaled(-scale * degree).to_f64(), n.into());
            let guess = Self::from_f64(guess, x.precision).scaled(scale);
            let (z, n) = ((x - guess.powi(degree)) / x, u64::from(n));
            if guess.is_positive() {
                z.series(|k| (n * (k - 1) + 1, n * k)) * guess
            } else {
                Self::unknown()
            }
        })
    }

    /// The cube root.
    #[must_use]
    pub fn cbrt(&self) -> Self {
        self.root(3)
    }

    /// The hyperbolic sine.
    #[must_use]
    pub fn sinh(&self) -> Self {
        self.odd(|x| {
            let m = x.narrow_exp_m1();
            (&m / (&m + x.whole(1)) + m).scaled(-1)
        })
    }

    /// The hyperbolic cosine.
    #[must_use]
    pub fn cosh(&self) -> Self {
        self.abs().monotone(|x| {
            let power = x.narrow_exp();
            (power.recip() + power).scaled(-1)
        })
    }

    /// The hyperbolic tangent.
    #[must_use]
    pub fn tanh(&self) -> Self {
        self.odd(|x| {
            let m = (-x).scaled(1).narrow_exp_m1();
            -&m / (m + x.whole(2))
        })
    }

    /// The inverse hyperbolic sine.
    #[must_use]
    pub fn asinh(&self) -> Self {
        self.odd(|x| {
            let (square, one) = (x * x, x.whole(1));
            (&square / ((&square + &one).sqrt() + one) + x).narrow_ln_1p()
        })
    }

    /// The inverse hyperbolic cosine.
    #[must_use]
    pub fn acosh(&self) -> Self {
        self.monotone(|x| {
            let t = x - x.whole(1);
            (t.sqrt() * (x + x.whole(1)).sqrt() + t).narrow_ln_1p()
        })
    }

    /// The inverse hyperbolic tangent.
    #[must_use]
    pub fn atanh(&self) -> Self {
        self.odd(|x| (x.scaled(1) / (x.whole(1) - x)).narrow_ln_1p().scaled(-1))
    }

    /// The error function.
    #[must_use]
    pub fn erf(&self) -> Self {
        self.odd(|x| {
            let square = x * x;
            let bell = (-&square).narrow_exp();
            // For positive x, 1 - erf x lies between 0 and e^(-x^2).
            if bell.greatest().top() < -i64::from(x.precision) || !bell.bounded {
                return x.whole(1).widened(&bell);
            }
            // erf x = 2 / sqrt(pi) e^(-x^2) times the sum of x (2 x^2)^k / (1 * 3 * ... * (2k + 1)).
            // Once each term is at most half the one before, the tail is at most the last term.
            let (ratio, mut term, mut sum) = (square.scaled(1), x.clone(), x.clone());
            let halving_from = ratio.greatest().scaled(1);
            for odd in (3_i64..).step_by(2) {
                term = term * &ratio / x.whole(odd);
                sum = sum + &term;
                let size = term.greatest();
                let negligible =
                    size <= sum.radius || size.top() < sum.top() - i64::from(x.precision);
                if negligible && Magnitude::new(odd as f64, 0) >= halving_from {
                    break;
                }
            }
            (sum.widened(&term) * bell / Self::pi(x.precision).sqrt()).scaled(1)
        })
    }
}
