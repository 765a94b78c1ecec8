//! Long intervals at 100, 1,000 and 10,000 bits: whether they hold MPFR's value, and their time.

use std::hint::black_box;
use std::time::Instant;

use boxwood_interval::{LongInterval, Rational};
use fastrand::Rng;
use rug::float::Round;
use rug::integer::Order;
use rug::{Float, Integer};

use crate::reference::{BINARY, UNARY, argument_of, arguments_of, bracket};

/// Each precision, and the points of the run in doubles that one of its points stands for.
const PRECISIONS: [(u32, u64); 3] = [(100, 100), (1000, 1000), (10_000, 100_000)];
/// The bits that a result may lose.
const LOSS: i64 = 6;

/// A binary fraction, exactly.
fn float(x: &Rational) -> Float {
    let magnitude = Integer::from_digits(&x.numerator().magnitude_bytes(), Order::Lsf);
    let value = Float::with_val(magnitude.significant_bits().max(1), magnitude);
    (if x.is_negative() { -value } else { value }) >> (x.denominator().bits() - 1) as u32
}

/// `x` in both types. Every other time it first gets a full mantissa, a little nearer zero.
fn operand(x: f64, bits: u32, fill: bool) -> (LongInterval, Float) {
    let mut ours = LongInterval::from_f64(x, bits);
    if fill {
        ours = (&ours - LongInterval::ln2(bits).scaled(-60) * &ours).midpoint();
    }
    let theirs = Float::with_val(bits, float(&ours.to_rational().expect("a double's size")));
    (ours, theirs)
}

/// A function in both libraries. One of a single argument ignores the second.
struct Function<'a> {
    name: String,
    arguments: &'a dyn Fn(&mut Rng) -> (f64, f64),
    ours: &'a dyn Fn(&LongInterval, &LongInterval) -> LongInterval,
    theirs: &'a dyn Fn(&mut Float, &Float, Round) -> std::cmp::Ordering,
}

impl Function<'_> {
    fn holds(&self, (a, b): (f64, f64), bits: u32, fill: bool) -> bool {
        let ((x, a), (y, b)) = (operand(a, bits, fill), operand(b, bits, fill));
        let value = (self.ours)(&x, &y);
        let (lo, hi) = bracket(Float::with_val(bits + 200, a), |x, r| (self.theirs)(x, &b, r));
        // Values that are undefined, or too far out to be written as rationals, are passed over.
        if !lo.is_finite()
            || [&lo, &hi].iter().any(|end| end.get_exp().is_some_and(|e| e.abs() > 1 << 20))
        {
            return true;
        }
        value.accuracy() >= i64::from(bits) - LOSS
            && value.bounds().is_some_and(|ours| float(&ours.0) <= lo && hi <= float(&ours.1))
    }

    /// Our time over MPFR's, on arguments between 0.1 and 4.
    fn time_ratio(&self, bits: u32, rng: &mut Rng) -> f64 {
        let operands: Vec<_> = std::iter::repeat_with(|| (self.arguments)(rng))
            .filter(|&(a, b)| (0.1..4.0).contains(&a) && (0.1..4.0).contains(&b))
            .map(|(a, b)| (operand(a, bits, true), operand(b, bits, true)))
            .take(50)
            .collect();
        let best = |task: &dyn Fn()| {
            let time = |_| {
                let start = Instant::now();
                task();
                start.elapsed()
            };
            (0..7).map(time).min().unwrap_or_default().as_secs_f64()
        };
        let ours =
            best(&|| operands.iter().for_each(|(x, y)| _ = black_box((self.ours)(&x.0, &y.0))));
        ours / best(&|| {
            for (x, y) in &operands {
                black_box((self.theirs)(&mut x.1.clone(), &y.1, Round::Down));
            }
        })
    }

    fn compare(&self, points: u64, rng: &mut Rng) -> u64 {
        let mut failed = 0;
        for (bits, share) in PRECISIONS {
            for point in 0..points.div_ceil(share) {
                let arguments = (self.arguments)(rng);
                if !self.holds(arguments, bits, point % 2 == 0) {
                    failed += 1;
                    if failed <= 5 {
                        eprintln!("FAILED at {arguments:?} with {bits} bits");
                    }
                }
            }
        }
        let [short, long] = [100, 1000].map(|bits| self.time_ratio(bits, rng));
        println!("| {} | {failed} | {short:.1} | {long:.1} |", self.name);
        failed
    }
}

/// Prints a table, and returns the number of failures.
pub fn compare(points: u64, rng: &mut Rng) -> u64 {
    println!();
    for (bits, share) in PRECISIONS {
        println!("Long intervals of {bits} bits: {} points a function.", points.div_ceil(share));
    }
    println!("\n| Function | Failed | Time over MPFR's, 100 bits | 1,000 bits |");
    println!("| --- | --- | --- | --- |");
    let mut failed = 0;
    for (f, reference, _) in UNARY {
        let function = Function {
            name: format!("{f:?}"),
            arguments: &|rng| (argument_of(f, rng), 1.0),
            ours: &|x, _| f.apply_long(x),
            theirs: &|x, _, round| reference(x, round),
        };
        failed += function.compare(points, rng);
    }
    for (f, reference, _) in BINARY {
        let function = Function {
            name: format!("{f:?}"),
            arguments: &|rng| arguments_of(f, rng),
            ours: &|x, y| f.apply_long(x, y),
            theirs: &reference,
        };
        failed += function.compare(points, rng);
    }
    failed
}
