//! Directed rounding from rounding to nearest: compute, find the sign of the error, step if needed.
//!
//! For products, quotients and roots one fused multiply-add gives the error's sign. That holds even
//! when the error underflows, because a tiny negative number rounds to -0 while an exact
//! cancellation gives +0. An overflow leaves an infinite error of the right sign, and an infinite
//! operand, whose result is exact, leaves NaN.

use boxwood_num::Rational;

use super::Rounding;

/// The kernel that needs only IEEE 754 arithmetic in its default mode.
#[derive(Clone, Copy)]
pub(crate) struct Residual;

/// Whether the exact number that was rounded to `excess` is negative.
#[inline(always)]
fn falls_short(excess: f64) -> bool {
    excess.is_sign_negative() & !excess.is_nan()
}

/// The float after `x` if `step` holds. Then `x` is not NaN, infinity or -0 for a positive value.
#[inline(always)]
fn step_up_if(step: bool, x: f64) -> f64 {
    let away_or_back = (x.to_bits().cast_signed() >> 63) | 1;
    f64::from_bits(x.to_bits().wrapping_add_signed(away_or_back * i64::from(step)))
}

impl Rounding for Residual {
    #[inline(always)]
    fn select(self, sign: f64, if_negative: f64, otherwise: f64) -> f64 {
        std::hint::select_unpredictable(sign.is_sign_negative(), if_negative, otherwise)
    }

    #[inline(always)]
    fn add_up(self, a: f64, b: f64) -> f64 {
        // Subtracting the larger operand is exact. The other test cannot hold by mistake, as
        // rounding is monotone.
        let sum = a + b;
        step_up_if((sum - a < b) | (sum - b < a), sum)
    }

    #[inline(always)]
    fn mul_up(self, a: f64, b: f64) -> f64 {
        let product = a * b;
        step_up_if(falls_short((-a).mul_add(b, product)), product)
    }

    #[inline(always)]
    fn div_up(self, a: f64, b: f64) -> f64 {
        let (a, b) = (self.select(b, -a, a), b.abs());
        let quotient = a / b;
        step_up_if(falls_short(quotient.mul_add(b, -a)), quotient)
    }

    #[inline(always)]
    fn sqrt_up(self, a: f64) -> f64 {
        let root = a.sqrt();
        step_up_if(falls_short(root.mul_add(root, -a)), root)
    }

    #[inline(always)]
    fn sqrt_down(self, a: f64) -> f64 {
        let root = a.sqrt();
        -step_up_if(a > 0.0 && falls_short((-root).mul_add(root, a)), -root)
    }
}

impl Residual {
    #[inline(always)]
    pub(crate) fn fma_up(self, a: f64, b: f64, c: f64) -> f64 {
        let nearest = a.mul_add(b, c);
        let product = a * b;
        let errors_are_floats = (1e-250..1e300).contains(&product.abs()) && c.abs() < 1e300;
        if !errors_are_floats {
            return extreme_fma_up(a, b, c);
        }
        // Boldo and Muller, "Exact and approximated error of the FMA".
        let (low, lowest) = two_sum(c, a.mul_add(b, -product));
        let (high, middle) = two_sum(product, low);
        step_up_if(((high - nearest) + middle) + lowest > 0.0, nearest)
    }
}

/// The rounded sum and its exact error.
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

#[cold]
fn extreme_fma_up(a: f64, b: f64, c: f64) -> f64 {
    if a != 0.0
        && b != 0.0
        && let [Some(a), Some(b), Some(c)] = [a, b, c].map(Rational::from_f64)
    {
        return (a * b + c).to_f64_up();
    }
    a.mul_add(b, c)
}
