//! The exponential, the logarithm, the sine, the arctangent and erf, each by a table and a Taylor
//! polynomial, with a bound on its error. See [`pair`](super::pair) for `u`.
//!
//! A polynomial's rounding errors are those of its last few operations: the argument is so small
//! that the earlier ones, and those of the coefficients, add less than a tenth of one more.

use std::f64::consts;
use std::sync::OnceLock;

use super::pair::{Pair, SECOND_ORDER, UNDERFLOW, two_product};
use crate::long::two_to;
use crate::round::residual::two_sum;
use crate::{LongInterval, environment};

pub(super) const LN_2: Pair = Pair::constant(consts::LN_2, 2.3190468138462996e-17);
pub(super) const LN_10: Pair = Pair::constant(consts::LN_10, -2.1707562233822494e-16);
const PI: Pair = Pair::constant(consts::PI, 1.2246467991473532e-16);
/// What [`PI`] leaves of π, to within 2^-160.
const PI_REST: f64 = -2.9947698097183397e-33;
/// ln 2 to within 2^-86, as its first 32 bits and the rest. The second also holds it to 2^-96, and
/// has 42 bits in its first part.
const LN_2_SPLITS: [(f64, f64); 2] =
    [(0.6931471806019545, -4.2009150726810846e-11), (0.6931471805598903, 5.497923018708371e-14)];

/// Values that are computed in long intervals when they are first needed.
struct Table<const N: usize> {
    entries: [OnceLock<(f64, f64)>; N],
    value: fn(LongInterval) -> LongInterval,
}

impl<const N: usize> Table<N> {
    const fn new(value: fn(LongInterval) -> LongInterval) -> Self {
        Self { entries: [const { OnceLock::new() }; N], value }
    }

    /// An entry, to within `2 u^2` of its size.
    #[inline(always)]
    fn get(&self, index: usize) -> (f64, f64) {
        *self.entries[index].get_or_init(|| self.compute(index))
    }

    #[cold]
    fn compute(&self, index: usize) -> (f64, f64) {
        environment::with_default(|| {
            let x = Pair::from_long(&(self.value)(LongInterval::from_integer(index, 120)));
            // A NaN would send every caller to the slow path.
            if x.error <= two_to(-105) * x.hi.abs() { (x.hi, x.lo) } else { (f64::NAN, f64::NAN) }
        })
    }
}

/// `2^(j/256)`.
static POWERS: Table<256> = Table::new(|j| j.scaled(-8).exp2());
/// `-ln c` for the double `c = RECIPROCALS[j]`.
static LOGARITHMS: Table<256> =
    Table::new(|j| -LongInterval::from_f64(RECIPROCALS[j.to_f64() as usize], j.precision()).ln());
/// `sin(j π/256)`.
static SINES: Table<129> = Table::new(|j| (LongInterval::pi(j.precision()) * j).scaled(-8).sin());
/// `atan(j/128)`.
static ARCTANGENTS: Table<129> = Table::new(|j| j.scaled(-7).atan());
/// `erf(j/128)`, and its derivative.
static ERF: Table<769> = Table::new(|j| j.scaled(-7).erf());
static ERF_SLOPES: Table<769> =
    Table::new(|j| (-j.scaled(-7).sqr()).exp().scaled(1) / LongInterval::pi(j.precision()).sqrt());

/// `1 / (1 + j/256)`, rounded.
static RECIPROCALS: [f64; 256] = {
    let (mut table, mut j) = ([0.0; 256], 0);
    while j < 256 {
        table[j] = 256.0 / (256 + j) as f64;
        j += 1;
    }
    table
};

/// The whole number nearest to `x`, for `|x| < 2^51`, in both types.
#[inline(always)]
fn nearest(x: f64) -> (f64, i64) {
    const SHIFT: f64 = 1.5 * two_to(52);
    let sum = x + SHIFT;
    (sum - SHIFT, sum.to_bits().wrapping_sub(SHIFT.to_bits()).cast_signed())
}

