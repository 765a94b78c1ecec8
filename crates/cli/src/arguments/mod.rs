//! The command line. Each option is declared here once, with its default, range and help.

mod check;
mod dialect;
pub(crate) mod dialect_keys;
mod eliminate;
mod linearize;
mod meaning;
mod plot;
mod search;

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use boxwood::Rational;
use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};

pub(crate) use self::check::Check;
pub(crate) use self::dialect::Dialect;
pub(crate) use self::eliminate::Eliminate;
pub(crate) use self::linearize::Linearize;
pub(crate) use self::meaning::{Meaning, default_division};
pub(crate) use self::plot::Plot;
pub(crate) use self::search::Search;

const EXAMPLES: &str = "\
Examples:
  boxwood problem.smt2                      decide a script
  boxwood --model --timeout 5 problem.smt2  and print the solution
  boxwood --precision 0.001 problem.smt2    allow delta-sat, as dReal does
  boxwood model.mbx                         optimise, or enclose all solutions
  boxwood plot model.mbx -o picture.svg     draw them
  boxwood                                   answer SMT-LIB commands as they arrive
  boxwood -smt2 -T:5 problem.smt2           take the arguments of z3, cvc5 or dReal

Exit status: 0 whatever the verdict, 1 for an error in the input, 2 for a wrong call,
3 for an incomplete certificate, 130 after Ctrl-C.";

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
    /// Check a certificate: valid (status 0), invalid (1) or incomplete (3)
    Check(Box<Check>),
    /// Print a polyhedron, in SMT-LIB, that encloses the solutions
    Linearize(Linearize),
    /// Print a formula without quantifiers that is equivalent to the assertions
    Eliminate(Box<Eliminate>),
    /// Draw the solutions and the boxes of the search, on two variables
    Plot(Box<Plot>),
    /// Combine the JSON reports of --shard runs into one
    Merge {
        /// Files of reports; none or - means standard input
        #[arg(value_name = "REPORT")]
        reports: Vec<PathBuf>,
    },
    /// Print a script that completes boxwood's arguments in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The limits that every task on a problem takes.
#[derive(Args)]
pub(crate) struct LimitArguments {
    /// Give up on a check after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Give up on a check once the process holds this much memory
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) memory: Option<u32>,
}

#[derive(Args)]
pub(crate) struct Solve {
    /// An SMT-LIB script or a Minibex model; none or - means standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
    /// Print counters to standard error
    #[arg(long)]
    pub(crate) stats: bool,
    /// Print the model after each check that finds one
    #[arg(long)]
    pub(crate) model: bool,
    /// Print one line of JSON for each check, in place of the text
    #[arg(long)]
    pub(crate) json: bool,
    /// Write the evidence for each answer, for `boxwood check`
    #[arg(long, value_name = "FILE")]
    pub(crate) certificate: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) meaning: Meaning,
    #[command(flatten)]
    pub(crate) search: Search,
    #[arg(skip)]
    pub(crate) dialect: Dialect,
}

impl Arguments {
    /// Reads the command line, or ends the process with a message.
    pub(crate) fn read() -> Self {
        let (command, mut words) = (LazyCell::new(Self::command), std::env::args_os().peekable());
        let program = words.next();
        // No other solver has subcommands, and a subcommand's name has no dot or leading dash.
        let is_task = |word: &str| {
            !word.contains('.') && !word.starts_with('-') && command.find_subcommand(word).is_some()
        };
        if words.peek().and_then(|word| word.to_str()).is_some_and(is_task) {
            return Self::parse_words(program.into_iter().chain(words));
        }
        let own = |name: &str| match name {
            "" => Some(false),
            _ => (command.get_arguments().find(|own| own.get_long() == Some(name)))
                .map(|own| own.get_action().takes_values()),
        };
        let (dialect, rest) = Dialect::extract(words, own)
            .unwrap_or_else(|cause| Self::command().error(ErrorKind::InvalidValue, cause).exit());
        let mut arguments = Self::parse_words(program.into_iter().chain(rest));
        dialect.watch_deadline();
        arguments.solve.model |= dialect.model;
        arguments.solve.dialect = dialect;
        arguments
    }

    fn parse_words(words: impl Iterator<Item = std::ffi::OsString>) -> Self {
        Self::try_parse_from(words).unwrap_or_else(|error| match error.get(ContextKind::InvalidSubcommand) {
            // Clap calls any word after the file a subcommand.
            Some(word) if error.kind() == ErrorKind::ArgumentConflict => {
                let cause = format!(
                    "unexpected '{word}': give one file, and put a command such as 'check' first"
                );
                Self::command().error(error.kind(), cause).exit()
            }
            _ => error.exit(),
        })
    }

    /// The file to read, unless that is standard input.
    pub(crate) fn file(&self) -> Option<&Path> {
        let file = match &self.task {
            Some(Task::Check(arguments)) => Some(&arguments.problem),
            Some(Task::Linearize(arguments)) => arguments.file.as_ref(),
            Some(Task::Eliminate(arguments)) => arguments.file.as_ref(),
            Some(Task::Plot(arguments)) => arguments.file.as_ref(),
            _ => self.solve.file.as_ref(),
        };
        file.map(PathBuf::as_path).filter(|&path| path != "-")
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
