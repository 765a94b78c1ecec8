//! Running an SMT-LIB script, one command at a time.

mod answers;
mod settings;

use std::io::{self, Write};
use std::time::{Duration, Instant};

use boxwood::syntax::smtlib::{Assertion, Command, Quoted, Reader};
use boxwood::syntax::{Language, Source};
use boxwood::{Budget, Options, Report, Solver, Term};

use self::settings::Settings;
use crate::arguments::Solve;
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;
use crate::output::{self, json, statistics};
use crate::progress::ProgressLine;

/// What a command answers.
enum Response {
    Success,
    Unsupported,
    /// An answer to a question, which a JSON report replaces.
    Answer(String),
    /// A line that is printed in any case.
    Line(String),
    /// The question has no answer after the last verdict. That is no fault of the input.
    Unavailable(String),
}

/// The last check, while no command has changed the assertions.
struct Check {
    report: Report,
    assumptions: Vec<Quoted>,
    elapsed: Duration,
}

struct Goal {
    text: String,
    is_maximum: bool,
}

struct Session<'a> {
    arguments: &'a Solve,
    input: &'a Input,
    limits: Limits,
    reader: Reader<'static>,
    solver: Solver,
    settings: Settings,
    assertions: Vec<Assertion>,
    objective: Option<Goal>,
    /// At each `push`, the number of assertions and whether there was an objective.
    levels: Vec<(usize, bool)>,
    last: Option<Check>,
    /// When the time of the next search starts. In a file, reading counts too.
    clock: Instant,
}

/// Runs the script. A file stops at its first error; standard input goes on.
pub(crate) fn run(
    source: Source<'static>,
    input: &Input,
    arguments: &Solve,
) -> Result<(), Failure> {
    let mut session = Session::new(source, input, arguments);
    let mut outcome = Ok(());
    loop {
        match session.step() {
            Ok(true) => {}
            Ok(false) => return outcome,
            Err(Failure::Invalid(at, cause)) if input.is_interactive() => {
                input.print_error(at, &cause)?;
                outcome = Err(Failure::AlreadyReported);
            }
            Err(failure) => return Err(failure),
        }
    }
}

impl<'a> Session<'a> {
    fn new(source: Source<'static>, input: &'a Input, arguments: &'a Solve) -> Self {
        Self {
            arguments,
            input,
            limits: Limits::new(&arguments.common),
            reader: Reader::new(source),
            solver: Solver::new(),
            settings: Settings::default(),
            assertions: Vec::new(),
            objective: None,
            levels: Vec::new(),
            last: None,
            clock: Instant::now(),
        }
    }

    /// Runs one command, and says whether more may follow.
    fn step(&mut self) -> Result<bool, Failure> {
        let command = self.reader.next_command(&mut self.solver.context().terms_mut())?;
        let Some(command) = command else { return Ok(false) };
        if self.input.is_interactive() {
            self.clock = Instant::now();
        }
        let is_exit = command == Command::Exit;
        // `reset` is acknowledged although it turns acknowledgements off.
        let acknowledges = command == Command::Reset && self.settings.flag(":print-success");
        let response = self.execute(command)?;
        self.respond(response, acknowledges || self.settings.flag(":print-success"))?;
        self.limits.stop_if_interrupted()?;
        Ok(!is_exit)
    }

    fn respond(&self, response: Response, acknowledges: bool) -> io::Result<()> {
        let line = match &response {
            Response::Line(line) => line,
            _ if self.arguments.json => return Ok(()),
            Response::Success if !acknowledges => return Ok(()),
            Response::Success => "success",
            Response::Unsupported => "unsupported",
            Response::Answer(text) => text,
            Response::Unavailable(cause) => {
                return self.input.print_error(Some(self.reader.position()), cause);
            }
        };
        io::stdout().write_all(format!("{line}\n").as_bytes())
    }