/// The polynomial with these coefficients, the constant first.
#[inline(always)]
fn horner<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut sum = coefficients[N - 1];
    for i in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[i]);
    }
    sum
}

/// An `m` near [1, 2] and a `k` with `e^x = m 2^k`, for `|x| <= 800`.
///
/// With `n` the nearest whole number of steps of `ln 2 / 256`, `e^x = 2^(n/256) e^r` and
/// `|r| < 2^-9.5`. As `|n| < 2^19`, its product with the step's first 32 bits is exact. So is the
/// difference, a multiple of `x`'s last bit that is below 2^-9, where `x` exceeds 2^-10 unless `n = 0`.
/// The errors, in units of 2^-63 times the table's value `T`, are then: 1.01 in `r`; 0.1 from the
/// terms left out; 1.01 in `p = e^r - 1`; 1.5 for each of the product by `T`, the sum, and the low
/// part of `T` times `p`, which is left out. That is less than 8.
#[inline(always)]
pub(super) fn exp(x: Pair) -> (Pair, i64) {
    let (steps, n) = nearest(x.hi * (256.0 * consts::LOG2_E));
    let (step, rest) = (LN_2_SPLITS[0].0 / 256.0, LN_2_SPLITS[0].1 / 256.0);
    let r = (x.hi - steps * step) - (steps * rest - x.lo);
    let p = r + r * r * horner(r, [0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0]);
    let (hi, lo) = POWERS.get((n & 255) as usize);
    let error = hi * (two_to(-60) + 1.01 * x.small_error(1.0));
    (Pair::ordered(hi, lo + hi * p, error), n >> 8)
}

/// `e^x - 1` for `2^-60 <= |x| <= 100`.
///
/// Below 1/16 it is `x + x^2 q` with `q` within 0.011 of 1/2. The terms left out are below
/// `0.01 u x^2`. The square and the product each err by `0.52 u x^2`, and `q` by `0.55 u`.
#[inline(always)]
pub(super) fn exp_m1(x: f64) -> Pair {
    if x.abs() >= 0.0625 {
        let (m, k) = exp(Pair::exact(x));
        return m.scaled(two_to(k)) - Pair::ONE;
    }
    const FACTORIALS: [f64; 9] = [2., 6., 24., 120., 720., 5040., 40320., 362_880., 3_628_800.];
    let square = x * x;
    Pair::ordered(x, square * horner(x, FACTORIALS.map(f64::recip)), two_to(-52) * square)
}

/// `ln x` for a positive, finite double.
///
/// Write `x = 2^k m`, with `m` within 2^-9 of `1 + j/256`, and let `c` be that node's reciprocal. Then
/// `m c = 1 + r + e` exactly, with `|r| <= 2^-9 + 2u` and `|e| <= u`, and
/// `ln x = k ln 2 - ln c + ln(1 + r + e)`. The large parts are multiplied and summed exactly.
///
/// Errors in proportion to `u r^2`: 0.1 from the terms left out, 1.6 in `r^2` times the polynomial,
/// 0.6 in the last sum, and 1.1 from taking `e (1 - r)` for `e / (1 + r)`. That is less than 4. The
/// other errors are those of the constants and of eight operations on numbers below
/// `2^-41 |k| + 4u`, and vanish if `k = j = 0`. They are below `2^-90 (|k| - ln c)`, as `-ln c` is
/// above 2^-9 if `j > 0`.
#[inline(always)]
pub(super) fn ln(x: f64) -> Pair {
    let (x, shift) = if x < f64::MIN_POSITIVE { (x * two_to(64), 64) } else { (x, 0) };
    let rounded = x.to_bits().cast_signed() + (1 << 43);
    let (k, j) = ((rounded >> 52) - 1023, (rounded >> 44 & 255) as usize);
    let m = f64::from_bits((x.to_bits().cast_signed() - (k << 52)) as u64);
    let (product, e) = two_product(m, RECIPROCALS[j]);
    let (r, k) = (product - 1.0, (k - shift) as f64);
    let (hi, lo) = LOGARITHMS.get(j);
    let (sum, first_tail) = two_sum(k * LN_2_SPLITS[1].0, hi);
    let (sum, second_tail) = two_sum(sum, r);
    let small = (k * LN_2_SPLITS[1].1 + lo) + (first_tail + second_tail) + (e - e * r);
    let square = r * r;
    let curve = square * horner(r, [-0.5, 1.0 / 3.0, -0.25, 0.2, -1.0 / 6.0, 1.0 / 7.0]);
    // The sum is zero or at least as large as `r` times 0.9, so it is the larger part.
    Pair::ordered(sum, small + curve, two_to(-51) * square + two_to(-90) * (k.abs() + hi))
}

