//! Deciding a long, plain formula should take time and memory in proportion to its length.

use std::fs::{self, File};
use std::path::Path;
use std::process::{self, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use boxwood::syntax::{Problem, Source};
use boxwood::{Budget, Options, Solver, Verdict};
use boxwood_benches::peak_megabytes;

use crate::scaling::{each, x};

/// The fastest of this many runs counts.
const RUNS: usize = 3;
const TIMEOUT: Duration = Duration::from_secs(30);

/// A name, the sort of the variables `x(0)` to `x(size)`, the verdict, and assertions of a size.
type Family = (&'static str, &'static str, Verdict, fn(usize) -> String);

const FAMILIES: [Family; 16] = [
    ("Separate equations x^2 = 2", "Real", Verdict::Sat, |n| {
        each(n, |i| format!("(= (* {0} {0}) 2)", x(i)))
    }),
    ("Separate discs and hyperbolas", "Real", Verdict::Sat, |n| {
        let pair = |a, b| format!("(< (+ (* {a} {a}) (* {b} {b})) 3) (> (* {a} {b}) 1)");
        each(n / 2, |i| pair(x(2 * i), x(2 * i + 1)))
    }),
    ("Separate choices", "Real", Verdict::Sat, |n| {
        each(n, |i| format!("(or (< {0} (- 1)) (> {0} 1)) (distinct {0} 2)", x(i)))
    }),
    ("A cycle of `<`", "Real", Verdict::Unsat, |n| chain(n) + &format!("(< {} {})", x(n), x(0))),
    ("A chain of `<`", "Real", Verdict::Sat, chain),
    ("A chain of integers without room", "Int", Verdict::Unsat, |n| {
        chain(n) + &each(n + 1, |i| format!("(<= 1 {} {n})", x(i)))
    }),
    ("A chain of equations", "Real", Verdict::Unsat, |n| {
        each(n, |i| format!("(= {} (+ {} 1))", x(i + 1), x(i))) + &format!("(< {} {})", x(n), x(0))
    }),
    ("A chain of implications", "Real", Verdict::Unsat, |n| {
        each(n, |i| format!("(=> (> {} 1) (> {} 2))", x(i), x(i + 1)))
            + &format!("(> {} 2) (< {} 0)", x(0), x(n))
    }),
    ("A table of `ite`s, searched", "Int", Verdict::Sat, |n| {
        format!("(= {} {})", table(n), 3 * n - 3)
    }),
    ("A table of `ite`s, bounded", "Real", Verdict::Unsat, |n| {
        format!("(> {} {})", table(n), 3 * n)
    }),
    ("Excluded values of one integer", "Int", Verdict::Sat, |n| {
        each(n, |i| format!("(distinct {} {i})", x(0))) + &format!("(>= {} 0)", x(0))
    }),
    ("A sum of bounded variables", "Real", Verdict::Unsat, |n| {
        each(n, |i| format!("(<= 0 {} 1)", x(i)))
            + &format!("(> (+ {}) {n})", each(n, |i| x(i) + " "))
    }),
    ("A sum that needs most of its bounds", "Real", Verdict::Sat, |n| {
        each(n, |i| format!("(<= 0 {} 1)", x(i)))
            + &format!("(> (+ {}) {})", each(n, |i| x(i) + " "), n - 2)
    }),
    ("A chain with delays", "Real", Verdict::Sat, |n| {
        let step = |[a, delay, b]: [String; 3]| format!("(> {b} (+ {a} {delay})) (>= {delay} 1)");
        each(n / 2, |i| step([0, 1, 2].map(|k| x(2 * i + k))))
    }),
    ("A sum of absolute values", "Real", Verdict::Unsat, |n| {
        format!("(< (+ {}) 0)", each(n, |i| format!("(abs {})", x(i))))
    }),
    ("A sum of squares", "Real", Verdict::Unsat, |n| {
        format!("(< (+ {}) 0)", each(n, |i| format!("(* {0} {0})", x(i))))
    }),
];

fn chain(size: usize) -> String {
    each(size, |i| format!("(< {} {})", x(i), x(i + 1)))
}

fn table(size: usize) -> String {
    each(size, |i| format!("(ite (= {} {i}) {} ", x(0), 3 * i)) + "0" + &")".repeat(size)
}

pub(crate) fn run(size: usize) -> Result<()> {
    println!("| Family | Time (ms) | Memory (MB) | Time, tenfold | Memory, tenfold |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    let file = std::env::temp_dir().join(format!("boxwood-growth-{}.smt2", process::id()));
    for (name, sort, verdict, assertions) in FAMILIES {
        let [small, large] = [size, 10 * size].map(|size| {
            let declarations = each(size + 1, |i| format!("(declare-const {} {sort})\n", x(i)));
            fs::write(&file, format!("{declarations}(assert (and {}))", assertions(size)))?;
            measure(&file, verdict).with_context(|| format!("{name}, at size {size}"))
        });
        let ((seconds, memory), large) = (small?, large?);
        let (time_ratio, memory_ratio) = (large.0 / seconds, large.1 / memory);
        let milliseconds = 1e3 * seconds;
        println!(
            "| {name} | {milliseconds:.1} | {memory:.0} | x{time_ratio:.1} | x{memory_ratio:.1} |"
        );
    }
    Ok(fs::remove_file(file)?)
}

/// Seconds and megabytes.
fn measure(file: &Path, expected: Verdict) -> Result<(f64, f64)> {
    let mut best = (f64::INFINITY, 0.0);
    for _ in 0..RUNS {
        let output = Command::new(std::env::current_exe()?).arg("decide").arg(file).output()?;
        let printed = String::from_utf8(output.stdout)?;
        let [verdict, seconds, megabytes] = printed.split_whitespace().collect::<Vec<_>>()[..]
        else {
            anyhow::bail!("{}", String::from_utf8_lossy(&output.stderr));
        };
        ensure!(verdict == format!("{expected:?}"), "the verdict is {verdict}");
        best = (best.0.min(seconds.parse()?), megabytes.parse()?);
    }
    Ok(best)
}

/// Prints the verdict, seconds and megabytes.
pub(crate) fn decide(file: &Path) -> Result<()> {
    let start = Instant::now();
    let solver = Solver::from(Problem::read(Source::new(File::open(file)?))?);
    let report = solver.check(&Options::default(), &Budget::unlimited().with_timeout(TIMEOUT));
    let (seconds, megabytes) =
        (start.elapsed().as_secs_f64(), peak_megabytes().unwrap_or(f64::NAN));
    println!("{:?} {seconds} {megabytes}", report.verdict());
    Ok(())
}
