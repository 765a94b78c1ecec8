//! `boxwood check`: whether a certificate proves the answers to a problem. Nothing is solved.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Instant;

use boxwood::certificate::format::Claim;
use boxwood::certificate::{self, Certificate, Outcome, Statement};
use boxwood::syntax::{Language, minibex};
use boxwood::{Budget, Options, Solver};

use crate::arguments::Check;
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;
use crate::script;

/// Work allowed without `--timeout`, so that a hostile certificate is refused: about a minute.
const DEFAULT_WORK: u64 = 6_000_000_000;
const INVALID_STATUS: u8 = 1;
const INCOMPLETE_STATUS: u8 = 3;

pub(crate) fn run(input: &Input, arguments: &Check) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let statements = match input.open()? {
        (source, Language::Minibex) => {
            let options = arguments.meaning.apply(Options::new(), Language::Minibex);
            vec![Solver::from(minibex::read_problem(source)?).statement(&[], &options)]
        }
        (source, _) => script::statements(source, &arguments.meaning)?,
    };
    let work = if arguments.limits.timeout.is_some() { u64::MAX } else { DEFAULT_WORK };
    let outcome = limits.search(start, None, |budget| {
        judge(&statements, &arguments.certificate, &budget.with_work(work))
    });
    limits.stop_if_interrupted()?;
    let (line, status) = match outcome {
        Ok(Outcome::Valid) => return Ok(writeln!(io::stdout(), "valid")?),
        Ok(Outcome::Incomplete { trusted }) => {
            (format!("incomplete: {trusted} trusted steps"), INCOMPLETE_STATUS)
        }
        Ok(other) => (format!("invalid: {other:?}"), INVALID_STATUS),
        Err(cause) => {
            (format!("invalid: {}", cause.replace(char::is_control, " ")), INVALID_STATUS)
        }
    };
    // A closed pipe must not turn this into the status of a valid certificate.
    writeln!(io::stdout(), "{line}").ok();
    Err(Failure::Status(status))
}

fn judge(statements: &[Statement], path: &Path, budget: &Budget) -> Result<Outcome, String> {
    let (mut json, enough) = (Vec::new(), certificate::limits::MAX_BYTES as u64 + 1);
    let read = File::open(path).and_then(|file| file.take(enough).read_to_end(&mut json));
    read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let found = Certificate::from_json(json).map_err(|invalid| invalid.to_string())?;
    let outcome =
        certificate::check(statements, &found, budget).map_err(|invalid| invalid.to_string())?;
    // `valid` alone would not tell which answers were proved.
    for (number, check) in (1..).zip(&found.checks) {
        writeln!(io::stderr(), "check {number}: {}", describe(&check.claim)).ok();
    }
    Ok(outcome)
}

fn describe(claim: &Claim) -> String {
    match claim {
        Claim::Sat(_) => "sat".into(),
        Claim::DeltaSat(_) => "delta-sat".into(),
        Claim::Unsat(_) => "unsat".into(),
        Claim::Optimum { attained, bound, .. } => {
            format!("an optimum between {} and {}", bound.0, attained.0)
        }
        Claim::Implies { faces, .. } => format!("a polyhedron of {} faces", faces.len()),
        _ => "no answer".into(),
    }
}
