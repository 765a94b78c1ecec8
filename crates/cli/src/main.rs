//! The `boxwood` command: arguments, input and printing. The algorithms are in the library.

mod ampl;
mod arguments;
mod check;
mod coq;
mod eliminate;
mod failure;
mod input;
mod limits;
mod linearize;
mod model;
mod output;
mod plot;
mod progress;
mod run;
mod script;
mod shards;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::CommandFactory;

use crate::arguments::{Arguments, LimitArguments, Task};
use crate::failure::Failure;
use crate::input::Input;

fn main() -> ExitCode {
    if let Some(status) = ampl::serve() {
        return status;
    }
    let arguments = Arguments::read();
    let input = Input::new(arguments.file()).with_limits(limits_of(&arguments));
    match perform(&arguments, &input) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(&input),
    }
}

fn limits_of(arguments: &Arguments) -> &LimitArguments {
    match &arguments.task {
        Some(Task::Check(arguments)) => &arguments.limits,
        Some(Task::Linearize(arguments)) => &arguments.limits,
        Some(Task::Eliminate(arguments)) => &arguments.limits,
        Some(Task::Plot(arguments)) => &arguments.limits,
        _ => &arguments.solve.limits,
    }
}

fn perform(arguments: &Arguments, input: &Input) -> Result<(), Failure> {
    match &arguments.task {
        None => run::solve(input, &arguments.solve),
        Some(Task::Check(arguments)) => check::run(input, arguments),
        Some(Task::Merge { reports }) => shards::merge(reports),
        Some(Task::Linearize(arguments)) => linearize::run(input, arguments),
        Some(Task::Eliminate(arguments)) => eliminate::run(input, arguments),
        Some(Task::Plot(arguments)) => plot::run(input, arguments),
        Some(Task::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "boxwood", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}
