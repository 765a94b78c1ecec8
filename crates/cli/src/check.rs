//! `boxwood check`: whether a certificate proves the answers to a problem. Nothing is solved.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use boxwood::certificate::{self, Answer, Certificate, Fault, Statement, Verdict};
use boxwood::syntax::Language;
use boxwood::{Budget, Options, Solver};

use crate::arguments::{Check, Meaning};
use crate::failure::{Failure, INVALID_STATUS};
use crate::input::Input;
use crate::limits::{Limits, resident_bytes};
use crate::script;

/// Work allowed without `--timeout`, so that a hostile certificate is refused: about a minute.
const DEFAULT_WORK: u64 = 6_000_000_000;
/// Memory allowed without `--memory`, for the same reason.
const DEFAULT_MEMORY: usize = 2 << 30;
const INCOMPLETE_STATUS: u8 = 3;

pub(crate) fn run(input: &Input, arguments: &Check) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let script = crate::coq::destination(input, arguments)?;
    let found = read(&arguments.certificate).map_err(invalid)?;
    let is_polyhedron =
        |check: &certificate::Check| matches!(check.answer(), Answer::Polyhedron { .. });
    if !arguments.linearize && found.checks().iter().any(is_polyhedron) {
        return Err(invalid("a polyhedron proves no verdict; check it with --linearize"));
    }
    let statements = match statements(input, &arguments.meaning, arguments.linearize) {
        Err(Failure::Stopped(limit)) => {
            return Err(incomplete(format!("checking stopped: {limit}")));
        }
        statements => statements?,
    };
    let work = if arguments.limits.timeout.is_some() { u64::MAX } else { DEFAULT_WORK };
    let check = |mut budget: Budget| {
        if arguments.limits.memory.is_none() {
            budget = budget.with_memory_limit(DEFAULT_MEMORY, resident_bytes);
        }
        certificate::check(&statements, &found, &budget.with_work(work))
    };
    let outcome = limits.search(start, None, check);
    limits.stop_if_interrupted()?;
    // A limit of ours shows nothing to be false.
    let outcome = outcome.map_err(|error| match error.fault() {
        Fault::Budget(_) => incomplete(error),
        _ => invalid(error),
    })?;
    // `valid` alone would not tell which answers were proved.
    for (number, check) in (1..).zip(found.checks()) {
        writeln!(io::stderr(), "check {number}: {}", check.answer()).ok();
    }
    match outcome {
        Verdict::Valid => {
            writeln!(io::stdout(), "valid")?;
            script.map_or(Ok(()), |file| {
                crate::coq::export(&file, &statements, &found, &limits, start)
            })
        }
        Verdict::Incomplete { trusted, .. } => Err(incomplete(format!("{trusted} trusted steps"))),
        other => Err(invalid(format!("{other:?}"))),
    }
}

fn read(path: &Path) -> Result<Certificate, String> {
    let file =
        File::open(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Certificate::from_reader(file).map_err(|error| error.to_string())
}

/// A script asks one question at each check, but a linearisation is of its first alone.
fn statements(
    input: &Input,
    meaning: &Meaning,
    is_linearization: bool,
) -> Result<Vec<Statement>, Failure> {
    let (source, language) = input.open()?;
    if language == Language::SmtLib && !is_linearization {
        return script::statements(source, meaning);
    }
    let problem = input.read_model(source, language)?;
    let statement = Solver::from(problem).statement(&[], &meaning.apply(Options::new(), language));
    Ok(vec![if is_linearization { statement.linearizing() } else { statement }])
}

fn incomplete(cause: impl ToString) -> Failure {
    refuse(&format!("incomplete: {}", cause.to_string()), INCOMPLETE_STATUS)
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
