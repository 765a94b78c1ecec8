//! `boxwood eliminate`: an SMT-LIB script without quantifiers that says what the input does.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Instant;

use boxwood::syntax::{Problem, smtlib};
use boxwood::{Options, Solver};

use crate::arguments::{Eliminate, default_division};
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;

pub(crate) fn run(input: &Input, arguments: &Eliminate) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let (mut problem, language) = match input.read_problem() {
        Err(Failure::Stopped(limit)) => return give_up(limit),
        read => read?,
    };
    let mut result = Problem::default();
    result.variables.clone_from(&problem.variables);
    let formula = problem.terms.and(&problem.assertions);
    let (solver, options) =
        (Solver::from(problem), Options::new().with_division(default_division(language)));
    match limits.search(start, None, |budget| solver.eliminate(formula, &options, &budget)) {
        Ok(found) => {
            result.assertions.push(found.term());
            result.terms = solver.context().terms().clone();
            let script = smtlib::print_problem(&result);
            write!(io::stdout(), "{}", script.strip_suffix("(check-sat)\n").unwrap_or(&script))?;
        }
        Err(reason) => give_up(reason)?,
    }
    limits.stop_if_interrupted()
}

fn give_up(reason: impl Display) -> Result<(), Failure> {
    writeln!(io::stdout(), "unknown")?;
    Ok(writeln!(io::stderr(), "note: {reason}")?)
}