/// The logarithm of a pair. With `d = lo / hi`, which is at most `u`, it is `ln hi + d` to within
/// `d^2` and the rounding of `d`.
#[inline(always)]
pub(super) fn ln_pair(x: Pair) -> Pair {
    let d = x.lo / x.hi;
    // The error is NaN unless `hi` is positive, and `d` is unless it is finite.
    let error = two_to(-51) * d.abs() + x.small_error(x.hi) / x.hi + UNDERFLOW;
    let main = ln(x.hi.abs());
    let low = main.lo + d;
    Pair::new(main.hi, low, main.error + error + two_to(-52) * low.abs())
}

/// [`reduce`] takes arguments below this.
pub(super) const REDUCIBLE: f64 = two_to(40);

/// An `n` and `r = x - n π/256`, with `|r| < 2^-7.2`.
///
/// The products by the first two parts of π are exact pairs. The first difference is exact, by
/// Sterbenz's lemma or, for `|n| = 1`, because it stays in the binade of `x` or below. What rounds is
/// a sum of terms below `16 u^2 |x|`, and then its sum with the tail of `r`.
#[inline(always)]
pub(super) fn reduce(x: f64) -> (i64, Pair) {
    let (steps, n) = nearest(x * (256.0 * consts::FRAC_1_PI));
    let (first, first_tail) = two_product(steps, PI.hi / 256.0);
    let (second, second_tail) = two_product(steps, PI.lo / 256.0);
    let (middle, middle_tail) = two_sum(first_tail, second);
    let (r, tail) = two_sum(x - first, -middle);
    let low = tail - (middle_tail + second_tail + steps * (PI_REST / 256.0));
    (n, Pair::new(r, low, two_to(-145) * x.abs() + SECOND_ORDER * r.abs()))
}

/// `sin(n π/256)`.
#[inline(always)]
fn node_sine(n: i64) -> (f64, f64) {
    let j = (n & 255) as usize;
    let (hi, lo) = SINES.get(j.min(256 - j));
    let signed = Pair { hi, lo, error: 0.0 }.negated_if(n & 256 != 0);
    (signed.hi, signed.lo)
}

/// `sin(n π/256 + r)` for an `r` from [`reduce`].
///
/// With `S` and `C` the sine and cosine of the node, it is `S + C r + S (cos r - 1) + C (sin r - r)`.
/// The leading parts of the first two terms are multiplied and summed exactly; their low parts and the
/// table err by less than `32 u^2 (|S| + |r|)`. The third term is below `|S| r^2 / 2` and the fourth
/// below `|r|^3 / 6`. Each errs by less than `10 u` of that, counting its roundings, the terms left out
/// and the low part of `S` or `C`. The low part of `r` moves them by at most `u r^2 (|S| + |r|)`. So the
/// error is below `8 u r^2 (|S| + |r|)`. The slope is at most 1, which carries the error of `r`.
#[inline(always)]
pub(super) fn sin(n: i64, r: Pair) -> Pair {
    let ((s, s_low), (c, c_low)) = (node_sine(n), node_sine(n.wrapping_add(128)));
    let square = r.hi * r.hi;
    let even = square * horner(square, [-0.5, 1.0 / 24.0, -1.0 / 720.0]);
    let odd = r.hi * square * horner(square, [-1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0]);
    let (product, product_tail) = two_product(c, r.hi);
    let (sum, sum_tail) = two_sum(s, product);
    let small = (sum_tail + product_tail) + (s_low + (c_low * r.hi + c * r.lo));
    let error = (two_to(-50) * square + SECOND_ORDER) * (s.abs() + r.hi.abs()) + r.error;
    Pair::new(sum, small + (s * even + c * odd), error)
}

