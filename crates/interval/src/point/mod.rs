//! Bounds on the elementary functions at a single double.
//!
//! A value is computed from the [`kernels`] in the arithmetic of [`pair`], which carries a bound on
//! its error. If that bound is below a quarter of an ulp, the result is the tightest enclosure or one
//! ulp wider. Otherwise, and that is rare, it is computed again in long intervals. Arguments so small
//! or so large that the value lies within an ulp of a known one are answered at once. The infinities
//! and the open ends of domains stand for limits. No library of mathematics takes part.

mod kernels;
mod pair;

use self::kernels::{LN_2, LN_10, REDUCIBLE};
use self::pair::Pair;
use crate::long::two_to;
use crate::{Interval, LongInterval};

/// Below this `x^3` is less than `2^-60 x`.
const TINY: f64 = two_to(-30);
/// Below this `x^2` is less than `2^-60 x`.
const MINUTE: f64 = two_to(-60);
const OVERFLOW: Interval = Interval::point(f64::INFINITY);

/// Evaluates `$body` with FMA instructions inlined if there are any. The result is the same without.
macro_rules! fused {
    ($body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = crate::round::vector::Avx2::with(
            #[inline(always)]
            |_| $body,
        )
        .unwrap_or_else(|| $body);
        #[cfg(not(target_arch = "x86_64"))]
        let result = $body;
        result
    }};
}

/// The interval that `$fast` gives or, if it gives none, that of the long interval's method.
macro_rules! enclose {
    ($fast:expr, $x:ident.$method:ident($($y:ident)?)) => {
        fused!($fast).unwrap_or_else(|| long($x).$method($(&long($y))?).to_interval())
    };
}

#[cold]
fn long(x: f64) -> LongInterval {
    LongInterval::from_f64(x, 80)
}

/// From `x` to the next double away from zero, or towards it; zero alone if `x` is zero.
fn beside(x: f64, away: bool) -> Interval {
    match x {
        0.0 => Interval::ZERO,
        _ if away == (x > 0.0) => Interval::raw(x, x.next_up()),
        _ => Interval::raw(x.next_down(), x),
    }
}

fn with_sign_of(x: f64, magnitude: Interval) -> Interval {
    if x < 0.0 { -magnitude } else { magnitude }
}

/// `m 2^k`, for `m` near [1, 2].
#[inline(always)]
fn scaled((m, k): (Pair, i64)) -> Option<Interval> {
    let m = m.enclosure()?;
    Some(if k.abs() < 1020 {
        Interval::raw(m.lo * two_to(k), m.hi * two_to(k))
    } else {
        m * two_to(k / 2) * two_to(k - k / 2)
    })
}

// Each exponential has overflowed, or underflowed, where its argument is clamped.

pub(crate) fn exp(x: f64) -> Interval {
    if x == 0.0 {
        return Interval::ONE;
    }
    let x = x.clamp(-750.0, 750.0);
    enclose!(scaled(kernels::exp(Pair::exact(x))), x.exp())
}

pub(crate) fn exp2(x: f64) -> Interval {
    let x = x.clamp(-1100.0, 1100.0);
    let k = x as i64;
    if k as f64 == x {
        return Interval::point(two_to(k / 2)) * two_to(k - k / 2);
    }
    enclose!(scaled(kernels::exp(Pair::exact(x) * LN_2)), x.exp2())
}

pub(crate) fn exp10(x: f64) -> Interval {
    let x = x.clamp(-330.0, 330.0);
    if (0.0..=22.0).contains(&x) && f64::from(x as i32) == x {
        return Interval::point(10.0).powi(x as i32);
    }
    enclose!(scaled(kernels::exp(Pair::exact(x) * LN_10)), x.exp10())
}

pub(crate) fn exp_m1(x: f64) -> Interval {
    match x {
        ..-40.0 => beside(-1.0, false),
        100.0.. => {
            let x = x.min(750.0);
            enclose!(nearly_exp(x, 0), x.exp_m1())
        }
        _ if x.abs() < MINUTE => beside(x, x > 0.0),
        _ => enclose!(kernels::exp_m1(x).enclosure(), x.exp_m1()),
    }
}

/// The logarithm, to any base above 1, of 0, 1 and infinity.
fn special_logarithm(x: f64) -> Option<Interval> {
    match x {
        0.0 => Some(-OVERFLOW),
        1.0 => Some(Interval::ZERO),
        f64::INFINITY => Some(OVERFLOW),
        _ => None,
    }
}

pub(crate) fn ln(x: f64) -> Interval {
    special_logarithm(x).unwrap_or_else(|| enclose!(kernels::ln(x).enclosure(), x.ln()))
}

/// The whole number in a logarithm's enclosure, if `power` takes it to exactly `x`.
fn exact_logarithm(x: f64, enclosure: Interval, power: fn(f64) -> Interval) -> Interval {
    let whole = enclosure.integers();
    if whole.is_point() && power(whole.lo) == Interval::point(x) { whole } else { enclosure }
}

