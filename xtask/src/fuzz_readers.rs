//! Fuzzes a reader with libFuzzer, guided by coverage and starting from our own files.
//!
//! The targets are in `xtask/readers`. Stable Rust can add the coverage counters, so the only other
//! need is a C++ compiler.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use wait4::Wait4;

use crate::process::parse_seconds;
use crate::workspace::{self, cargo_command, entries, files, output_folder, root, succeed};

const COVERAGE_FLAGS: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";
/// An input that reaches one of the readers' limits takes several seconds with the counters on.
const LIMITS: [&str; 3] = ["-max_len=3000", "-timeout=120", "-rss_limit_mb=2048"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The reader to fuzz
    reader: Reader,
    /// Processor time to spend
    #[arg(long, default_value = "600", value_parser = parse_seconds)]
    seconds: Duration,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Reader {
    Smtlib,
    Minibex,
    Nl,
    Certificate,
}

impl Reader {
    /// The name of its target, and the extension of its files.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Smtlib => ("smtlib", "smt2"),
            Self::Minibex => ("minibex", "mbx"),
            Self::Nl => ("nl", "nl"),
            Self::Certificate => ("certificate", "json"),
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (name, extension) = args.reader.names();
    let fuzzer = build(args.reader)?;
    let folder = |part: &str| output_folder(&format!("readers/{name}/{part}"));
    let (home, corpus, findings) = (folder("")?, folder("corpus")?, folder("findings")?);
    plant_seeds(extension, &corpus)?;
    workspace::write(&home.join("words"), &dictionary(args.reader)?)?;
    let log = File::create(home.join("log"))?;
    // libFuzzer stops at a finding and counts wall time, so it is started again until the time is spent.
    let mut spent = Duration::ZERO;
    while spent < args.seconds {
        let mut command = Command::new(&fuzzer);
        command.current_dir(&home).stderr(log.try_clone()?).args(LIMITS);
        command.args([
            "corpus",
            "-dict=words",
            "-artifact_prefix=findings/",
            "-report_slow_units=120",
        ]);
        command.arg(format!("-max_total_time={}", (args.seconds - spent).as_secs() + 1));
        let usage = command.spawn().context("cannot start the fuzzer")?.wait4()?.rusage;
        spent += usage.utime + usage.stime;
    }
    let found = entries(&findings)?.len();
    println!("{name}: {spent:.0?} of processor time, {} inputs kept", entries(&corpus)?.len());
    ensure!(found == 0, "{found} findings and the log are in {}", home.display());
    Ok(())
}

fn build(reader: Reader) -> Result<PathBuf> {
    let ((name, _), target) = (reader.names(), output_folder("readers")?);
    let mut command = cargo_command(&root().join("xtask/readers"));
    // Naming the platform keeps the flags away from build scripts.
    let host = crate::process::first_line(Command::new("rustc").args(["--print", "host-tuple"]))
        .context("cannot ask rustc for the platform")?;
    command.args(["build", "--bin", name, "--target", &host]).env("CARGO_TARGET_DIR", &target);
    if reader == Reader::Certificate {
        command.args(["--features", name]);
    }
    succeed(command.env("RUSTFLAGS", COVERAGE_FLAGS))?;
    Ok(target.join(host).join("debug").join(name))
}

/// Copies our files with this extension, and the manual's examples that are named with it.
fn plant_seeds(extension: &str, corpus: &Path) -> Result<()> {
    let mut seeds = Vec::new();
    for folder in ["crates", "benches/problems", "docs"] {
        for path in files(&root().join(folder))? {
            if path.extension().is_some_and(|own| own == extension) {
                seeds.push(workspace::read(&path)?);
            } else if path.extension().is_some_and(|own| own == "md") {
                let page = workspace::read(&path)?;
                let blocks = page.split("```").filter_map(|block| block.split_once('\n'));
                let named = blocks.filter(|(opening, _)| opening.ends_with(extension));
                seeds.extend(named.map(|(_, body)| body.to_owned()));
            }
        }
    }
    let plant = |(index, seed)| fs::write(corpus.join(format!("seed-{index}")), seed);
    Ok(seeds.iter().enumerate().try_for_each(plant)?)
}

/// The words that the manual's page on the format sets as code, in libFuzzer's syntax.
fn dictionary(reader: Reader) -> Result<String> {
    let page = match reader {
        Reader::Smtlib => "languages.md",
        Reader::Minibex => "minibex.md",
        Reader::Nl => "ampl.md",
        Reader::Certificate => "certificates.md",
    };
    let page = workspace::read(&root().join("docs").join(page))?;
    let code = page.lines().flat_map(|line| line.split('`').skip(1).step_by(2));
    let words = code.flat_map(|span| span.split([' ', '"', '\\']));
    let usable = words.filter(|word| word.is_ascii() && (2..40).contains(&word.len()));
    Ok(usable.map(|word| format!("\"{word}\"\n")).collect())
}
