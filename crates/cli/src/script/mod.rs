//! Running an SMT-LIB script, one command at a time.

mod answers;
mod rewriting;
mod settings;
mod state;

use std::cell::Cell;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use boxwood::certificate::Statement;
use boxwood::syntax::Source;
use boxwood::syntax::smtlib::{Command, Quoted};
use boxwood::{Budget, Options, Report, Term};

use self::settings::Settings;
use self::state::{Effect, State};
use crate::arguments::Meaning;
use crate::failure::{Failure, INVALID_STATUS};
use crate::input::Input;
use crate::progress::ProgressLine;
use crate::run::{Question, Run};

/// What a command answers.
enum Response {
    Success,
    Unsupported,
    Answer(String),
    /// The question has no answer after the last verdict. That is no fault of the input.
    Unavailable(String),
    /// It is printed already.
    Given,
}

/// The last check, while no command has changed the assertions.
struct Check {
    report: Report,
    assumptions: Vec<Quoted>,
    elapsed: Duration,
}

struct Session<'a, 'r> {
    run: &'a mut Run<'r>,
    input: &'a Input,
    state: State,
    last: Option<Check>,
    /// When the time of the next search starts. In a file, reading counts too.
    clock: Instant,
    start: Instant,
    /// The counted work of all searches.
    work: Cell<u64>,
}

/// Runs the script. A file stops at its first error; standard input goes on.
pub(crate) fn run(source: Source<'static>, input: &Input, run: &mut Run) -> Result<(), Failure> {
    let (mut presets, start) = (Settings::default(), Instant::now());
    for (keyword, value) in &run.arguments.dialect.settings {
        presets.set(keyword, value).map_err(Failure::Usage)?;
    }
    let (state, work) = (State::new(source, presets), Cell::new(0));
    let mut session = Session { run, input, state, last: None, clock: start, start, work };
    let mut outcome = Ok(());
    loop {
        match session.step() {
            Ok(true) => {}
            Ok(false) if session.run.arguments.dialect.statistics => {
                session.respond(Response::Answer(session.statistics()), false)?;
                return outcome;
            }
            Ok(false) => return outcome,
            Err(Failure::Invalid(at, cause)) if input.is_interactive() => {
                input.print_error(at, &cause)?;
                outcome = Err(Failure::Status(INVALID_STATUS));
            }
            Err(failure) => return Err(failure),
        }
    }
}

/// What each check of a script asks, with none of them run.
pub(crate) fn statements(
    source: Source<'static>,
    meaning: &Meaning,
) -> Result<Vec<Statement>, Failure> {
    let (mut state, mut statements) = (State::new(source, Settings::default()), Vec::new());
    while let Some(command) = state.read()?.filter(|command| *command != Command::Exit) {
        if let Effect::Passed(Command::CheckSat(assumptions)) = state.apply(command)? {
            statements
                .push(state.solver.statement(&terms_of(&assumptions), &state.options(meaning)));
        }
    }
    Ok(statements)
}

impl Session<'_, '_> {
    /// Runs one command, and says whether more may follow.
    fn step(&mut self) -> Result<bool, Failure> {
        let Some(command) = self.state.read()? else { return Ok(false) };
        if self.input.is_interactive() {
            self.clock = Instant::now();
        }
        let is_exit = command == Command::Exit;
        // `reset` is acknowledged although it turns acknowledgements off.
        let acknowledges = command == Command::Reset && self.state.settings.flag(":print-success");
        let response = match self.state.apply(command)? {
            Effect::AssertionsChanged => {
                self.last = None;
                Response::Success
            }
            Effect::OptionSet { is_supported: true } => Response::Success,
            Effect::OptionSet { is_supported: false } => Response::Unsupported,
            Effect::Passed(command) => self.execute(command)?,
        };
        self.respond(response, acknowledges || self.state.settings.flag(":print-success"))?;
        self.run.limits.stop_if_interrupted()?;
        Ok(!is_exit)
    }

