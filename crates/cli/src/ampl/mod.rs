//! AMPL's solver protocol, which Pyomo and JuMP speak too: `boxwood STUB -AMPL` reads `STUB.nl` and
//! writes `STUB.sol`.

mod keywords;
mod solution;

use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use boxwood::Solver;
use boxwood::syntax::Language;

use self::solution::Solution;
use crate::failure::Failure;
use crate::input::Input;
use crate::model;
use crate::output::file::OutputFile;
use crate::run::{Question, Run};

const VERSION: &str = concat!("boxwood ", env!("CARGO_PKG_VERSION"));
const FLAG: &str = "-AMPL";

/// Serves the call if it is one of the protocol.
pub(crate) fn serve() -> Option<ExitCode> {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    if words == ["-v"] {
        writeln!(io::stdout(), "{VERSION}").ok();
        return Some(ExitCode::SUCCESS);
    }
    let flag = words.iter().position(|word| word == FLAG)?;
    let mut others = [&words[..flag], &words[flag + 1..]].concat().into_iter();
    let path = others.next().map(model_path);
    let input = Input::new(path.as_deref());
    let outcome = match &path {
        Some(path) => solve(path, others),
        None => Err(Failure::Usage(format!("give a model: boxwood STUB {FLAG} [key=value ...]"))),
    };
    Some(outcome.map_or_else(|failure| failure.report(&input), |()| ExitCode::SUCCESS))
}

fn model_path(stub: OsString) -> PathBuf {
    let path = PathBuf::from(stub);
    if Language::of_path(&path) == Some(Language::Nl) {
        path
    } else {
        path.with_added_extension("nl")
    }
}

fn solve(path: &Path, words: impl Iterator<Item = OsString>) -> Result<(), Failure> {
    let start = Instant::now();
    let arguments = &keywords::read(path, words)?;
    let input = &Input::new(Some(path)).with_limits(&arguments.limits);
    let file = OutputFile::new(&path.with_extension("sol"), input)?;
    let mut run = Run::new(arguments, input)?;
    let nl = input.read_nl(input.open()?.0)?;
    let (variables, options) =
        (&nl.problem.variables.clone(), &model::options(&nl.problem, Language::Nl, &run));
    let solver = &Solver::from(nl.problem);
    let report = run.limits.search(start, None, |budget| solver.check(options, &budget));

    let solution = Solution::new(solver, variables, &report);
    writeln!(io::stdout(), "{}", solution.message())?;
    file.write(&solution.text(&nl.options, nl.constraint_count))?;
    let question = Question { solver, variables, assumptions: &[], options, start, timeout: None };
    run.gather(&question, &report);
    run.finish()
}