    fn execute(&mut self, command: Command) -> Result<Response, Failure> {
        let answer = match command {
            Command::Done | Command::Exit => return Ok(Response::Success),
            Command::CheckSat(assumptions) => return self.check(assumptions),
            Command::Echo(text) => return Ok(Response::Line(text)),
            Command::SetOption(keyword, value) => {
                let known =
                    self.settings.set(&keyword, &value).map_err(|cause| self.invalid(cause))?;
                return Ok(if known { Response::Success } else { Response::Unsupported });
            }
            Command::GetOption(keyword) => return Ok(self.option(&keyword)),
            Command::GetInfo(keyword) => return Ok(self.info(&keyword)),
            Command::GetProof => return Ok(Response::Unsupported),
            Command::GetObjectives => self.objectives(),
            Command::GetModel => self.model(),
            Command::GetValue(asked) | Command::GetAssignment(asked) => self.values(&asked),
            Command::GetAssertions => Ok(self.assertion_list()),
            Command::GetUnsatCore => self.unsat_core(),
            Command::GetUnsatAssumptions => self.unsat_assumptions(),
            change => return self.change_assertions(change),
        };
        self.clock = Instant::now();
        Ok(answer.map_or_else(Response::Unavailable, Response::Answer))
    }

    fn change_assertions(&mut self, command: Command) -> Result<Response, Failure> {
        match command {
            Command::Assert(assertion) => {
                self.solver.assert(assertion.formula.term);
                self.assertions.push(assertion);
            }
            Command::Minimize(_) | Command::Maximize(_) if self.objective.is_some() => {
                return Err(self.invalid("only one objective is supported".into()));
            }
            Command::Minimize(goal) => {
                self.solver.minimize(goal.term);
                self.objective = Some(Goal { text: goal.text, is_maximum: false });
            }
            Command::Maximize(goal) => {
                self.solver.maximize(goal.term);
                self.objective = Some(Goal { text: goal.text, is_maximum: true });
            }
            Command::Push(count) => (0..count).for_each(|_| self.push()),
            Command::Pop(count) => (0..count).for_each(|_| self.pop()),
            Command::ResetAssertions => self.reset_assertions(),
            Command::Reset => {
                self.reset_assertions();
                self.settings = Settings::default();
            }
            _ => return Ok(Response::Unsupported),
        }
        self.last = None;
        Ok(Response::Success)
    }

    fn push(&mut self) {
        self.solver.push();
        self.levels.push((self.assertions.len(), self.objective.is_some()));
    }

    fn pop(&mut self) {
        self.solver.pop();
        let (kept, had_objective) = self.levels.pop().unwrap_or_default();
        self.assertions.truncate(kept);
        self.objective.take_if(|_| !had_objective);
    }

    fn reset_assertions(&mut self) {
        self.solver.reset();
        (self.assertions, self.objective, self.levels) = Default::default();
    }

    fn check(&mut self, assumptions: Vec<Quoted>) -> Result<Response, Failure> {
        let report = self.search(|options, budget| {
            let (assumed, line) = (terms_of(&assumptions), ProgressLine::start());
            self.solver.check_with_progress(&assumed, options, budget, |state| line.show(state))
        });
        let check = Check { report, assumptions, elapsed: self.clock.elapsed() };
        if self.arguments.common.stats {
            statistics::print(check.report.counters(), check.elapsed)?;
        }
        let mut lines = vec![self.verdict(&check)];
        self.last = Some(check);
        // After Ctrl-C the script's own questions are not reached.
        let is_last_word = self.limits.is_interrupted() && !self.arguments.json;
        if is_last_word && self.objective.is_some() {
            lines.extend(self.objectives());
        }
        if is_last_word || self.arguments.model && !self.arguments.json {
            lines.extend(self.model());
        }
        self.clock = Instant::now();
        Ok(Response::Line(lines.join("\n")))
    }

    fn verdict(&self, Check { report, elapsed, .. }: &Check) -> String {
        if self.arguments.json {
            let terms = self.solver.context().terms();
            return json::report(&terms, self.reader.constants(), report, *elapsed).to_string();
        }
        let precision = self.arguments.search.precision.clone().or(self.settings.precision());
        output::verdict(report.verdict(), precision.as_ref())
    }

    /// Runs `task` under the options and limits of the command line and the script.
    fn search<T>(&self, task: impl FnOnce(&Options, &Budget) -> T) -> T {
        let options = self.arguments.search.apply(self.settings.options(), Language::SmtLib);
        let work = self.settings.count(":reproducible-resource-limit").unwrap_or(u64::MAX);
        let run = |budget: Budget| task(&options, &budget.with_work(work));
        self.limits.search(self.clock, self.settings.timeout(), run)
    }

    fn invalid(&self, cause: String) -> Failure {
        Failure::Invalid(Some(self.reader.position()), cause)
    }
}

fn terms_of(quoted: &[Quoted]) -> Vec<Term> {
    quoted.iter().map(|quoted| quoted.term).collect()
}
