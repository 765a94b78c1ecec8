//! Runs the interval crate on test vectors in the ITL format of ITF1788, and against MPFR.
//!
//! A vector gives the tightest result. Ours must contain it, and must equal it for the operations
//! that are documented as tightest. Vectors that are not run are counted.

mod itl;
mod operations;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use boxwood_interval::{Interval, Kernel};

use self::itl::{Value, Vector};
use self::operations::Accuracy;
use crate::workspace;

/// Published vectors whose result is not the tightest, each with the right one. For `x` in [1/4, 1],
/// `x^y >= 2` needs `y <= -1/2`, with equality at `x = 1/4`.
const ERRATA: [(&str, &str); 2] = [
    ("powRev2 [0.25, 0.5] [2.0, infinity] [entire] = [entire]", "[-infinity, -0.5]"),
    ("powRev2 [0.25, 1.0] [2.0, infinity] [entire] = [-infinity, 0.0]", "[-infinity, -0.5]"),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of `.itl` files.
    #[arg(required_unless_present = "mpfr")]
    folder: Option<PathBuf>,
    /// Compare every function with MPFR on this many points each. Needs MPFR's headers, or else m4.
    #[arg(long, value_name = "POINTS")]
    mpfr: Option<u64>,
    /// Also print each vector whose result is more than this many ulps too wide.
    #[arg(long, value_name = "ULPS")]
    show_over: Option<u64>,
}

/// The results for one operation.
#[derive(Default)]
struct Tally {
    enclosed: usize,
    tightest: usize,
    /// Results that should have been empty, and so have no excess in ulps.
    not_empty: usize,
    worst_ulps: u64,
    failed: usize,
    decorated: usize,
    not_offered: usize,
}

/// How much more than the expected result ours holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Excess {
    Ulps(u64),
    NotEmpty,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if let Some(folder) = &args.folder {
        run_vectors(folder, args.show_over)?;
    }
    args.mpfr.map_or(Ok(()), compare_with_mpfr)
}

/// Runs the program in `mpfr/`, a package of its own so that nothing else needs the C libraries.
fn compare_with_mpfr(points: u64) -> Result<()> {
    let cargo = |verb: &str, features: &str| {
        let mut command = workspace::cargo_command(workspace::root());
        command.args([verb, "--release", "--target-dir", "target/mpfr", "--features", features]);
        command.args(["--manifest-path", "xtask/src/conformance/mpfr/Cargo.toml"]);
        command
    };
    let is_installed = cargo("build", "system").output()?.status.success();
    if !is_installed {
        eprintln!("no usable MPFR is installed; building it takes some minutes");
    }
    let features = if is_installed { "system" } else { "" };
    workspace::succeed(cargo("run", features).arg("--").arg(points.to_string()))
}

fn run_vectors(folder: &Path, show_over: Option<u64>) -> Result<()> {
    let mut tallies: BTreeMap<String, Tally> = BTreeMap::new();
    let mut files = workspace::entries(folder)?;
    files.retain(|path| path.extension().is_some_and(|extension| extension == "itl"));
    for path in files {
        for (line, mut statement) in itl::statements(&workspace::read(&path)?) {
            let place = format!("{}:{line}", path.display());
            if let Some((_, right)) = ERRATA.iter().find(|erratum| erratum.0 == statement) {
                eprintln!("{place}: {statement}: the vector is too wide; testing against {right}");
                statement.replace_range(statement.find('=').unwrap_or(0) + 1.., right);
            }
            let name = statement.split_whitespace().next().unwrap_or_default();
            let tally = tallies.entry(name.to_owned()).or_default();
            let remark = tally.record(&statement, show_over).context(place.clone())?;
            if let Some(remark) = remark {
                eprintln!("{place}: {statement}: {remark}");
            }
        }
    }
    print_table(&tallies);
    let failed: usize = tallies.values().map(|tally| tally.failed).sum();
    ensure!(failed == 0, "{failed} vectors failed");
    let any_ran = tallies.values().any(|tally| tally.enclosed > 0);
    ensure!(any_ran, "{} holds no vector that can be run", folder.display());
    Ok(())
}

