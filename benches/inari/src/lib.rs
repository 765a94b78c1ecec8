//! The work that both libraries are timed on. Each binary prints a name and nanoseconds per line.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Instant;

use boxwood_horner::{Scheme, Strategy};
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};
use fastrand::Rng;

/// Operands of a single operation, and boxes of the polynomial.
pub const COUNT: usize = 1024;
/// Variables of the polynomial.
pub const VARIABLES: usize = 5;

/// Intervals of width up to 0.5 that start between `from` and `to`.
pub fn operands(count: usize, from: f64, to: f64, seed: u64) -> Vec<Interval> {
    let mut rng = Rng::with_seed(seed);
    let sample = |_| {
        let lo = from + (to - from) * rng.f64();
        Interval::new(lo, lo + 0.5 * rng.f64())
    };
    (0..count).map(sample).collect()
}

/// The boxes of the polynomial, one after another.
pub fn boxes() -> Vec<Interval> {
    operands(COUNT * VARIABLES, -2.0, 2.0, 3)
}

/// A simplified scheme of 100 terms, of degree up to 3 in each variable.
pub fn scheme() -> Scheme {
    let mut rng = Rng::with_seed(4);
    let mut monomials = BTreeSet::new();
    while monomials.len() < 100 {
        monomials
            .insert(Monomial::from_powers((0..VARIABLES).map(|v| (Var::new(v), rng.u32(..4)))));
    }
    let terms = monomials.into_iter().map(|m| (m, Rational::ratio(2 * rng.i64(-50..50) + 1, 10)));
    Scheme::new(&Polynomial::from_terms(terms), Strategy::MostFrequent, |_| Interval::ENTIRE)
        .simplify()
}

/// Prints the time of `task` for each of its [`COUNT`] items: the best of many short runs.
pub fn report(name: &str, mut task: impl FnMut()) {
    let mut time = |calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| task());
        start.elapsed().as_secs_f64() / f64::from(calls)
    };
    let calls = (0.002 / time(2)).ceil() as u32;
    let best = (0..15).map(|_| time(calls)).fold(f64::INFINITY, f64::min);
    println!("{name}\t{}", best * 1e9 / COUNT as f64);
}

/// Times `operation` on independent pairs of operands that start between `from` and `to`.
pub fn report_operation<T: Copy>(
    name: &str,
    (from, to): (f64, f64),
    convert: fn(Interval) -> T,
    operation: impl Fn(T, T) -> T,
) {
    let [xs, ys] = [1, 2]
        .map(|seed| operands(COUNT, from, to, seed).into_iter().map(convert).collect::<Vec<_>>());
    let mut results = xs.clone();
    report(name, || {
        for (result, (&x, &y)) in results.iter_mut().zip(black_box(&xs).iter().zip(&ys)) {
            *result = operation(x, y);
        }
        black_box(&mut results);
    });
}

/// Times the single operations on the type that `$convert` makes, whose real power is `$pow`.
#[macro_export]
macro_rules! report_operations {
    ($convert:expr, $pow:ident) => {{
        use $crate::report_operation as time;
        let (mixed, positive, unit) = ((-2.0, 2.0), (0.1, 10.0), (-1.0, 0.5));
        time("add", mixed, $convert, |x, y| x + y);
        time("mul, mixed signs", mixed, $convert, |x, y| x * y);
        time("mul, positive", positive, $convert, |x, y| x * y);
        time("div", positive, $convert, |x, y| x / y);
        time("sqrt", positive, $convert, |x, _| x.sqrt());
        time("exp", mixed, $convert, |x, _| x.exp());
        time("ln", positive, $convert, |x, _| x.ln());
        time("sin", positive, $convert, |x, _| x.sin());
        time("cos", positive, $convert, |x, _| x.cos());
        time("tan", positive, $convert, |x, _| x.tan());
        time("asin", unit, $convert, |x, _| x.asin());
        time("atan", mixed, $convert, |x, _| x.atan());
        time("sinh", mixed, $convert, |x, _| x.sinh());
        time("tanh", mixed, $convert, |x, _| x.tanh());
        time("atan2", mixed, $convert, |y, x| y.atan2(x));
        time("pow", positive, $convert, |x, y| x.$pow(y));
    }};
}
