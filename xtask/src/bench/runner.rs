//! Runs every solver on one problem and turns what they print into rows of the results.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use super::certify::{self, Validity};
use super::confirm::{Confirmation, Confirmer};
use super::corpus::Problem;
use super::judge::Outcome;
use super::results::{Row, Solver};
use super::{Args, BASELINE, BOXWOOD, equivalence};
use crate::answer::Answer;
use crate::peers::{Installed, Peer};
use crate::process::{self, Finished};
use crate::{smtlib, workspace};

/// Time past the limit in which boxwood may still print its best bounds, to be judged.
const GRACE: Duration = Duration::from_secs(1);
/// Time for z3 to confirm one model.
const CONFIRMATION_LIMIT: Duration = Duration::from_secs(10);

pub(super) struct Runner<'a> {
    args: &'a Args,
    binary: PathBuf,
    peers: Vec<Installed>,
    confirmer: Option<Installed>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(args: &'a Args) -> Result<Self> {
        Ok(Self {
            args,
            peers: args.against.iter().map(|peer| peer.locate()).collect::<Result<_>>()?,
            confirmer: args.confirm_models.then(|| Peer::Z3.locate()).transpose()?,
            binary: workspace::solver_binary(args.binary.as_deref())?,
        })
    }

    /// The solvers that take part, ours first.
    pub(super) fn solvers(&self) -> Vec<Solver> {
        let baseline = self.args.baseline.iter().map(|binary| (BASELINE, binary));
        let builds =
            [(BOXWOOD, &self.binary)].into_iter().chain(baseline).map(|(name, binary)| Solver {
                name: name.to_owned(),
                version: process::first_line(Command::new(binary).arg("--version")),
            });
        let peers = self.peers.iter().map(|installed| Solver {
            name: installed.peer.name().to_owned(),
            version: Some(installed.version.clone()),
        });
        builds.chain(peers).collect()
    }

    pub(super) fn run(&self, problem: &Problem) -> Result<Vec<Row>> {
        if let Some(published) = &problem.expected.formula {
            return Ok(vec![self.eliminate(problem, published)?]);
        }
        let mut rows = vec![self.run_boxwood(problem)?];
        if let Some(binary) = &self.args.baseline {
            let finished = self.finish(self.command(binary, "--json"), problem)?;
            rows.push(self.row(BASELINE, problem, &finished, &Answer::parse(&finished.stdout)));
        }
        let takes_part = |installed: &&Installed| match installed.peer {
            Peer::Scip => problem.name.ends_with(".nl"),
            _ => problem.is_smtlib() && problem.expected.is_decision(),
        };
        for peer in self.peers.iter().filter(takes_part) {
            let row = self.run_peer(peer, problem, &workspace::read(&problem.path)?)?;
            mark_dispute(&mut rows[0], &row);
            rows.push(row);
        }
        Ok(rows)
    }

    fn command(&self, binary: &Path, first: &str) -> Command {
        let mut command = Command::new(binary);
        command.args([first, "--timeout", &self.args.timeout.as_secs_f64().to_string()]);
        command
    }

    fn finish(&self, mut command: Command, problem: &Problem) -> Result<Finished> {
        command.args(problem.options()).args(&self.args.solver_arguments).arg(&problem.path);
        process::run(&mut command, "", self.args.timeout + GRACE)
    }

    fn eliminate(&self, problem: &Problem, published: &str) -> Result<Row> {
        let finished = self.finish(self.command(&self.binary, "eliminate"), problem)?;
        let mut row = self.row(BOXWOOD, problem, &finished, &Answer::parse(&finished.stdout));
        if row.outcome == Outcome::Unknown && finished.stdout.contains("(assert") {
            row.outcome = Outcome::Solved;
            let input = workspace::read(&problem.path)?;
            let confirm = |z3| equivalence::confirm(z3, &input, &finished.stdout, published);
            row.model = self.confirmer.as_ref().map(confirm).transpose()?;
            if row.model == Some(Confirmation::Refuted) {
                (row.outcome, row.note) = (Outcome::Wrong, Some("z3 refutes the formula".into()));
            }
        }
        Ok(row)
    }

    fn run_boxwood(&self, problem: &Problem) -> Result<Row> {
        let mut command = self.command(&self.binary, "--json");
        command.args(self.confirmer.as_ref().map(|_| "--model"));
        let certificate = self
            .args
            .certify
            .then(|| problem.scratch_file("bench/certificates", ".certificate"))
            .transpose()?;
        if let Some(path) = &certificate {
            // An earlier run's must not stand in for a missing one.
            workspace::write(path, "")?;
            command.arg("--certificate").arg(path);
        }
        let finished = self.finish(command, problem)?;
        let answer = Answer::parse(&finished.stdout);
        let mut row = self.row(BOXWOOD, problem, &finished, &answer);
        if let Some(path) = &certificate {
            self.certify(problem, path, &mut row)?;
        }
        // Under a folder's options a model may rightly miss the exact meaning that z3 applies.
        if let Some(z3) = &self.confirmer
            && problem.is_smtlib()
            && problem.options().is_empty()
        {
            let script = workspace::read(&problem.path)?;
            let certificate = &|| self.fresh_certificate(problem);
            let confirmer =
                Confirmer { z3, script: &script, limit: CONFIRMATION_LIMIT, certificate };
            row.model = confirmer.confirm(&answer)?;
            if row.model == Some(Confirmation::Refuted) {
                (row.outcome, row.note) = (Outcome::Wrong, Some("z3 refutes the model".into()));
            }
        }
        Ok(row)
    }

    /// The certificate from a run of its own; `null` if that writes none.
    fn fresh_certificate(&self, problem: &Problem) -> Result<serde_json::Value> {
        let path = problem.scratch_file("bench/certificates", ".forms")?;
        workspace::write(&path, "")?;
        let mut command = Command::new(&self.binary);
        command.arg("--certificate").arg(&path).args(&self.args.solver_arguments);
        process::run(command.arg(&problem.path), "", self.args.timeout + CONFIRMATION_LIMIT)?;
        let certificate = serde_json::from_str(&workspace::read(&path)?).unwrap_or_default();
        fs::remove_file(path)?;
        Ok(certificate)
    }

    /// Checks the certificate of a solved problem, and keeps the file only if it is rejected.
    fn certify(&self, problem: &Problem, path: &Path, row: &mut Row) -> Result<()> {
        row.certificate =
            row.is_solved().then(|| certify::check(&self.binary, problem, path)).transpose()?;
        if row.certificate.as_ref().is_some_and(|c| c.validity == Validity::Invalid) {
            (row.outcome, row.note) = (Outcome::Rejected, Some(path.display().to_string()));
        } else if path.exists() {
            fs::remove_file(path)?;
        }
        Ok(())
    }

    fn run_peer(&self, installed: &Installed, problem: &Problem, script: &str) -> Result<Row> {
        let mut path = problem.path.clone();
        if matches!(installed.peer, Peer::Yices | Peer::Cvc5)
            && let Some(respelled) = smtlib::respell(script)
        {
            path = problem.scratch_file("bench/respelled", "")?;
            workspace::write(&path, &respelled)?;
        }
        let incremental = smtlib::commands(script).filter(|c| smtlib::is_check(c)).count() > 1;
        let finished =
            process::run(installed.command(incremental).arg(path), "", self.args.timeout)?;
        Ok(self.row(installed.peer.name(), problem, &finished, &Answer::parse(&finished.stdout)))
    }

    fn row(&self, solver: &str, problem: &Problem, finished: &Finished, answer: &Answer) -> Row {
        let (outcome, note) = self.classify(problem, finished, answer);
        let last = answer.checks.last();
        Row {
            problem: problem.name.clone(),
            family: problem.family.clone(),
            solver: solver.to_owned(),
            outcome,
            verdicts: answer.checks.iter().map(|check| check.verdict).collect(),
            objective: last.and_then(|check| check.objective.clone()),
            roots: last.and_then(|check| Some(check.roots.as_ref()?.len())),
            model: None,
            certificate: None,
            seconds: finished.seconds,
            cpu_seconds: finished.cpu_seconds,
            peak_bytes: finished.peak_bytes,
            note,
        }
    }

    fn classify(
        &self,
        problem: &Problem,
        finished: &Finished,
        answer: &Answer,
    ) -> (Outcome, Option<String>) {
        if let Some(fault) = problem.expected.fault(answer) {
            return (Outcome::Wrong, Some(fault));
        }
        let Some(status) = finished.status else {
            return (Outcome::Timeout, Some("killed".into()));
        };
        let complaint = || {
            let lines = finished.stderr.lines().filter(|line| !line.is_empty());
            format!("{status}: {}", lines.take(2).collect::<Vec<_>>().join(" "))
        };
        let reason = answer.checks.iter().find_map(|check| check.reason.clone());
        if !matches!(status.code(), Some(0..=2)) || finished.stderr.contains("panicked at") {
            (Outcome::Crash, Some(complaint()))
        } else if finished.seconds >= self.args.timeout.as_secs_f64() {
            (Outcome::Timeout, None)
        } else if problem.expected.is_settled_by(answer) && !problem.is_loosened_in(answer) {
            (Outcome::Solved, None)
        } else if reason.is_none() && (answer.error.is_some() || !status.success()) {
            (Outcome::Error, answer.error.clone().or_else(|| Some(complaint())))
        } else {
            (Outcome::Unknown, reason)
        }
    }
}

/// Marks our row if a peer contradicts it and the known answers side with neither.
fn mark_dispute(ours: &mut Row, peer: &Row) {
    let differ = ours.verdicts.iter().zip(&peer.verdicts).any(|(a, b)| a.contradicts(*b));
    let is_confirmed = matches!(ours.model, Some(Confirmation::Confirmed | Confirmation::Restated));
    let proved = is_confirmed && ours.verdicts.len() == 1;
    if differ && !proved && ours.outcome != Outcome::Wrong && peer.outcome != Outcome::Wrong {
        (ours.outcome, ours.note) = (Outcome::Disputed, Some(format!("{} disagrees", peer.solver)));
    }
}