/// The angle of the point (`x`, `y`) in the first quadrant, or if `left`, of (`-x`, `y`).
///
/// A reflection makes `t = y / x` at most 1. With a node `a` within 0.52/128 of it, and below `2t`,
/// the angle is `atan a + atan w` for `w = (y - a x) / (x + a y)`, and `|w| <= 1.05 t`. The two
/// differences of high parts are exact by Sterbenz's lemma. The low part of `w` is below `12 u t`, and
/// errs by less than `128 u^2 t`. Leaving it out of `atan w - w` costs `12 u t w^2`; the roundings in that
/// polynomial and in the last sum, and the terms left out, cost less than `3 u |w|^3`. The constants
/// and the other sums err by less than `64 u^2` times the larger of `t` and the reflection's offset.
/// The angle's slope is at most `1 / x` in `y` and `t / x` in `x`, and the divisor is at most `2x`.
#[inline(always)]
pub(super) fn angle(y: Pair, x: Pair, left: bool) -> Pair {
    let steep = y.hi > x.hi;
    let (y, x) = std::hint::select_unpredictable(steep, (x, y), (y, x));
    let t = y.hi / x.hi;
    let (steps, j) = nearest(t * 128.0 - 0.01);
    let node = steps / 128.0;
    let (product, tail) = two_product(node, x.hi);
    let (top, top_low) = (y.hi - product, (y.lo - tail) - node * x.lo);
    let bottom = node.mul_add(y.hi, x.hi);
    let bottom_low = node.mul_add(y.hi, x.hi - bottom) + node.mul_add(y.lo, x.lo);
    let inverse = bottom.recip();
    let w = top * inverse;
    let w_low = ((-w).mul_add(bottom, top) + (top_low - w * bottom_low)) * inverse;
    let square = w * w;
    let curve = w * square * horner(square, [-1.0 / 3.0, 0.2, -1.0 / 7.0, 1.0 / 9.0]);

    let (hi, lo) = ARCTANGENTS.get((j as usize).min(128));
    let (flat, flat_tail) = two_sum(hi, w);
    let turns = std::hint::select_unpredictable(steep, 0.5, f64::from(left));
    let sign = std::hint::select_unpredictable(steep == left, 1.0, -1.0);
    let (sum, sum_tail) = two_sum(turns * PI.hi, sign * flat);
    let low = (sum_tail + turns * PI.lo) + sign * (flat_tail + lo + w_low) + sign * curve;
    // Within this range nothing overflows, and what underflows stays negligible after the division.
    let underflow = if (1e-100..1e100).contains(&x.hi) { 1e-200 } else { f64::NAN };
    let carried = 2.01 * inverse * (y.error + t * x.small_error(x.hi));
    let own = two_to(-49) * square * t + two_to(-98) * (t + turns);
    Pair::ordered(sum, low, own + carried + underflow)
}

