//! Reverse operations: from bounds on a function's value back to its argument.
//!
//! `value.f_rev(x)` encloses the members of `x` at which `f` is defined and lies in `value`. Every
//! branch of the inverse is intersected with `x` before the hull is taken, so gaps are exploited.

use std::f64::consts::{FRAC_1_PI, FRAC_2_SQRT_PI};

use crate::Interval;

impl Interval {
    /// The members of `x` with `|x|` in `self`.
    #[inline]
    #[must_use]
    pub fn abs_rev(self, x: Self) -> Self {
        let magnitude = self.intersect(Self::NON_NEGATIVE);
        x.intersect(magnitude).hull(x.intersect(-magnitude))
    }

    /// The members of `x` with `x^2` in `self`.
    #[inline]
    #[must_use]
    pub fn sqr_rev(self, x: Self) -> Self {
        self.sqrt().abs_rev(x)
    }

    /// The members of `x` with `x * f` in `self` for some `f` in `factor`.
    #[inline]
    #[must_use]
    pub fn mul_rev(self, factor: Self, x: Self) -> Self {
        let (first, second) = self.div_pieces(factor);
        x.intersect(first).hull(x.intersect(second))
    }

    /// The members of `x` with `x^exponent` in `self`.
    #[must_use]
    pub fn powi_rev(self, exponent: impl Into<i64>, x: Self) -> Self {
        let n = exponent.into();
        if n == 0 {
            return if self.contains(1.0) { x } else { Self::EMPTY };
        }
        let root = self.positive_root(n.unsigned_abs());
        match (n > 0, n % 2 == 0) {
            (true, true) => root.abs_rev(x),
            (true, false) => root.intersect(x),
            (false, true) => root.recip().abs_rev(x),
            (false, false) => Self::ONE.mul_rev(root, x),
        }
    }

    /// The members of `base` with `base.powf(y)` in `self` for some `y` in `exponent`.
    #[must_use]
    pub fn powf_base_rev(self, exponent: Self, base: Self) -> Self {
        if self.contains(1.0) && exponent.contains(0.0) && base.hi > 0.0 {
            return base.intersect(Self::NON_NEGATIVE);
        }
        let (negative, positive) = exponent.split_at(0.0);
        let roots = |y: Self| {
            let x = self.powf(y.recip()).intersect(base);
            x.unless_only(1.0, !self.contains(1.0)).unless_only(0.0, y.hi <= 0.0 || self.lo > 0.0)
        };
        roots(negative).hull(roots(positive))
    }

    /// The members of `exponent` with `x.powf(exponent)` in `self` for some `x` in `base`.
    #[must_use]
    pub fn powf_exponent_rev(self, base: Self, exponent: Self) -> Self {
        let (first, second) = self.ln().div_pieces(base.ln());
        let within = |piece: Self| piece.intersect(exponent).unless_only(0.0, !self.contains(1.0));
        let of_positive_bases = within(first).hull(within(second));
        if self.contains(0.0) && base.contains(0.0) && exponent.hi > 0.0 {
            of_positive_bases.hull(exponent.intersect(Self::NON_NEGATIVE))
        } else {
            of_positive_bases
        }
    }

    /// Drops a set that is nothing but a `limit` which solutions approach, if that is `spurious`.
    fn unless_only(self, limit: f64, spurious: bool) -> Self {
        if spurious && self == Self::point(limit) { Self::EMPTY } else { self }
    }

    /// The members of `base` and of `exponent` for which [`pow`](Self::pow) can lie in `self`.
    pub fn pow_rev(self, base: Self, exponent: Self) -> (Self, Self) {
        // With a whole exponent the base may be anything, and |x|^y = |value| unless y = 0.
        let whole = exponent.integers();
        let base_of_whole = match whole.as_integer() {
            Some(n) => self.powi_rev(n, base),
            None if whole.contains(0.0) && self.contains(1.0) => base,
            None => self.abs().powf_base_rev(whole, base.abs()).abs_rev(base),
        };
        if exponent.as_integer().is_some() {
            return both_or_neither(base_of_whole, exponent);
        }
        let zeroth = if self.contains(1.0) { whole.intersect(Self::ZERO) } else { Self::EMPTY };
        let whole = self.abs().powf_exponent_rev(base_of_whole.abs(), whole).hull(zeroth);
        both_or_neither(
            self.powf_base_rev(exponent, base).hull(base_of_whole),
            self.powf_exponent_rev(base, exponent).hull(whole.integers()),
        )
    }

    /// The members of `x` with `cosh x` in `self`.
    #[must_use]
    pub fn cosh_rev(self, x: Self) -> Self {
        self.acosh().abs_rev(x)
    }

