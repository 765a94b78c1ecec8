//! `cargo xtask bench`: one process per solver and problem, judged against the known answers.
//!
//! The solvers take turns on each problem, so that a drift in the machine's speed hits all alike.

mod certify;
mod confirm;
mod corpus;
mod equivalence;
mod judge;
mod plot;
mod restate;
mod results;
mod runner;
mod summary;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::peers::Peer;
use crate::process::parse_seconds;
use crate::{parallel, workspace};
use results::Results;
use runner::Runner;

/// The name of our solver in the results.
const BOXWOOD: &str = "boxwood";
/// The name of the other build of it.
const BASELINE: &str = "baseline";

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    selection: corpus::Selection,
    /// Wall time for each run
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_seconds)]
    timeout: Duration,
    /// Problems to run at a time
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: NonZeroUsize,
    /// Also run these solvers: SCIP on .nl models, the others on SMT-LIB problems without an objective
    #[arg(long, value_name = "PEERS", value_delimiter = ',')]
    against: Vec<Peer>,
    /// Also run this other build of boxwood, such as the last release
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,
    /// Have z3 confirm each model, and each eliminated formula
    #[arg(long)]
    confirm_models: bool,
    /// Ask for certificates and check them; an invalid one fails the run
    #[arg(long)]
    certify: bool,
    /// Run this binary instead of building one
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Where to write the results; the plot goes beside them [default: target/bench/latest.json]
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print every run as it ends, not only the failures
    #[arg(long)]
    verbose: bool,
    /// Further arguments for boxwood
    #[arg(last = true)]
    solver_arguments: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let problems = args.selection.load()?;
    let runner = Runner::new(args)?;
    let output = match &args.output {
        Some(path) => path.clone(),
        None => workspace::output_folder("bench")?.join("latest.json"),
    };
    let run_problem = |_: &mut (), index: usize| {
        let rows = runner.run(&problems[index])?;
        for row in rows.iter().filter(|row| args.verbose || row.is_failure()) {
            eprintln!("{row}");
        }
        Ok(rows)
    };
    let rows = parallel::map(args.jobs, problems.len(), || (), run_problem)?.concat();
    let results = Results::new(args, runner.solvers(), rows);
    print!("{}", summary::render(&results));
    results.save(&output)?;
    let picture = output.with_extension("svg");
    plot::draw_cactus(&results, &picture)?;
    println!("\nWrote {} and {}", output.display(), picture.display());
    let failures = results.runs.iter().filter(|row| row.is_failure()).count();
    ensure!(failures == 0, "{failures} runs failed");
    Ok(())
}
