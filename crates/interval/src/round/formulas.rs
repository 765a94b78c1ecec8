//! The interval formulas that scalar and vector kernels share. None branches on its operands, and
//! the NaN ends of an empty operand reach the result.

use super::Rounding;

/// The lower and the upper end.
pub(crate) type Ends<T> = (T, T);

#[inline(always)]
pub(crate) fn sum<T>(r: impl Rounding<T>, x: Ends<T>, y: Ends<T>) -> Ends<T> {
    (r.add_down(x.0, y.0), r.add_up(x.1, y.1))
}

/// The least product at each end of `x`, then the greatest at each: NaN for zero times infinity.
///
/// The extremes lie at ends of `x`, and the sign of such an end says which end of `y` gives the
/// least product and which the greatest. So four products suffice.
#[inline(always)]
pub(crate) fn extreme_products<T: Copy>(r: impl Rounding<T>, x: Ends<T>, y: Ends<T>) -> [T; 4] {
    [
        r.mul_down(x.0, r.select(x.0, y.1, y.0)),
        r.mul_down(x.1, r.select(x.1, y.1, y.0)),
        r.mul_up(x.0, r.select(x.0, y.0, y.1)),
        r.mul_up(x.1, r.select(x.1, y.0, y.1)),
    ]
}

/// `x / y` for a divisor that does not contain zero. No case divides infinity by infinity.
#[inline(always)]
pub(crate) fn quotient<T: Copy>(r: impl Rounding<T>, x: Ends<T>, y: Ends<T>) -> Ends<T> {
    let (lo, hi) = negated_if(r, y.0, x);
    let (near, far) = negated_if(r, y.0, y);
    (r.div_down(lo, r.select(lo, near, far)), r.div_up(hi, r.select(hi, far, near)))
}

#[inline(always)]
fn negated_if<T: Copy>(r: impl Rounding<T>, sign: T, x: Ends<T>) -> Ends<T> {
    (r.select(sign, r.neg(x.1), x.0), r.select(sign, r.neg(x.0), x.1))
}

#[inline(always)]
pub(crate) fn magnitude<T: Copy>(r: impl Rounding<T>, x: Ends<T>, zero: T) -> Ends<T> {
    (r.max(zero, r.max(x.0, r.neg(x.1))), r.max(r.abs(x.0), r.abs(x.1)))
}

/// `x^n` for non-negative `x` and positive `n`, by repeated squaring.
#[inline(always)]
pub(crate) fn magnitude_power<T: Copy>(r: impl Rounding<T>, x: Ends<T>, n: u64) -> Ends<T> {
    let (mut lo, mut hi) = x;
    for bit in (0..n.ilog2()).rev() {
        (lo, hi) = (r.mul_down(lo, lo), r.mul_up(hi, hi));
        if n >> bit & 1 == 1 {
            (lo, hi) = (r.mul_down(lo, x.0), r.mul_up(hi, x.1));
        }
    }
    (lo, hi)
}

/// `x^n` for positive `n`.
#[inline(always)]
pub(crate) fn power<T: Copy>(r: impl Rounding<T>, x: Ends<T>, n: u64, zero: T) -> Ends<T> {
    if n.is_multiple_of(2) {
        return magnitude_power(r, magnitude(r, x, zero), n);
    }
    // Each end keeps its sign throughout, so rounding every product its way moves it outward.
    let (mut lo, mut hi) = x;
    for bit in (0..n.ilog2()).rev() {
        (lo, hi) = (r.mul_down(lo, r.abs(lo)), r.mul_up(hi, r.abs(hi)));
        if n >> bit & 1 == 1 {
            (lo, hi) = (r.mul_down(lo, r.abs(x.0)), r.mul_up(hi, r.abs(x.1)));
        }
    }
    (lo, hi)
}