/// `erf x` for `0 <= x <= 6`.
///
/// At the nearest node `a`, with the exact `r = x - a`, it is `erf a + erf'(a) r (1 + q)`. Here `q` is the
/// sum of `t(n) / (n + 1)` for `n >= 1`, where `t(0) = 1` and, by the recurrence of Hermite's polynomials,
/// `n t(n) = -2 a r t(n - 1) - 2 r^2 t(n - 2)`. With `b = (2a + 1.5) |r|`, which is below 0.053, induction
/// gives `|t(n)| <= b^n`, and an error below `5 n u b^n`. So the terms left out are below `b^11`, and all
/// roundings in `q` below `16 u b`.
#[inline(always)]
pub(super) fn erf(x: f64) -> Pair {
    let (steps, j) = nearest(x * 128.0);
    let (a, r) = (steps / 128.0, x - steps / 128.0);
    let (mut before, mut term, mut q) = (0.0, 1.0, 0.0);
    for n in [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0] {
        (before, term) = (term, -2.0 * r * (a * term + r * before) / n);
        q += term / (n + 1.0);
    }
    let b = (2.0 * a + 1.5) * r.abs();
    // The eleventh power of `b` is below 2^-16 times its seventh.
    let cube = b * b * b;
    let factor = Pair::ordered(1.0, q, b * (two_to(-49) + two_to(-16) * cube * cube));
    let ((hi, lo), (slope, slope_low)) = (ERF.get(j as usize), ERF_SLOPES.get(j as usize));
    Pair::constant(hi, lo) + Pair::constant(slope, slope_low) * Pair::exact(r) * factor
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn long(x: f64) -> LongInterval {
        LongInterval::from_f64(x, 256)
    }

    /// How far the sum of `parts` may be from `value`.
    fn distance(value: &LongInterval, parts: &[f64]) -> f64 {
        parts.iter().fold(value.clone(), |rest, &part| rest - long(part)).to_interval().mag()
    }

    #[track_caller]
    fn assert_holds(pair: Pair, value: &LongInterval, x: f64) {
        let distance = distance(value, &[pair.hi, pair.lo]);
        assert!(distance <= pair.error, "at {x:e}, {pair:?} is off by {distance:e}");
    }

    #[test]
    fn constants_are_as_exact_as_stated() {
        let (pi, ln2) = (LongInterval::pi(256), LongInterval::ln2(256));
        for (pair, value) in [(PI, &pi), (LN_2, &ln2), (LN_10, &LongInterval::ln10(256))] {
            assert_holds(pair, value, 0.0);
        }
        assert!(distance(&pi, &[PI.hi, PI.lo, PI_REST]) < two_to(-160));
        for ((first, rest), (bits, error)) in LN_2_SPLITS.into_iter().zip([(32, -86), (42, -96)]) {
            assert_eq!((first * two_to(bits)).fract(), 0.0);
            assert!(distance(&ln2, &[first, rest]) < two_to(error));
        }
    }

    /// An enclosure in doubles hides most of a wrong bound, so the bounds are tested themselves.
    #[test]
    fn each_error_is_within_its_bound() {
        let mut rng = Rng::with_seed(3);
        for _ in 0..6000 {
            let x = (2.0 * rng.f64() - 1.0) * two_to(rng.i64(-8..7)) * 1.1;
            let (m, k) = exp(Pair::exact(11.0 * x));
            assert_holds(m, &long(11.0 * x).exp().scaled(-k), x);
            assert_holds(exp_m1(x), &long(x).exp_m1(), x);
            assert_holds(erf(x.abs() % 6.0), &long(x.abs() % 6.0).erf(), x);
            for y in [(1.0 + x).abs(), x.abs() * two_to(rng.i64(-1022..1000))] {
                assert_holds(ln(y), &long(y).ln(), y);
            }
            let y = [x, x * 1e10, (x * 1e4).round() * consts::FRAC_PI_2][rng.usize(..3)];
            let (n, r) = reduce(y);
            assert_holds(sin(n, r), &long(y).sin(), y);

            let (a, b) = (long(x.abs()) / long(3.0), long(rng.f64()).exp());
            let (p, q) = (Pair::from_long(&a), Pair::from_long(&b));
            assert_holds(angle(p, q, false), &a.atan2(&b), x);
            assert_holds(angle(p, q, true), &a.atan2(&-&b), x);
            assert_holds(ln_pair(q), &b.ln(), x);
            assert_holds(p.sqrt(), &a.sqrt(), x);
            for (pair, value) in [(p - q, &a - &b), (p * q, &a * &b), (p / q, &a / &b)] {
                assert_holds(pair, &value, x);
            }
        }
    }
}