    /// The members of `x` with `erf x` in `self`.
    #[must_use]
    pub fn erf_rev(self, x: Self) -> Self {
        if self.is_empty() || self.hi <= -1.0 || self.lo >= 1.0 {
            return Self::EMPTY;
        }
        x.intersect(Self::new(below_inverse_erf(self.lo), -below_inverse_erf(-self.hi)))
    }

    /// The members of `x` with `sin x` in `self`.
    #[must_use]
    pub fn sin_rev(self, x: Self) -> Self {
        if Self::UNIT.is_subset(self) {
            return x;
        }
        let angle = self.asin();
        periodic_rev(x, |k| Self::PI * k as f64 + if k % 2 == 0 { angle } else { -angle })
    }

    /// The members of `x` with `cos x` in `self`.
    #[must_use]
    pub fn cos_rev(self, x: Self) -> Self {
        if Self::UNIT.is_subset(self) {
            return x;
        }
        let angle = self.acos();
        periodic_rev(x, |k| {
            if k % 2 == 0 { Self::PI * k as f64 + angle } else { Self::PI * (k + 1) as f64 - angle }
        })
    }

    /// The members of `x` with `tan x` in `self`.
    #[must_use]
    pub fn tan_rev(self, x: Self) -> Self {
        let angle = self.atan();
        periodic_rev(x, |k| Self::PI * k as f64 + angle)
    }

    /// The members of `y` and of `x` for which `y.atan2(x)` can lie in `self`.
    pub fn atan2_rev(self, y: Self, x: Self) -> (Self, Self) {
        let angle = self.intersect(y.atan2(x));
        let (sin, cos) = (angle.sin(), angle.cos());
        let radius = y.mul_rev(sin, x.mul_rev(cos, y.hypot(x)));
        both_or_neither(y.intersect(radius * sin), x.intersect(radius * cos))
    }

    /// The members of `x` with `min(x, y)` in `self` for some `y` in `other`.
    #[must_use]
    pub fn min_rev(self, other: Self, x: Self) -> Self {
        let as_minimum = self.intersect(other.and_below());
        let above_other = self.intersect(other).and_above();
        x.intersect(as_minimum).hull(x.intersect(above_other))
    }

    /// The members of `x` with `max(x, y)` in `self` for some `y` in `other`.
    #[must_use]
    pub fn max_rev(self, other: Self, x: Self) -> Self {
        -(-self).min_rev(-other, -x)
    }

    /// The members of `x` with `floor x` in `self`.
    #[must_use]
    pub fn floor_rev(self, x: Self) -> Self {
        x.intersect(self.intersect(x.floor()).integers() + Self::new(0.0, 1.0))
    }
}

/// A number whose error function is proved to be at most `y`, which is below 1.
fn below_inverse_erf(y: f64) -> f64 {
    if y <= -1.0 {
        return f64::NEG_INFINITY;
    }
    // Newton's method, from a start that is within a seventh of the answer.
    let slope = |x: f64| FRAC_2_SQRT_PI * (-x * x).exp();
    let mut guess = (-(-y * y).ln_1p()).sqrt().copysign(y) / FRAC_2_SQRT_PI;
    for _ in 0..6 {
        guess -= (Interval::point(guess).erf().mid() - y) / slope(guess);
    }
    let candidate = guess - 8.0 * (y.abs().next_up() - y.abs()) / slope(guess);
    let is_proved = candidate.is_finite() && Interval::point(candidate).erf().hi <= y;
    if is_proved { candidate } else { f64::NEG_INFINITY }
}

pub(crate) fn both_or_neither(a: Interval, b: Interval) -> (Interval, Interval) {
    if a.is_empty() || b.is_empty() { (Interval::EMPTY, Interval::EMPTY) } else { (a, b) }
}

/// The hull of `x` intersected with a set made of ascending branches, where `branch(k)` encloses the
/// one within `[kπ - π/2, kπ + π]`.
fn periodic_rev(x: Interval, branch: impl Fn(i64) -> Interval) -> Interval {
    if x.is_empty() || branch(0).is_empty() {
        return Interval::EMPTY;
    }
    // Within this range the index errs by less than one, so branches outside it miss the end.
    let nearby = |end: f64| {
        let k = (end.abs() < 1e15).then(|| (end * FRAC_1_PI).floor() as i64);
        k.into_iter().flat_map(|k| k - 2..=k + 2).map(&branch)
    };
    let lo = nearby(x.lo).find(|b| b.hi >= x.lo).map_or(x.lo, |b| b.lo);
    let hi = nearby(x.hi).rfind(|b| b.lo <= x.hi).map_or(x.hi, |b| b.hi);
    x.intersect(Interval::new(lo, hi))
}
