//! Solving an input: what follows each check in either language, and the certificate at the end.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use boxwood::certificate::{Certificate, Check};
use boxwood::syntax::Language;
use boxwood::{Budget, Options, Report, Solver, Term, Var, Verdict};

use crate::arguments::Solve;
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;
use crate::output::file::OutputFile;
use crate::output::{json, optimum, statistics};
use crate::{model, script, shards};

pub(crate) struct Run<'a> {
    pub(crate) arguments: &'a Solve,
    pub(crate) limits: Limits,
    checks_answered: usize,
    evidence: Vec<Check>,
    file: Option<OutputFile>,
}

/// One check, as it was put to the solver.
pub(crate) struct Question<'a> {
    pub(crate) solver: &'a Solver,
    pub(crate) variables: &'a [Var],
    pub(crate) assumptions: &'a [Term],
    pub(crate) options: &'a Options,
    pub(crate) start: Instant,
    /// The input's own time limit.
    pub(crate) timeout: Option<Duration>,
}

pub(crate) fn solve(input: &Input, arguments: &Solve) -> Result<(), Failure> {
    let (start, mut run) = (Instant::now(), Run::new(arguments, input)?);
    let outcome = match input.open()? {
        (source, Language::SmtLib) => script::run(source, input, &mut run),
        (source, language) => input
            .read_model(source, language)
            .and_then(|problem| model::run(problem, language, start, &mut run)),
    };
    match outcome {
        Ok(()) => run.finish(),
        Err(Failure::Stopped(limit)) => Ok(print_unread(&limit, start, arguments.json)?),
        // What was answered keeps its evidence, but an earlier certificate outlives a failed run.
        Err(_) if run.evidence.is_empty() || run.file.as_ref().is_some_and(OutputFile::exists) => {
            outcome
        }
        Err(_) => run.finish().and(outcome),
    }
}

/// The answer when a limit strikes before the question has been read.
fn print_unread(limit: &str, start: Instant, as_json: bool) -> io::Result<()> {
    writeln!(io::stderr(), "boxwood: stopped while reading: {limit}").ok();
    let report = serde_json::json!({
        "version": json::FORMAT_VERSION,
        "verdict": Verdict::Unknown.to_string(),
        "reason": limit,
        "model": null,
        "statistics": statistics::collect(&[], start.elapsed()),
    });
    writeln!(
        io::stdout(),
        "{}",
        if as_json { report.to_string() } else { Verdict::Unknown.to_string() }
    )
}

impl<'a> Run<'a> {
    pub(crate) fn new(arguments: &'a Solve, input: &Input) -> Result<Self, Failure> {
        let file = arguments
            .certificate
            .as_deref()
            .map(|path| OutputFile::new(path, input))
            .transpose()?;
        let limits = Limits::new(&arguments.limits).between(input.limits.clone());
        Ok(Self { arguments, limits, checks_answered: 0, evidence: Vec::new(), file })
    }

    /// Writes the certificate, if one was asked for.
    pub(crate) fn finish(self) -> Result<(), Failure> {
        let Some(file) = self.file else { return Ok(()) };
        Ok(file.write(&Certificate::new(self.evidence).to_json())?)
    }

    /// Adds the options that choose how to search.
    pub(crate) fn tune(&self, options: Options) -> Options {
        self.arguments
            .search
            .apply(options)
            .with_room_to_certify(self.arguments.certificate.is_some())
    }

    /// Prints a report, with `details` under a verdict in text, and then gathers its evidence.
    pub(crate) fn answer(
        &mut self,
        question: &Question,
        report: &Report,
        details: Vec<String>,
    ) -> io::Result<()> {
        let Question { options, start, .. } = *question;
        self.checks_answered += 1;
        if self.arguments.stats {
            statistics::print(report.counters(), start.elapsed())?;
        }
        if let Some(text) = optimum::warning(report).filter(|_| !self.arguments.json) {
            writeln!(io::stderr(), "warning: {text}").ok();
        }
        let lines = match self.arguments.json {
            true => vec![self.json(question, report)],
            false => [vec![verdict_line(report.verdict(), options)], details].concat(),
        };
        io::stdout().write_all((lines.join("\n") + "\n").as_bytes())?;
        self.gather(question, report);
        Ok(())
    }

    /// Searches for the evidence of a report, if a certificate was asked for.
    pub(crate) fn gather(&mut self, question: &Question, report: &Report) {
        let Question { solver, assumptions, options, start, timeout, .. } = *question;
        if self.arguments.certificate.is_some() {
            let time = self.arguments.limits.timeout.or(timeout);
            let deadline = time.and_then(|time| start.checked_add(time - time_to_write(time)));
            let certify = |budget| {
                let budget = deadline.into_iter().fold(budget, Budget::with_deadline);
                solver.certify(report, assumptions, options, &budget)
            };
            self.evidence.push(self.limits.search(start, timeout, certify));
        }
    }

    fn json(&self, question: &Question, report: &Report) -> String {
        let mut json =
            json::report(question.solver, question.variables, report, question.start.elapsed());
        if let Some(label) =
            shards::Label::new(question, &self.arguments.meaning, self.checks_answered)
        {
            json["shard"] = serde_json::json!(label);
        }
        json.to_string()
    }
}

/// The end of a check's time, in which the search for evidence must leave it to be stored.
fn time_to_write(timeout: Duration) -> Duration {
    (timeout / 16).min(Duration::from_secs(1))
}

/// That of `delta-sat` is dReal's.
fn verdict_line(verdict: Verdict, options: &Options) -> String {
    match (verdict, options.precision()) {
        (Verdict::DeltaSat, Some(delta)) => format!("{verdict} with delta = {}", delta.to_f64()),
        _ => verdict.to_string(),
    }
}
