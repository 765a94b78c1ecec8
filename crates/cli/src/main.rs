//! The `boxwood` command: arguments, input and printing. The algorithms are in the library.

mod arguments;
mod failure;
mod input;
mod limits;
mod linearize;
mod minibex;
mod output;
mod plot;
mod progress;
mod script;

use std::io::{self, Write};
use std::process::ExitCode;

use boxwood::syntax::Language;
use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Task};
use crate::failure::Failure;
use crate::input::Input;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let input = Input::new(arguments.file());
    match run(&arguments, &input) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(&input),
    }
}

fn run(arguments: &Arguments, input: &Input) -> Result<(), Failure> {
    match &arguments.task {
        None => match input.open()? {
            (source, Language::Minibex) => minibex::run(source, &arguments.solve),
            (source, _) => script::run(source, input, &arguments.solve),
        },
        Some(Task::Linearize(arguments)) => linearize::run(input, arguments),
        Some(Task::Plot(arguments)) => plot::run(input, arguments),
        Some(Task::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "boxwood", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}
