//! `boxwood check`: whether a certificate proves the answers to a problem. Nothing is solved.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Instant;

use boxwood::certificate::format::Claim;
use boxwood::certificate::{self, Certificate, Outcome, Statement};
use boxwood::syntax::{Language, minibex, smtlib};
use boxwood::{Budget, Options, Solver};

use crate::arguments::{Check, Meaning};
use crate::failure::{Failure, INVALID_STATUS};
use crate::input::Input;
use crate::limits::Limits;
use crate::script;

/// Work allowed without `--timeout`, so that a hostile certificate is refused: about a minute.
const DEFAULT_WORK: u64 = 6_000_000_000;
const INCOMPLETE_STATUS: u8 = 3;

pub(crate) fn run(input: &Input, arguments: &Check) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let found = read(&arguments.certificate).map_err(invalid)?;
    // Any problem has an enclosing polyhedron, so one must not pass for an answer.
    if found
        .checks
        .iter()
        .any(|check| matches!(check.claim, Claim::Implies { .. }) != arguments.linearize)
    {
        return Err(invalid(
            "--linearize is for the certificates of `boxwood linearize`, which need it",
        ));
    }
    let statements = statements(input, &arguments.meaning, arguments.linearize)?;
    let work = if arguments.limits.timeout.is_some() { u64::MAX } else { DEFAULT_WORK };
    let check = |budget: Budget| certificate::check(&statements, &found, &budget.with_work(work));
    let outcome = limits.search(start, None, check);
    limits.stop_if_interrupted()?;
    let outcome = outcome.map_err(invalid)?;
    // `valid` alone would not tell which answers were proved.
    for (number, check) in (1..).zip(&found.checks) {
        writeln!(io::stderr(), "check {number}: {}", describe(&check.claim)).ok();
    }
    match outcome {
        Outcome::Valid => Ok(writeln!(io::stdout(), "valid")?),
        Outcome::Incomplete { trusted } => {
            Err(refuse(&format!("incomplete: {trusted} trusted steps"), INCOMPLETE_STATUS))
        }
        other => Err(invalid(format!("{other:?}"))),
    }
}

fn read(path: &Path) -> Result<Certificate, String> {
    let (mut json, enough) = (Vec::new(), certificate::limits::MAX_BYTES as u64 + 1);
    let read = File::open(path).and_then(|file| file.take(enough).read_to_end(&mut json));
    read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Certificate::from_json(json).map_err(|fault| fault.to_string())
}

/// A script asks one question at each check, but a linearisation is of its first alone.
fn statements(
    input: &Input,
    meaning: &Meaning,
    is_linearization: bool,
) -> Result<Vec<Statement>, Failure> {
    let (source, language) = input.open()?;
    let problem = match language {
        Language::Minibex => minibex::read_problem(source)?,
        _ if is_linearization => smtlib::read_problem(source)?,
        _ => return script::statements(source, meaning),
    };
    Ok(vec![Solver::from(problem).statement(&[], &meaning.apply(Options::new(), language))])
}

fn invalid(cause: impl ToString) -> Failure {
    refuse(
        &format!("invalid: {}", cause.to_string().replace(char::is_control, " ")),
        INVALID_STATUS,
    )
}

fn refuse(line: &str, status: u8) -> Failure {
    // A closed pipe must not turn this into the status of a valid certificate.
    writeln!(io::stdout(), "{line}").ok();
    Failure::Status(status)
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
