//! Intervals of doubles: values at points, inverse images, and the ranges of periodic functions.

use std::f64::consts::TAU;

use boxwood_interval::Interval;
use fastrand::Rng;
use rug::Float;
use rug::float::Constant;

use crate::reference::{BINARY, OfOne, UNARY, argument, argument_of, arguments_of, tightest};

#[derive(Default)]
struct Tally {
    tried: u64,
    tightest: u64,
    worst: u64,
    failed: u64,
}

impl Tally {
    /// Ours must hold the expected interval with at most `ulps` to spare, and the inverse image of
    /// that must have `kept` the argument.
    fn record(&mut self, ours: Interval, expected: Interval, ulps: u64, kept: bool, at: &[f64]) {
        let rank = |x: f64| x.abs().to_bits().cast_signed() * if x < 0.0 { -1 } else { 1 };
        let gap = |a, b| rank(a).abs_diff(rank(b));
        let excess = gap(ours.lo(), expected.lo()).max(gap(ours.hi(), expected.hi()));
        self.tried += 1;
        self.tightest += u64::from(excess == 0);
        self.worst = self.worst.max(excess);
        if !(kept && expected.is_subset(ours) && excess <= ulps) {
            self.failed += 1;
            if self.failed <= 5 {
                let inverse = if kept { "" } else { ", and the inverse loses the argument" };
                eprintln!("FAILED at {at:?}: {ours:?} against {expected:?}{inverse}");
            }
        }
    }

    fn print(self, name: &str) -> u64 {
        let Self { tried, tightest, worst, failed } = self;
        let share = 100.0 * tightest as f64 / tried.max(1) as f64;
        println!("| {name} | {tried} | {share:.1}% | {worst} | {failed} |");
        failed
    }
}

/// Prints a table, and returns the number of failures.
pub fn compare(points: u64, rng: &mut Rng) -> u64 {
    println!("| Function | Points | Tightest | Worst excess (ulps) | Failed |");
    println!("| --- | --- | --- | --- | --- |");
    let mut failed = 0;
    for (f, reference, ulps) in UNARY {
        let mut tally = Tally::default();
        for _ in 0..points {
            let x = argument_of(f, rng);
            let expected = tightest(x, reference);
            let kept =
                f.reverse(expected, Interval::point(x) + Interval::new(-1.0, 1.0)).contains(x);
            tally.record(f.apply(x.into()), expected, ulps, kept, &[x]);
        }
        failed += tally.print(&format!("{f:?}"));
    }
    for (f, reference, ulps) in BINARY {
        let mut tally = Tally::default();
        for _ in 0..points {
            let (a, b) = arguments_of(f, rng);
            let second = Float::with_val(53, b);
            let expected = tightest(a, |x, round| reference(x, &second, round));
            let (x, y) = f.reverse(expected, a.into(), b.into());
            let kept = x.contains(a) && y.contains(b);
            tally.record(f.apply(a.into(), b.into()), expected, ulps, kept, &[a, b]);
        }
        failed += tally.print(&format!("{f:?}"));
    }
    failed + periodic_ranges(points / 10, rng).print("Sin, Cos and Tan on intervals")
}

/// Every extreme and pole must be found, also when the width is all but a part of a period.
fn periodic_ranges(count: u64, rng: &mut Rng) -> Tally {
    let quarter: Float = Float::with_val(1200, Constant::Pi) / 2;
    let mut tally = Tally::default();
    for _ in 0..count {
        let start = argument(rng);
        let period = TAU / f64::from(rng.u8(1..=4)) * (1.0 + f64::from(rng.i8(-4..=4)) * 1e-16);
        let x = Interval::new(start, start + if rng.bool() { period } else { 8.0 * rng.f64() });
        let [first, last] = [x.lo(), x.hi()].map(|end| Float::with_val(1200, end) / &quarter);
        // The value if `x` holds `k π/2` for some `k` with this residue modulo 4.
        let at = |residue: u32, value| {
            let turns = |quarters: &Float| -> Float { (quarters.clone() - residue) / 4 };
            if turns(&first).ceil() <= turns(&last) { value } else { Interval::EMPTY }
        };
        let ends = |f: OfOne| tightest(x.lo(), f).hull(tightest(x.hi(), f));
        let (top, bottom, pole) = (Interval::ONE, -Interval::ONE, Interval::ENTIRE);
        for (ours, expected) in [
            (x.sin(), ends(Float::sin_round).hull(at(1, top)).hull(at(3, bottom))),
            (x.cos(), ends(Float::cos_round).hull(at(0, top)).hull(at(2, bottom))),
            (x.tan(), ends(Float::tan_round).hull(at(1, pole)).hull(at(3, pole))),
        ] {
            tally.record(ours, expected, 1, true, &[x.lo(), x.hi()]);
        }
    }
    tally
}
