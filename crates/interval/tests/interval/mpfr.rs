//! Every function against MPFR's directed roundings, which shares nothing with `pxfm`.

use std::f64::consts::{FRAC_PI_2, TAU};

use boxwood_interval::batch::Builder;
use boxwood_interval::{Binary, Interval, Kernel, Unary};
use fastrand::Rng;
use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::PowAssignRound;

use crate::{interval_around, samples};

/// Points per function. The environment variable `BOXWOOD_MPFR_POINTS` asks for a longer run.
fn points() -> usize {
    std::env::var("BOXWOOD_MPFR_POINTS").map_or(5000, |count| count.parse().unwrap())
}

/// The tightest enclosure of `f(x)`, unless that is undefined.
fn tightest(x: f64, f: impl Fn(&mut Float, Round) -> std::cmp::Ordering) -> Option<Interval> {
    let [lo, hi] = [Round::Down, Round::Up].map(|round| {
        let mut value = Float::with_val(53, x);
        f(&mut value, round);
        value.to_f64_round(round)
    });
    Some(Interval::new(lo, hi)).filter(|value| !lo.is_nan() && !value.is_empty())
}

fn assert_within_ulps(
    ours: Interval,
    tightest: Interval,
    ulps: usize,
    context: impl Fn() -> String,
) {
    let widen = |x: Interval, _| Interval::new(x.lo().next_down(), x.hi().next_up());
    let holds = tightest.is_subset(ours) && ours.is_subset((0..ulps).fold(tightest, widen));
    assert!(holds, "{}: {ours:?} against {tightest:?}", context());
}

/// Any float, one in a range where some function overflows or ends, or one near a multiple of π/2.
fn argument(rng: &mut Rng) -> f64 {
    match rng.u32(..7) {
        3 => f64::from(rng.i32(-12..=12)),
        0 => (2.0 * rng.f64() - 1.0) * [0.1, 1.0, 4.0, 40.0, 330.0, 760.0, 1100.0][rng.usize(..7)],
        1 => [-1.0, 1.0][rng.usize(..2)] + (rng.f64() - 0.5) * 0.5_f64.powi(rng.i32(0..53)),
        2 => (rng.i64(..) >> rng.u32(10..64)) as f64 * FRAC_PI_2,
        _ => samples::float(rng),
    }
}

type Reference = fn(&mut Float, Round) -> std::cmp::Ordering;

const REFERENCES: [(Unary, Reference, usize); 27] = [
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
    (Unary::Root(3), Float::cbrt_round, 3),
    (Unary::Root(4), |x, round| x.root_round(4, round), 3),
    (Unary::Root(7), |x, round| x.root_round(7, round), 3),
    (Unary::Powi(3), |x, round| x.pow_assign_round(3, round), 3),
];

#[test]
fn unary_functions_match_on_every_kernel() {
    let mut rng = Rng::with_seed(14);
    for (f, reference, ulps) in REFERENCES {
        let arguments: Vec<f64> = (0..points()).map(|_| argument(&mut rng)).collect();
        let expected: Vec<_> = arguments.iter().map(|&x| tightest(x, reference)).collect();
        for kernel in Kernel::available() {
            let (mut builder, mut values) = (Builder::new(), Vec::new());
            let input = builder.input(0);
            let output = builder.unary(f, input);
            let boxes = arguments.iter().map(|&x| [Interval::point(x)]);
            builder.finish(&[output]).with_kernel(kernel).evaluate(boxes, &mut values).unwrap();
            for ((x, &ours), expected) in arguments.iter().zip(&values).zip(&expected) {
                let expected = expected.unwrap_or(Interval::EMPTY);
                let ulps = if expected.is_empty() { 0 } else { ulps };
                assert_within_ulps(ours, expected, ulps, || {
                    format!("{f:?} at {x:e} on {kernel:?}")
                });
            }
        }
    }
}

#[test]
fn binary_functions_match() {
    let mut rng = Rng::with_seed(15);
    for _ in 0..4 * points() {
        let (a, b) = (argument(&mut rng), argument(&mut rng));
        if a == 0.0 {
            continue;
        }
        // The last exponent brings the power near the ends of the range of floats.
        let exponents = [
            b,
            f64::from(rng.i32(-8..=8)) / 2.0,
            f64::from(rng.i32(-110..110)),
            (1520.0 * rng.f64() - 760.0) / a.abs().ln().abs().max(1e-17),
        ];
        let check = |f: Binary, a: f64, b: f64, expected: Option<Interval>| {
            let ours = f.apply(a.into(), b.into());
            let ulps = if ours.mag() < 1e-307 || a > 1e290 {
                6
            } else {
                1 + usize::from(f == Binary::Hypot)
            };
            assert_within_ulps(ours, expected.unwrap(), ulps, || format!("{f:?} at {a:e}, {b:e}"));
        };
        for y in exponents {
            check(
                Binary::Powf,
                a.abs(),
                y,
                tightest(a.abs(), |x, round| x.pow_assign_round(y, round)),
            );
        }
        let other = Float::with_val(53, b);
        check(Binary::Atan2, a, b, tightest(a, |x, round| x.atan2_round(&other, round)));
        check(Binary::Hypot, a, b, tightest(a, |x, round| x.hypot_round(&other, round)));
    }
}

/// Whether `x` holds `k π/2` for some `k` with this residue modulo 4.
fn holds_multiple(x: Interval, residue: u32) -> bool {
    let quarter: Float = Float::with_val(1200, Constant::Pi) / 2;
    let turns = |end: f64| -> Float { (Float::with_val(1200, end) / &quarter - residue) / 4 };
    turns(x.lo()).ceil() <= turns(x.hi())
}

#[test]
fn periodic_ranges_find_every_extreme_and_pole() {
    let mut rng = Rng::with_seed(16);
    for _ in 0..points() {
        let start = argument(&mut rng);
        let period = TAU / f64::from(rng.u8(1..=4)) * (1.0 + f64::from(rng.i8(-4..=4)) * 1e-16);
        let x = if rng.bool() {
            Interval::new(start, start + period)
        } else {
            interval_around(start, &mut rng)
        };
        if !x.is_bounded() {
            continue;
        }
        let ends = |f: Reference| tightest(x.lo(), f).unwrap().hull(tightest(x.hi(), f).unwrap());
        let at = |residue, value| if holds_multiple(x, residue) { value } else { Interval::EMPTY };
        let (top, bottom, pole) = (Interval::ONE, -Interval::ONE, Interval::ENTIRE);
        for (ours, expected) in [
            (x.sin(), ends(Float::sin_round).hull(at(1, top)).hull(at(3, bottom))),
            (x.cos(), ends(Float::cos_round).hull(at(0, top)).hull(at(2, bottom))),
            (x.tan(), ends(Float::tan_round).hull(at(1, pole)).hull(at(3, pole))),
        ] {
            assert_within_ulps(ours, expected, 1, || format!("on {x:?}"));
        }
    }
}
