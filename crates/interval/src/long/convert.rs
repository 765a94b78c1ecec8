//! From and to rationals, doubles and decimal text. Every conversion rounds outward.

use std::f64::consts::LOG10_2;
use std::fmt;

use boxwood_num::{Integer, Rational};

use super::{LongInterval, Magnitude, shifted, two_to};
use crate::Interval;
use crate::round::mul_down;

/// No rational is made that needs more bits than this for its scale alone.
const RATIONAL_LIMIT: i64 = 1 << 24;

impl LongInterval {
    /// A whole number, which is exact if it fits `bits` bits.
    pub fn from_integer(value: impl Into<Integer>, bits: u32) -> Self {
        Self::new(value.into(), 0, Magnitude::ZERO, bits)
    }

    /// An enclosure of `value`, which is exact if that is a binary fraction of at most `bits` bits.
    pub fn from_rational(value: &Rational, bits: u32) -> Self {
        let numerator = Self::from_integer(value.numerator().clone(), bits);
        if value.is_integer() {
            return numerator;
        }
        numerator / Self::from_integer(value.denominator().clone(), bits)
    }

    /// An enclosure of the numbers between `lo` and `hi`.
    pub fn from_bounds(lo: &Rational, hi: &Rational, bits: u32) -> Self {
        Self::from_rational(lo, bits).hull(&Self::from_rational(hi, bits))
    }

    /// Exactly `x`; unknown for an infinity or NaN.
    pub fn from_f64(x: f64, bits: u32) -> Self {
        if !x.is_finite() {
            return Self::unknown();
        }
        let pattern = x.abs().to_bits() as i64;
        let (field, fraction) = (pattern >> 52, pattern & ((1 << 52) - 1));
        let mantissa = fraction | i64::from(field != 0) << 52;
        let signed = if x.is_sign_negative() { -mantissa } else { mantissa };
        Self::new(signed.into(), field.max(1) - 1075, Magnitude::ZERO, bits)
    }

    /// An enclosure of `x`; unknown if that is empty or unbounded.
    pub fn from_interval(x: Interval, bits: u32) -> Self {
        Self::between(&Self::from_f64(x.lo, bits), &Self::from_f64(x.hi, bits))
    }

    /// An enclosure in doubles: the whole line if this is unknown.
    pub fn to_interval(&self) -> Interval {
        Interval::new(self.lower().to_f64_down(), -(-self).lower().to_f64_down())
    }

    /// The greatest double that is not above the midpoint.
    fn to_f64_down(&self) -> f64 {
        if !self.bounded {
            return f64::NEG_INFINITY;
        }
        let unit = (self.top() - 53).max(-1074);
        let units = shifted(&self.mantissa, self.exponent - unit).to_f64();
        // Both products are exact, unless the second overflows.
        let unit = unit.min(1000);
        mul_down(units * two_to(unit / 2), two_to(unit - unit / 2))
    }

    /// A double next to the midpoint: infinite if it is too large, and NaN if this is unknown.
    pub fn to_f64(&self) -> f64 {
        if !self.bounded {
            return f64::NAN;
        }
        let unit = (self.top() - 62).clamp(-1200, 1000);
        let shift = (self.exponent - unit).min(62 - self.mantissa.bits() as i64);
        shifted(&self.mantissa, shift).to_f64() * two_to(unit / 2) * two_to(unit - unit / 2)
    }

    /// The midpoint. `None` if this is unknown, or the midpoint's binary exponent is beyond ±2^24.
    pub fn to_rational(&self) -> Option<Rational> {
        (self.bounded && (self.mantissa.is_zero() || self.top().abs() <= RATIONAL_LIMIT))
            .then(|| Rational::dyadic(self.mantissa.clone(), self.exponent))
    }

    /// A lower and an upper bound. `None` if this is unknown, or reaches 2 to the power 2^24.
    pub fn bounds(&self) -> Option<(Rational, Rational)> {
        let lower = |x: &Self| match x.lower() {
            end if end.top() >= -RATIONAL_LIMIT || end.mantissa.is_zero() => end.to_rational(),
            end => Some(Rational::dyadic(end.floor_in_units(-RATIONAL_LIMIT), -RATIONAL_LIMIT)),
        };
        Some((lower(self)?, -lower(&-self)?))
    }

    /// A lower and an upper bound in decimal, each of at most `digits` significant digits, such as
    /// `0.125` or `2.8e43429`. `None` if this is unknown.
    pub fn decimal_bounds(&self, digits: usize) -> Option<(String, String)> {
        let digits = digits.clamp(1, 1 << 22) as u32;
        let (lo, lo_power) = self.lower().decimal_floor(digits)?;
        let (hi, hi_power) = (-self).lower().decimal_floor(digits)?;
        Some((decimal(&lo, lo_power, digits), decimal(&-hi, hi_power, digits)))
    }

    /// An `n` of at most `digits` digits, and a `k`, with `n * 10^k` not above this exact number.
    fn decimal_floor(&self, digits: u32) -> Option<(Integer, i64)> {
        if self.mantissa.is_zero() {
            return self.bounded.then(|| (Integer::zero(), 0));
        }
        // This leaves a few digits too many, and floors of floors are floors.
        let mut power = (self.top() as f64 * LOG10_2) as i64 - i64::from(digits) - 3;
        let x = self.guarded(4 * digits + 128);
        let scale = x.whole(10).powi(power.abs());
        let scaled = if power < 0 { x * scale } else { x / scale };
        let mut n = scaled.bounded.then(|| scaled.floor_in_units(0))?;
        let (ten, limit) = (Integer::from(10), Integer::from(10).pow(digits));
        while n.abs() >= limit {
            (n, power) = (n.div_floor(&ten), power + 1);
        }
        Some((n, power))
    }
}

/// `n * 10^power`, with an exponent only if it would otherwise need many zeros.
fn decimal(n: &Integer, power: i64, digits: u32) -> String {
    let all = n.abs().to_string();
    let (sign, text) = (if n.is_negative() { "-" } else { "" }, all.trim_end_matches('0'));
    let before_point = all.len() as i64 + power;
    let split = |at: usize| match text.split_at(at) {
        (whole, "") => format!("{sign}{whole}"),
        (whole, fraction) => format!("{sign}{whole}.{fraction}"),
    };
    match before_point {
        _ if text.is_empty() => "0".to_owned(),
        -5..=0 => format!("{sign}0.{}{text}", "0".repeat(before_point.unsigned_abs() as usize)),
        1.. if before_point <= text.len() as i64 => split(before_point as usize),
        1.. if before_point <= i64::from(digits) => {
            format!("{sign}{text}{}", "0".repeat(before_point as usize - text.len()))
        }
        _ => format!("{}e{}", split(1), before_point - 1),
    }
}

impl fmt::Display for LongInterval {
    /// Writes `[lo, hi]`, rounded outward, or `[unknown]`. A precision, as in `{:.30}`, is the number
    /// of significant digits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.decimal_bounds(f.precision().unwrap_or(self.precision as usize * 3 / 10)) {
            Some((lo, hi)) => write!(f, "[{lo}, {hi}]"),
            None => f.write_str("[unknown]"),
        }
    }
}

impl fmt::Debug for LongInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