impl Tally {
    /// Runs one vector, and says what is remarkable about it.
    fn record(&mut self, statement: &str, show_over: Option<u64>) -> Result<Option<String>> {
        if itl::is_decorated(statement) {
            self.decorated += 1;
            return Ok(None);
        }
        let vector = Vector::parse(statement)?;
        let Some((results, accuracy)) = operations::apply(&vector.operation, &vector.operands)
        else {
            self.not_offered += 1;
            return Ok(None);
        };
        let allowed =
            |excess: &Excess| accuracy == Accuracy::Enclosing || *excess == Excess::Ulps(0);
        let Some(excess) = worst_excess(&results, &vector.expected).filter(allowed) else {
            self.failed += 1;
            return Ok(Some(format!("FAILED with {results:?}")));
        };
        self.enclosed += 1;
        match excess {
            Excess::Ulps(0) => self.tightest += 1,
            Excess::Ulps(ulps) => self.worst_ulps = self.worst_ulps.max(ulps),
            Excess::NotEmpty => self.not_empty += 1,
        }
        let shown = show_over.is_some_and(|limit| excess > Excess::Ulps(limit));
        Ok(shown.then(|| format!("{excess:?} with {results:?}")))
    }
}

/// `None` if a result misses part of the expected interval, or is another number or truth value.
fn worst_excess(results: &[Value], expected: &[Value]) -> Option<Excess> {
    let excess = |pair: (&Value, &Value)| match pair {
        (Value::Interval(ours), Value::Interval(tightest)) => interval_excess(*ours, *tightest),
        (Value::Number(a), Value::Number(b)) if a.is_nan() && b.is_nan() => Some(Excess::Ulps(0)),
        (a, b) => (a == b).then_some(Excess::Ulps(0)),
    };
    let each: Option<Vec<_>> = results.iter().zip(expected).map(excess).collect();
    each?.into_iter().max().filter(|_| results.len() == expected.len())
}

fn interval_excess(ours: Interval, tightest: Interval) -> Option<Excess> {
    let rank = |x: f64| x.abs().to_bits().cast_signed() * x.signum() as i64;
    let ulps = |a: f64, b: f64| rank(a).abs_diff(rank(b));
    tightest.is_subset(ours).then(|| match tightest.is_empty() && !ours.is_empty() {
        true => Excess::NotEmpty,
        false => Excess::Ulps(ulps(ours.lo(), tightest.lo()).max(ulps(ours.hi(), tightest.hi()))),
    })
}

fn print_table(tallies: &BTreeMap<String, Tally>) {
    println!(
        "| Operation | Enclosed | Tightest | Worst excess (ulps) | Not empty | Failed | Skipped: decorated | Skipped: not offered |"
    );
    println!("{}|", "| --- ".repeat(8));
    for (name, t) in tallies {
        println!(
            "| {name} | {} | {} | {} | {} | {} | {} | {} |",
            t.enclosed, t.tightest, t.worst_ulps, t.not_empty, t.failed, t.decorated, t.not_offered
        );
    }
    let total = |field: fn(&Tally) -> usize| tallies.values().map(field).sum::<usize>();
    println!(
        "\nKernel {}: {} enclosed ({} tightest), {} failed; skipped {} decorated and {} not offered.",
        Kernel::detect().name(),
        total(|t| t.enclosed),
        total(|t| t.tightest),
        total(|t| t.failed),
        total(|t| t.decorated),
        total(|t| t.not_offered),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally(statement: &str) -> Tally {
        let mut tally = Tally::default();
        tally.record(statement, None).unwrap();
        tally
    }

    #[test]
    fn a_missed_or_loose_result_fails() {
        assert_eq!(tally("add [1.0, 2.0] [0x1p0, 1.0] = [2.0, 3.0]").tightest, 1);
        assert_eq!(tally("add [1.0, 2.0] [1.0, 1.0] = [2.0, 3.5]").failed, 1);
        assert_eq!(tally("add [1.0, 2.0] [1.0, 1.0] = [2.0, 2.5]").failed, 1);
        assert_eq!(tally("isEmpty [entire] = true").failed, 1);
        assert_eq!(tally("exp2 [0.0, 1.0] = [1.0, 0x1.fffffffffffffp0]").worst_ulps, 1);
    }

    #[test]
    fn skipped_vectors_are_counted() {
        assert_eq!(tally("neg [1.0, 2.0]_com = [-2.0, -1.0]_com").decorated, 1);
        assert_eq!(tally("unheardOf [1.0, 2.0] = [empty]").not_offered, 1);
    }

    #[test]
    fn comments_are_not_vectors() {
        let text = "/* a = b;\n */ testcase t {\n // c = d;\n neg [empty]\n = [empty];\n}";
        assert_eq!(itl::statements(text), [(4, "neg [empty]  = [empty]".to_owned())]);
    }
}
