//! `boxwood linearize`: a polyhedron around the solutions, as an SMT-LIB script or a report.

mod report;
mod transfer;

use std::io::{self, Write};
use std::time::Instant;

use boxwood::certificate::Certificate;
use boxwood::{Options, Solver};

use self::report::Report;
use self::transfer::Transfer;
use crate::arguments::{Linearize, default_division};
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;
use crate::output::file::OutputFile;
use crate::output::statistics;

pub(crate) fn run(input: &Input, arguments: &Linearize) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let file =
        arguments.certificate.as_deref().map(|path| OutputFile::new(path, input)).transpose()?;
    let (problem, language) = input.read_problem()?;
    let transfer = Transfer::new(&problem, arguments).map_err(Failure::Usage)?;
    let (solver, options) = (Solver::from(problem.clone()), arguments.options());
    let found = limits.search(start, None, |budget| {
        transfer.apply(solver.linearize(&options, &budget), &options, &budget)
    });

    let mut shown = problem;
    shown.terms = solver.context().terms().clone();
    shown.variables.retain(|variable| !transfer.forgotten.contains(variable));
    let report = Report::new(shown, &found);
    if arguments.stats {
        statistics::print(&found.enclosure().statistics().counters(), start.elapsed())?;
    }
    if arguments.json {
        writeln!(io::stdout(), "{}", report.json(start.elapsed()))?;
    } else {
        write!(io::stdout(), "{}", report.script())?;
    }
    if let Some(file) = file {
        let options = Options::new().with_division(default_division(language));
        let certify = |budget| solver.certify_linearization(&found, &options, &budget);
        file.write(&Certificate::new(vec![limits.search(start, None, certify)]).to_json())?;
    }
    limits.stop_if_interrupted()
}
