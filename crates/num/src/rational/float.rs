//! Exact conversion from `f64`, and correctly rounded conversion to it.

use std::cmp::Ordering;

use super::Rational;
use crate::Integer;

const FRACTION_BITS: u32 = 52;
/// The least positive float is 2 to this power.
const LEAST_EXPONENT: i64 = -1074;
/// Integers with no more bits than this are floats.
const EXACT_BITS: u64 = 53;

/// Where a magnitude lies among the floats.
struct Bracket {
    /// The greatest finite float not above it.
    below: f64,
    exact: bool,
    /// Whether rounding to nearest, ties to even, goes to the float after `below`.
    nearer_above: bool,
}

impl Bracket {
    const OVERFLOW: Self = Self { below: f64::MAX, exact: false, nearer_above: true };

    fn of(value: &Rational) -> Self {
        let (numerator, denominator) = (value.numerator.abs(), &value.denominator);
        // The value lies strictly between 2^(scale - 1) and 2^(scale + 1).
        let scale = numerator.bits() as i64 - denominator.bits() as i64;
        if scale > 1025 {
            return Self::OVERFLOW;
        }
        // The quotient in units of 2^unit has 54 or 55 bits, or is in halves of the least float.
        let unit = (scale - 54).max(LEAST_EXPONENT - 1);
        let (quotient, remainder) = if unit >= 0 {
            numerator.div_rem(&(denominator << unit.unsigned_abs()))
        } else {
            (numerator << unit.unsigned_abs()).div_rem(denominator)
        };
        let quotient = quotient.to_i64().expect("the quotient has at most 55 bits") as u64;
        let spare = if quotient >> 54 == 0 { 1 } else { 2 };
        let (mantissa, dropped) = (quotient >> spare, quotient & ((1 << spare) - 1));
        // The leading bit of a normal mantissa carries into the exponent field.
        let pattern = (((unit + spare - LEAST_EXPONENT) as u64) << FRACTION_BITS) + mantissa;
        if pattern >= f64::INFINITY.to_bits() {
            return Self::OVERFLOW;
        }
        let nearer_above = match dropped.cmp(&(1 << (spare - 1))) {
            Ordering::Equal => !remainder.is_zero() || mantissa % 2 == 1,
            side => side.is_gt(),
        };
        let exact = dropped == 0 && remainder.is_zero();
        Self { below: f64::from_bits(pattern), exact, nearer_above }
    }
}

impl Rational {
    /// The exact value of a float; `None` for an infinity or NaN.
    pub fn from_f64(value: f64) -> Option<Self> {
        if !value.is_finite() {
            return None;
        }
        let pattern = value.abs().to_bits();
        let (field, fraction) = (pattern >> FRACTION_BITS, pattern & ((1 << FRACTION_BITS) - 1));
        let mantissa = Integer::from(fraction | u64::from(field != 0) << FRACTION_BITS);
        let magnitude = Self::dyadic(mantissa, LEAST_EXPONENT + field.max(1) as i64 - 1);
        Some(if value < 0.0 { -magnitude } else { magnitude })
    }

    /// The nearest float, ties to even; infinite on overflow.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        if let Some((numerator, denominator)) = self.floats() {
            return numerator / denominator;
        }
        let Bracket { below, nearer_above, .. } = Bracket::of(self);
        let magnitude = if nearer_above { below.next_up() } else { below };
        if self.is_negative() { -magnitude } else { magnitude }
    }

    /// The greatest float not above this.
    pub fn to_f64_down(&self) -> f64 {
        self.to_f64_bounds().0
    }

    /// The least float not below this.
    pub fn to_f64_up(&self) -> f64 {
        self.to_f64_bounds().1
    }

    /// [`to_f64_down`](Self::to_f64_down) and [`to_f64_up`](Self::to_f64_up) at the cost of one.
    #[inline]
    pub fn to_f64_bounds(&self) -> (f64, f64) {
        if let Some((numerator, denominator)) = self.floats() {
            if self.is_integer() {
                return (numerator, numerator);
            }
            let quotient = numerator / denominator;
            // The fused operation rounds once, so the sign of the excess is right.
            let excess = quotient.mul_add(denominator, -numerator);
            let down = if excess > 0.0 { quotient.next_down() } else { quotient };
            return (down, if excess < 0.0 { quotient.next_up() } else { quotient });
        }
        let Bracket { below, exact, .. } = Bracket::of(self);
        let above = if exact { below } else { below.next_up() };
        if self.is_negative() { (-above, -below) } else { (below, above) }
    }

    /// Numerator and denominator, when both are floats.
    #[inline]
    fn floats(&self) -> Option<(f64, f64)> {
        let (numerator, denominator) = self.words()?;
        let fits = (numerator.unsigned_abs() | denominator as u64) >> EXACT_BITS == 0;
        fits.then_some((numerator as f64, denominator as f64))
    }
}
