//! Puts one case to boxwood, and says whether it is at fault.

mod certificates;
mod checks;
mod formulas;
mod peer;
mod report;
mod roots;

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use peer::Z3;

use super::Args;
use super::case::{Case, Task};
use super::script::Term;
use super::session::{Reply, Session, last_words};
use crate::answer::Verdict;
use crate::peers::Installed;
use crate::process::{self, Finished};

/// How long past its limit a solver may stay silent before it counts as hung.
const SLACK: Duration = Duration::from_secs(5);
pub(super) const HANG: &str = "no answer long after the time limit";

pub(super) struct Fault {
    /// What a shrunken case must show too. The details quote values, which may change.
    pub(super) kind: &'static str,
    pub(super) details: String,
}

/// An answer in which no fault was found.
pub(super) enum Outcome {
    /// An oracle agrees that there is a solution, and with all that was said about it.
    Sat,
    /// An oracle agrees that there is none.
    Unsat,
    /// No oracle could tell.
    Unconfirmed,
    Unknown(String),
}

/// Why a case was not judged to its end.
enum Stop {
    Fault(Fault),
    /// The fuzzer itself failed.
    Error(anyhow::Error),
}

type Judged<T> = Result<T, Stop>;

impl From<anyhow::Error> for Stop {
    fn from(error: anyhow::Error) -> Self {
        Self::Error(error)
    }
}

fn fault<T>(kind: &'static str, details: impl ToString) -> Judged<T> {
    Err(Stop::Fault(Fault { kind, details: details.to_string() }))
}

pub(super) struct Referee<'a> {
    args: &'a Args,
    binary: &'a Path,
    z3: Option<Z3>,
    /// One for each list of options.
    solvers: HashMap<Vec<String>, Session>,
}

impl<'a> Referee<'a> {
    pub(super) fn new(args: &'a Args, z3: Option<&Installed>, binary: &'a Path) -> Self {
        let z3 = z3.map(|z3| Z3::new(z3, args.timeout));
        Self { args, binary, z3, solvers: HashMap::new() }
    }

    /// An outcome for each answer, or the first fault.
    pub(super) fn examine(&mut self, case: &Case) -> Result<Result<Vec<Outcome>, Fault>> {
        let judged = match case.task {
            _ if case.is_certified => self.certificate(case).map(|outcome| vec![outcome]),
            Task::Decide { cores } => self.checks(case, cores),
            Task::Roots { shards } => self.roots(case, shards).map(|outcome| vec![outcome]),
            Task::Eliminate => self.elimination(case).map(|outcome| vec![outcome]),
            Task::Linearize => self.linearization(case).map(|outcome| vec![outcome]),
        };
        match judged {
            Ok(outcomes) => Ok(Ok(outcomes)),
            Err(Stop::Fault(fault)) => Ok(Err(fault)),
            Err(Stop::Error(error)) => Err(error),
        }
    }

    /// The commands that start a script afresh, under the limits.
    fn preamble(&self) -> String {
        let (time, work) = (self.args.timeout.as_millis().max(1), self.args.work);
        format!(
            "(reset)\n(set-option :timeout {time})\n\
             (set-option :reproducible-resource-limit {work})\n"
        )
    }

    fn timeout(&self) -> String {
        format!("--timeout={}", self.args.timeout.as_secs_f64())
    }

    /// The reply of the long-lived process that has the case's options.
    fn ask(&mut self, case: &Case, commands: &str) -> Judged<String> {
        let session = self.solvers.entry(case.options()).or_insert_with_key(|options| {
            let mut command = Command::new(self.binary);
            command.arg("--json").args(options);
            Session::new(command, self.args.timeout + SLACK)
        });
        match session.ask(commands)? {
            Reply::Answered(reply) => match reply.lines().find(|line| line.starts_with("(error")) {
                Some(error) => fault("an error", error),
                None => Ok(reply),
            },
            Reply::Died(message) => fault("a crash", message),
            Reply::Hung => fault(HANG, ""),
        }
    }

    /// Runs a process of its own, which must end with one of the statuses.
    fn run(&self, arguments: &[String], input: &str, statuses: &[i32]) -> Judged<Finished> {
        let mut command = Command::new(self.binary);
        let run = process::run(command.args(arguments), input, self.args.timeout + SLACK)?;
        match run.status.map(|status| status.code()) {
            None => fault(HANG, ""),
            Some(Some(code)) if statuses.contains(&code) => Ok(run),
            Some(Some(1 | 2)) => fault("an error", last_words(&(run.stdout + &run.stderr))),
            _ => fault("a crash", last_words(&run.stderr)),
        }
    }

    /// z3's verdict, if it is there and reads the formula as we do.
    fn consult(&mut self, case: &Case, formula: &Term) -> Judged<Verdict> {
        let is_quotient = |term: &Term| matches!(term, Term::Apply("/" | "div" | "mod", _));
        match &mut self.z3 {
            Some(z3) if !(case.is_division_partial && formula.has(&is_quotient)) => {
                Ok(z3.decide(formula)?)
            }
            _ => Ok(Verdict::Unknown),
        }
    }

    /// Judges the claim, named by `kind`, that the formula has no solution.
    fn refutation(&mut self, case: &Case, formula: &Term, kind: &'static str) -> Judged<Outcome> {
        if let Some(point) = case.witnesses(formula).next() {
            return fault(kind, format!("a counterexample is {point}"));
        }
        match self.consult(case, formula)? {
            Verdict::Sat => fault(kind, "z3 has a counterexample"),
            Verdict::Unsat => Ok(Outcome::Unsat),
            _ => Ok(Outcome::Unconfirmed),
        }
    }
}