pub(crate) fn log2(x: f64) -> Interval {
    special_logarithm(x).unwrap_or_else(|| {
        exact_logarithm(x, enclose!((kernels::ln(x) / LN_2).enclosure(), x.log2()), exp2)
    })
}

pub(crate) fn log10(x: f64) -> Interval {
    special_logarithm(x).unwrap_or_else(|| {
        exact_logarithm(x, enclose!((kernels::ln(x) / LN_10).enclosure(), x.log10()), exp10)
    })
}

pub(crate) fn ln_1p(x: f64) -> Interval {
    match x {
        -1.0 => -OVERFLOW,
        f64::INFINITY => OVERFLOW,
        _ if x.abs() < MINUTE => beside(x, x < 0.0),
        _ if x.abs() < TINY => {
            enclose!(Pair::ordered(x, -0.5 * x * x, MINUTE * x.abs()).enclosure(), x.ln_1p())
        }
        _ => enclose!(kernels::ln_pair(Pair::new(1.0, x, 0.0)).enclosure(), x.ln_1p()),
    }
}

/// `x^y` for a positive `x` other than 1, both finite.
pub(crate) fn pow(x: f64, y: f64) -> Interval {
    #[inline(always)]
    fn fast(x: f64, y: f64) -> Option<Interval> {
        let ln = kernels::ln(x);
        match y * ln.hi {
            _ if ln.small_error(ln.hi.abs()).is_nan() => None,
            790.0.. => Some(OVERFLOW),
            ..-790.0 => Some(Interval::raw(0.0, 0.0_f64.next_up())),
            _ => scaled(kernels::exp(ln * Pair::exact(y))),
        }
    }
    enclose!(fast(x, y), x.pow(y))
}

/// A guess at the `n`-th root of a positive, finite number whose root is normal. It is all but always the
/// nearest double.
pub(crate) fn guess_root(x: f64, n: u64) -> f64 {
    let (m, k) = fused!(kernels::exp(kernels::ln(x) / Pair::exact(n as f64)));
    m.hi * two_to(k)
}

/// `sin(x + quarters π/2)`.
#[inline(always)]
fn shifted_sine(x: f64, quarters: i64) -> Option<Interval> {
    if x.abs() >= REDUCIBLE {
        return None;
    }
    let (n, r) = kernels::reduce(x);
    kernels::sin(n + 128 * quarters, r).enclosure()
}

pub(crate) fn sin(x: f64) -> Interval {
    if x.abs() < TINY { beside(x, false) } else { enclose!(shifted_sine(x, 0), x.sin()) }
}

pub(crate) fn cos(x: f64) -> Interval {
    match x {
        0.0 => Interval::ONE,
        _ if x.abs() < TINY => beside(1.0, false),
        _ => enclose!(shifted_sine(x, 1), x.cos()),
    }
}

pub(crate) fn tan(x: f64) -> Interval {
    #[inline(always)]
    fn fast(x: f64) -> Option<Interval> {
        if x.abs() >= REDUCIBLE {
            return None;
        }
        let (n, r) = kernels::reduce(x);
        (kernels::sin(n, r) / kernels::sin(n + 128, r)).enclosure()
    }
    if x.abs() < TINY { beside(x, true) } else { enclose!(fast(x), x.tan()) }
}

/// `sqrt(1 - x^2)` for `|x| < 1`. Only the sum of the two tails rounds.
#[inline(always)]
fn other_leg(x: f64) -> Pair {
    let (square, tail) = pair::two_product(x, x);
    let difference = Pair::ordered(1.0, -square, 0.0);
    let low = difference.lo - tail;
    Pair::ordered(difference.hi, low, two_to(-52) * low.abs()).sqrt()
}

/// The angle of (`x`, `y`) for a positive `y`.
#[inline(always)]
fn upper_angle(y: Pair, x: f64) -> Option<Interval> {
    kernels::angle(y, Pair::exact(x.abs()), x < 0.0).enclosure()
}

pub(crate) fn asin(x: f64) -> Interval {
    match x.abs() {
        ..TINY => beside(x, true),
        1.0 => with_sign_of(x, Interval::FRAC_PI_2),
        a => with_sign_of(
            x,
            enclose!(kernels::angle(Pair::exact(a), other_leg(a), false).enclosure(), a.asin()),
        ),
    }
}

pub(crate) fn acos(x: f64) -> Interval {
    match x {
        1.0 => Interval::ZERO,
        -1.0 => Interval::PI,
        _ => enclose!(upper_angle(other_leg(x), x), x.acos()),
    }
}

