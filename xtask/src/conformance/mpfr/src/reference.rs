//! MPFR's version of each function, and the arguments to try.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use boxwood_interval::{Binary, Interval, Unary};
use fastrand::Rng;
use rug::Float;
use rug::float::Round;
use rug::ops::PowAssignRound;

pub type OfOne = fn(&mut Float, Round) -> Ordering;
pub type OfTwo = fn(&mut Float, &Float, Round) -> Ordering;

/// Each function, with the ulps by which its enclosure in doubles may exceed the tightest.
pub const UNARY: [(Unary, OfOne, u64); 28] = [
    (Unary::Sqrt, Float::sqrt_round, 0),
    (Unary::Sqr, Float::square_round, 0),
    (Unary::Recip, Float::recip_round, 0),
    (Unary::Exp, Float::exp_round, 1),
    (Unary::Exp2, Float::exp2_round, 1),
    (Unary::Exp10, Float::exp10_round, 1),
    (Unary::ExpM1, Float::exp_m1_round, 1),
    (Unary::Ln, Float::ln_round, 1),
    (Unary::Log2, Float::log2_round, 1),
    (Unary::Log10, Float::log10_round, 1),
    (Unary::Ln1p, Float::ln_1p_round, 1),
    (Unary::Sin, Float::sin_round, 1),
    (Unary::Cos, Float::cos_round, 1),
    (Unary::Tan, Float::tan_round, 1),
    (Unary::Asin, Float::asin_round, 1),
    (Unary::Acos, Float::acos_round, 1),
    (Unary::Atan, Float::atan_round, 1),
    (Unary::Sinh, Float::sinh_round, 1),
    (Unary::Cosh, Float::cosh_round, 1),
    (Unary::Tanh, Float::tanh_round, 1),
    (Unary::Asinh, Float::asinh_round, 1),
    (Unary::Acosh, Float::acosh_round, 1),
    (Unary::Atanh, Float::atanh_round, 1),
    (Unary::Erf, Float::erf_round, 1),
    (Unary::Root(3), Float::cbrt_round, 3),
    (Unary::Root(4), |x, round| x.root_round(4, round), 3),
    (Unary::Root(7), |x, round| x.root_round(7, round), 3),
    (Unary::Powi(3), |x, round| x.pow_assign_round(3, round), 3),
];

pub const BINARY: [(Binary, OfTwo, u64); 3] = [
    (Binary::Powf, |x, y, round| x.pow_assign_round(y, round), 1),
    (Binary::Atan2, Float::atan2_round, 1),
    (Binary::Hypot, Float::hypot_round, 2),
];

/// The neighbours of `f(x)` at the precision of `x`, from one call.
pub fn bracket(mut x: Float, f: impl Fn(&mut Float, Round) -> Ordering) -> (Float, Float) {
    let is_exact = f(&mut x, Round::Down).is_eq();
    let mut above = x.clone();
    if !is_exact {
        above.next_up();
    }
    (x, above)
}

/// The tightest enclosure of `f(x)`: empty if that is undefined.
pub fn tightest(x: f64, f: impl Fn(&mut Float, Round) -> Ordering) -> Interval {
    match bracket(Float::with_val(53, x), f) {
        (lo, _) if lo.is_nan() => Interval::EMPTY,
        (lo, hi) => Interval::new(lo.to_f64_round(Round::Down), hi.to_f64_round(Round::Up)),
    }
}

/// Where a function overflows, underflows or ends, or its code changes method.
const EDGES: [f64; 24] = [
    0.0,
    f64::MIN_POSITIVE,
    1.0 / (1_u64 << 60) as f64,
    1.0 / (1 << 30) as f64,
    0.031_25,
    0.0625,
    0.322_887_080_701_033_1,
    1.0,
    20.0,
    40.0,
    100.0,
    307.652_655_568_588_8,
    308.254_715_559_916_75,
    323.306_215_343_115_8,
    708.396_418_532_264_1,
    709.782_712_893_384,
    710.475_860_073_944,
    744.440_071_921_381_2,
    1024.0,
    1074.0,
    (1_u64 << 40) as f64,
    1e17,
    1e20,
    // The double that is nearest to a multiple of π/2.
    5.319_372_648_326_541e255,
];

/// A finite double, drawn so as to reach every branch and every range of results.
pub fn argument(rng: &mut Rng) -> f64 {
    let whole = |rng: &mut Rng| (rng.u64(..) >> rng.u32(10..64)) as f64;
    let magnitude = match rng.u32(..10) {
        0..3 => rng.f64() * [0.1, 1.0, 1.0, 4.0, 40.0, 330.0, 760.0, 1100.0][rng.usize(..8)],
        3 => EDGES[rng.usize(..EDGES.len())] * (1.0 + (rng.f64() - 0.5) * tiny(rng)),
        4 => 1.0 + (rng.f64() - 0.5) * tiny(rng),
        // Multiples of π/2, and the nodes of the tables with the points half way between.
        5 => whole(rng) * [FRAC_PI_2, PI / 512.0, LN_2 / 512.0, 1.0 / 512.0][rng.usize(..4)],
        6 => f64::from(rng.u32(..1100)) / [1.0, 2.0, 256.0, 512.0][rng.usize(..4)],
        7 => rng.f64() * tiny(rng),
        _ => {
            let dropped = if rng.bool() { 0 } else { rng.u32(..53) };
            f64::from_bits(rng.u64(..f64::INFINITY.to_bits()) >> dropped << dropped)
        }
    };
    let nudge = if rng.u32(..4) == 0 { rng.i64(-2..=2) } else { 0 };
    let pattern = magnitude.to_bits().saturating_add_signed(nudge).min(f64::MAX.to_bits());
    f64::from_bits(pattern | u64::from(rng.bool()) << 63)
}

fn tiny(rng: &mut Rng) -> f64 {
    0.5_f64.powi(rng.i32(0..64))
}

/// An [`argument`] at which `f` is defined. One in eight is the inverse image of a short number, so
/// that the value is very near a double, which is the hard case for directed rounding.
pub fn argument_of(f: Unary, rng: &mut Rng) -> f64 {
    loop {
        let mut x = argument(rng);
        if rng.u32(..8) == 0 {
            x = f.reverse(f64::from(x as f32).into(), Interval::ENTIRE).hi();
        }
        if x.is_finite() && f.continuity(x.into()).is_defined() {
            return x;
        }
    }
}

/// Two arguments at which `f` is defined.
pub fn arguments_of(f: Binary, rng: &mut Rng) -> (f64, f64) {
    let (a, b) = loop {
        if let (a, b) = (argument(rng), argument(rng))
            && a != 0.0
        {
            break (a, b);
        }
    };
    match (f, rng.u32(..4)) {
        (Binary::Powf, 0) => (a.abs(), b),
        (Binary::Powf, 1) => (a.abs(), f64::from(rng.i32(-220..220)) / 2.0),
        // These powers range from underflow to overflow.
        (Binary::Powf, _) => {
            (a.abs(), (1520.0 * rng.f64() - 760.0) / a.abs().ln().abs().max(1e-17))
        }
        (_, 0) => (a, a * (2.0 * rng.f64() - 1.0)),
        _ => (a, b),
    }
}
