//! The `boxwood` command: arguments, input and printing. The algorithms are in the library.

mod arguments;
mod failure;
mod input;
mod limits;
mod output;
mod script;

use std::io::{self, Write};
use std::process::ExitCode;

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
        None => script::run(input.open()?.0, input, &arguments.solve),
        Some(Task::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "boxwood", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}