pub(crate) fn atan(x: f64) -> Interval {
    match x.abs() {
        ..TINY => beside(x, false),
        // The value is within 1e-17 of π/2, which is 6e-17 above a double.
        1e17.. => with_sign_of(x, Interval::FRAC_PI_2),
        a => with_sign_of(
            x,
            enclose!(kernels::angle(Pair::exact(a), Pair::ONE, false).enclosure(), a.atan()),
        ),
    }
}

/// The angle of (`x`, `y`) for a positive `y`. Where both are infinite it is that of the diagonal.
pub(crate) fn atan2(y: f64, x: f64) -> Interval {
    match (y.is_infinite(), x.is_infinite()) {
        (true, true) => atan2(1.0, x.signum()),
        (true, false) => Interval::FRAC_PI_2,
        (false, true) if x > 0.0 => Interval::ZERO,
        (false, true) => Interval::PI,
        (false, false) => enclose!(upper_angle(Pair::exact(y), x), y.atan2(x)),
    }
}

/// `e^x 2^shift` times a factor within 2^-112 of 1. That holds the hyperbolic sine and cosine from
/// 40 on, and `e^x - 1` from 100 on.
#[inline(always)]
fn nearly_exp(x: f64, shift: i64) -> Option<Interval> {
    let (m, k) = kernels::exp(Pair::exact(x));
    scaled((m.with_error(two_to(-110)), k + shift))
}

pub(crate) fn sinh(x: f64) -> Interval {
    #[inline(always)]
    fn fast(x: f64) -> Option<Interval> {
        let m = kernels::exp_m1(x);
        (m + m / (m + Pair::ONE)).scaled(0.5).enclosure()
    }
    match x.abs().min(750.0) {
        ..TINY => beside(x, true),
        a @ 40.0.. => with_sign_of(x, enclose!(nearly_exp(a, -1), a.sinh())),
        a => with_sign_of(x, enclose!(fast(a), a.sinh())),
    }
}

pub(crate) fn cosh(x: f64) -> Interval {
    #[inline(always)]
    fn fast(x: f64) -> Option<Interval> {
        let (m, k) = kernels::exp(Pair::exact(x));
        (m.scaled(two_to(k - 1)) + (Pair::ONE / m).scaled(two_to(-k - 1))).enclosure()
    }
    match x.abs().min(750.0) {
        0.0 => Interval::ONE,
        a @ 40.0.. => enclose!(nearly_exp(a, -1), a.cosh()),
        a => enclose!(fast(a), a.cosh()),
    }
}

pub(crate) fn tanh(x: f64) -> Interval {
    #[inline(always)]
    fn fast(x: f64) -> Option<Interval> {
        let m = kernels::exp_m1(-2.0 * x);
        (-m / (m + Pair::exact(2.0))).enclosure()
    }
    match x.abs() {
        ..TINY => beside(x, false),
        // The value is within 2 e^-40 of 1.
        20.0.. => beside(x.signum(), false),
        a => with_sign_of(x, enclose!(fast(a), a.tanh())),
    }
}

/// `ln(x + sqrt(x^2 + shift))` for a shift of ±1. From 1e20 on it is within 1e-40 of `ln 2x`.
#[inline(always)]
fn area(x: f64, shift: f64) -> Option<Interval> {
    if x >= 1e20 {
        return (kernels::ln(x) + LN_2).with_error(1e-40).enclosure();
    }
    let (square, tail) = pair::two_product(x, x);
    let root = (Pair { hi: square, lo: tail, error: 0.0 } + Pair::exact(shift)).sqrt();
    kernels::ln_pair(Pair::exact(x) + root).enclosure()
}

pub(crate) fn asinh(x: f64) -> Interval {
    match x.abs() {
        ..TINY => beside(x, false),
        f64::INFINITY => with_sign_of(x, OVERFLOW),
        a => with_sign_of(x, enclose!(area(a, 1.0), a.asinh())),
    }
}

pub(crate) fn acosh(x: f64) -> Interval {
    special_logarithm(x).unwrap_or_else(|| enclose!(area(x, -1.0), x.acosh()))
}

pub(crate) fn atanh(x: f64) -> Interval {
    #[inline(always)]
    fn fast(x: f64) -> Option<Interval> {
        let ratio = Pair::ordered(1.0, x, 0.0) / Pair::ordered(1.0, -x, 0.0);
        kernels::ln_pair(ratio).scaled(0.5).enclosure()
    }
    match x.abs() {
        ..TINY => beside(x, true),
        1.0 => with_sign_of(x, OVERFLOW),
        a => with_sign_of(x, enclose!(fast(a), a.atanh())),
    }
}

pub(crate) fn erf(x: f64) -> Interval {
    match x.abs() {
        0.0 => Interval::ZERO,
        // The value is within 3e-17 of 1.
        6.0.. => beside(x.signum(), false),
        a => with_sign_of(x, enclose!(kernels::erf(a).enclosure(), a.erf())),
    }
}
