//! The command line. Each option is declared here once, with its default, range and help.

use std::path::{Path, PathBuf};
use std::time::Duration;

use boxwood::{Division, Options, Rational, Strategy};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

const EXAMPLES: &str = "\
Examples:
  boxwood problem.smt2                      decide a script
  boxwood --model --timeout 5 problem.smt2  and print the solution
  boxwood --precision 0.001 problem.smt2    allow delta-sat, as dReal does
  boxwood model.mbx                         optimise, or enclose all solutions
  boxwood                                   answer SMT-LIB commands as they arrive

Exit status: 0 whatever the verdict, 1 for an error in the input, 2 for a wrong call,
130 after Ctrl-C.";

/// Decides, optimises and solves problems of nonlinear real arithmetic.
#[derive(Parser)]
#[command(name = "boxwood", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) task: Option<Task>,
    #[command(flatten)]
    pub(crate) solve: Solve,
}

#[derive(Subcommand)]
pub(crate) enum Task {
    /// Print a script that completes boxwood's arguments in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What every task on a problem takes.
#[derive(Args)]
pub(crate) struct Common {
    /// An SMT-LIB script or a Minibex model; none or - means standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Give up on a check after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Give up on a check once the process holds this much memory
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) memory: Option<u32>,
    /// Print counters to standard error
    #[arg(long)]
    pub(crate) stats: bool,
}

#[derive(Args)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub(crate) common: Common,
    /// Print the model after each check that finds one
    #[arg(long)]
    pub(crate) model: bool,
    /// Print one line of JSON for each check, in place of the text
    #[arg(long)]
    pub(crate) json: bool,
    /// Allow delta-sat: a solution of the formula with each comparison loosened by DELTA
    #[arg(long, value_name = "DELTA", value_parser = positive)]
    pub(crate) precision: Option<Rational>,
    /// What x/0 means [default: unspecified for SMT-LIB, undefined for Minibex]
    #[arg(long, value_name = "MEANING")]
    division_by_zero: Option<DivisionByZero>,
    /// The modules to use, in order, such as simplex,icp,coverings
    #[arg(long, value_name = "LIST")]
    strategy: Option<Strategy>,
    /// Seed the search [default: 0]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DivisionByZero {
    Unspecified,
    Undefined,
}

impl Arguments {
    /// The file to read, unless that is standard input.
    pub(crate) fn file(&self) -> Option<&Path> {
        let common = match &self.task {
            None | Some(Task::Completions { .. }) => &self.solve.common,
        };
        common.file.as_deref().filter(|&path| path != "-")
    }
}

impl Solve {
    /// The options that the command line sets, laid over those of the input.
    pub(crate) fn override_options(&self, mut options: Options) -> Options {
        if let Some(delta) = &self.precision {
            options = options.with_precision(delta.clone());
        }
        if let Some(strategy) = &self.strategy {
            options = options.with_strategy(strategy.clone());
        }
        if let Some(seed) = self.seed {
            options = options.with_seed(seed);
        }
        match self.division_by_zero {
            Some(DivisionByZero::Unspecified) => options.with_division(Division::Unspecified),
            Some(DivisionByZero::Undefined) => options.with_division(Division::Undefined),
            None => options,
        }
    }
}

fn non_negative(text: &str) -> Result<Rational, String> {
    match text.parse::<Rational>() {
        Ok(value) if !value.is_negative() => Ok(value),
        Ok(_) => Err("it must not be negative".into()),
        Err(_) if text.contains(',') => Err("a number takes a decimal point, not a comma".into()),
        Err(_) => Err("expected a number such as 0.5 or 1e-3".into()),
    }
}

pub(crate) fn positive(text: &str) -> Result<Rational, String> {
    Some(non_negative(text)?).filter(Rational::is_positive).ok_or("it must be above 0".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    Ok(Duration::try_from_secs_f64(positive(text)?.to_f64()).unwrap_or(Duration::MAX))
}
