//! Reading and preprocessing should take time and memory in proportion to the file.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::process::{self, Command};
use std::time::Instant;

use anyhow::{Context, Result, bail};
use boxwood::smt::Step;
use boxwood::syntax::{Problem, Source};
use boxwood::{Budget, Options, Solver, Strategy};
use boxwood_benches::peak_megabytes;

/// The fastest of this many runs counts.
const RUNS: usize = 5;

/// Assertions of a given size over the variables `x(0)` to `x(size)`.
type Shape = fn(usize) -> String;

const SHAPES: [(&str, Shape); 5] = [
    ("Small clauses", |n| {
        each(n, |i| format!("(assert (or (> (* {} {}) 2) (< {0} 1)))\n", x(i), x(i + 1)))
    }),
    ("One long sum", long_sum),
    ("Equations that eliminate half of a sum", |n| {
        long_sum(n)
            + &each(n / 2, |i| format!("(assert (= {} (* 2 {})))\n", x(2 * i), x(2 * i + 1)))
    }),
    ("Nested `let`s", |n| {
        let lets = each(n, |i| format!("(let ((s (+ s (* {} {}))))\n", x(i), x(i + 1)));
        format!("(assert (let ((s 0)) {lets} (> s 1){}))\n", ")".repeat(n))
    }),
    ("Bounds and `ite`s", |n| {
        each(n, |i| format!("(assert (<= 0 {} (ite (> {} 1) (* {1} {1}) 3)))\n", x(i), x(i + 1)))
    }),
];

/// Names have one length, so that the file grows as the problem does.
pub(crate) fn x(index: usize) -> String {
    format!("x{index:07}")
}

pub(crate) fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn long_sum(size: usize) -> String {
    format!("(assert (> (+ {}) 1))\n", each(size, |i| format!("(* {} {0}) ", x(i))))
}

pub(crate) fn run(size: usize) -> Result<()> {
    println!("| Shape | File (MB) | Time (s) | Memory (MB) | Time, tenfold | Memory, tenfold |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    let file = std::env::temp_dir().join(format!("boxwood-scaling-{}.smt2", process::id()));
    for (name, shape) in SHAPES {
        let megabytes = write(&file, shape, size)? as f64 / 1e6;
        let (seconds, memory) = measure(&file)?;
        write(&file, shape, 10 * size)?;
        let (large_seconds, large_memory) = measure(&file)?;
        println!(
            "| {name} | {megabytes:.1} | {seconds:.3} | {memory:.0} | x{:.1} | x{:.1} |",
            large_seconds / seconds,
            large_memory / memory
        );
    }
    Ok(fs::remove_file(file)?)
}

/// Returns the file's length.
fn write(file: &Path, shape: Shape, size: usize) -> Result<usize> {
    let mut text = each(size + 1, |i| format!("(declare-const {} Real)\n", x(i)));
    writeln!(text, "{}(check-sat)", shape(size))?;
    fs::write(file, &text)?;
    Ok(text.len())
}

/// Seconds and megabytes.
fn measure(file: &Path) -> Result<(f64, f64)> {
    let mut best = (f64::INFINITY, 0.0);
    for _ in 0..RUNS {
        let output = Command::new(std::env::current_exe()?).arg("preprocess").arg(file).output()?;
        let printed = String::from_utf8(output.stdout)?;
        let (seconds, megabytes) = (printed.trim().split_once(' '))
            .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
        best = (best.0.min(seconds.parse()?), megabytes.parse()?);
    }
    Ok(best)
}

/// Prints seconds and megabytes at the moment when the strategy is shown the preprocessed problem.
pub(crate) fn preprocess(file: &Path) -> Result<()> {
    let start = Instant::now();
    let stop = "lemmas".parse::<Step>()?.when(move |_| {
        println!("{} {}", start.elapsed().as_secs_f64(), peak_megabytes().unwrap_or(f64::NAN));
        process::exit(0)
    });
    let solver = Solver::from(Problem::read(Source::new(File::open(file)?))?);
    let options = Options::default().with_strategy(Strategy::simplex().then(stop));
    solver.check(&options, &Budget::unlimited());
    bail!("preprocessing decided the problem")
}
