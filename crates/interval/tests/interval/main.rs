//! Seeded tests against exact rationals, planted points and long intervals.

mod affine;
mod arithmetic;
mod batch;
mod exact;
mod functions;
mod long;
mod samples;
mod text;

use boxwood_interval::{Binary, Interval, Unary};
use boxwood_num::Rational;
use fastrand::Rng;

const BINARY: [Binary; 10] = {
    use Binary::{Add, Atan2, Div, Hypot, Max, Min, Mul, Pow, Powf, Sub};
    [Add, Sub, Mul, Div, Pow, Powf, Min, Max, Atan2, Hypot]
};

fn unary_functions() -> Vec<Unary> {
    let powers = [-8, -3, -2, -1, 0, 1, 2, 3, 4, 7, 100].map(Unary::Powi);
    [Unary::PLAIN, &powers, &[1, 2, 3, 5, 6, 101].map(Unary::Root)].concat()
}

fn rational(x: f64) -> Rational {
    Rational::from_f64(x).unwrap()
}

/// An interval that contains `x`: a point, narrow, wide or unbounded.
fn interval_around(x: f64, rng: &mut Rng) -> Interval {
    let mut reach = || match rng.u32(..8) {
        0 | 1 => 0.0,
        2 => f64::INFINITY,
        3 => x.abs(),
        4 => x.abs() * 1e-15,
        5 => samples::float(rng).abs(),
        _ => 4.0 * rng.f64(),
    };
    Interval::new((x - reach()).min(x), (x + reach()).max(x))
}

/// A float and an interval that contains it.
fn planted(rng: &mut Rng) -> (f64, Interval) {
    let x = samples::float(rng);
    (x, interval_around(x, rng))
}

fn any_interval(rng: &mut Rng) -> Interval {
    if rng.u32(..30) == 0 { Interval::EMPTY } else { planted(rng).1 }
}