    /// With `--json`, standard output is kept for the reports.
    fn respond(&self, response: Response, acknowledges: bool) -> io::Result<()> {
        let line = match response {
            Response::Success if acknowledges => "success".into(),
            Response::Success | Response::Given => return Ok(()),
            Response::Unsupported => "unsupported".into(),
            Response::Answer(text) => text,
            Response::Unavailable(cause) => {
                self.input.error_line(Some(self.state.reader.position()), &cause)
            }
        } + "\n";
        match self.run.arguments.json {
            true => io::stderr().write_all(line.as_bytes()),
            false => io::stdout().write_all(line.as_bytes()),
        }
    }

    fn execute(&mut self, command: Command) -> Result<Response, Failure> {
        let answer = match command {
            Command::Done | Command::Exit => return Ok(Response::Success),
            Command::CheckSat(assumptions) => return self.check(assumptions),
            Command::Echo(text) => return Ok(Response::Answer(text)),
            // The report holds these two.
            Command::GetModel | Command::GetObjectives if self.run.arguments.json => {
                return Ok(Response::Given);
            }
            Command::GetOption(keyword) => return Ok(self.option(&keyword)),
            Command::GetInfo(keyword) => return Ok(self.info(&keyword)),
            Command::GetObjectives => self.objectives(),
            Command::GetModel => self.model(),
            Command::GetValue(asked) | Command::GetAssignment(asked) => self.values(&asked),
            Command::Eval(asked) => self.value_texts(&[asked]).map(|texts| texts.concat()),
            Command::Simplify(asked) => Ok(self.simplified(&asked)),
            Command::GetQe(asked) => Ok(self.without_quantifiers(asked.term)),
            Command::Apply(tactic) => Ok(self.goal(&tactic)),
            Command::Labels => Ok("(labels)".into()),
            Command::GetAssertions => Ok(self.assertion_list()),
            Command::GetUnsatCore => self.unsat_core(),
            Command::GetUnsatAssumptions => self.unsat_assumptions(),
            _ => return Ok(Response::Unsupported),
        };
        self.clock = Instant::now();
        Ok(answer.map_or_else(Response::Unavailable, Response::Answer))
    }

    fn check(&mut self, assumptions: Vec<Quoted>) -> Result<Response, Failure> {
        let assumed = terms_of(&assumptions);
        let report = self.search(|options, budget| {
            let line = ProgressLine::start();
            self.state.solver.check_with_progress(
                &assumed,
                options,
                |state| line.show(state),
                budget,
            )
        });
        self.last = Some(Check { report, assumptions, elapsed: self.clock.elapsed() });
        let details = self.details();
        let question = Question {
            solver: &self.state.solver,
            variables: self.state.reader.constants(),
            assumptions: &assumed,
            options: &self.options(),
            start: self.clock,
            timeout: self.state.settings.timeout(),
        };
        if let Some(check) = &self.last {
            self.run.answer(&question, &check.report, details)?;
        }
        self.clock = Instant::now();
        Ok(Response::Given)
    }

    /// The lines after a verdict. After Ctrl-C the script's own questions are not reached.
    fn details(&self) -> Vec<String> {
        let (arguments, is_last_word) = (self.run.arguments, self.run.limits.is_interrupted());
        let objectives =
            (is_last_word && self.state.goals().next().is_some()).then(|| self.objectives());
        let model = (!arguments.json && (is_last_word || arguments.model)).then(|| self.model());
        objectives.into_iter().chain(model).flatten().collect()
    }

    fn options(&self) -> Options {
        self.run.tune(self.state.options(&self.run.arguments.meaning))
    }

    /// Runs `task` under the options and limits of the command line and the script.
    fn search<T>(&self, task: impl FnOnce(&Options, &Budget) -> T) -> T {
        let limited = |budget: Budget| {
            let budget = budget.with_work(self.state.settings.work());
            let result = task(&self.options(), &budget);
            self.work.set(self.work.get().saturating_add(budget.spent()));
            result
        };
        self.run.limits.search(self.clock, self.state.settings.timeout(), limited)
    }
}

fn terms_of(quoted: &[Quoted]) -> Vec<Term> {
    quoted.iter().map(|quoted| quoted.term).collect()
}
