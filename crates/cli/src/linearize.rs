//! `boxwood linearize`: a polyhedron around the solutions, as an SMT-LIB script.

use std::io::{self, Write};
use std::time::Instant;

use boxwood::certificate::Certificate;
use boxwood::expr::Constraint;
use boxwood::handelman::Stop;
use boxwood::syntax::{Problem, smtlib};
use boxwood::{Options, Solver};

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
    let mut result = Problem::default();
    result.variables.clone_from(&problem.variables);
    let solver = Solver::from(problem);
    let found =
        limits.search(start, None, |budget| solver.linearize(&arguments.options(), &budget));
    let enclosure = found.enclosure();

    result.terms = solver.context().terms().clone();
    for face in enclosure.polyhedron().faces() {
        let face = Constraint::new(face.polynomial().clone(), face.relation());
        result.assertions.push(result.terms.from_constraint(&face));
    }
    let mut notes = String::new();
    if let count @ 1.. = found.ignored().len() {
        notes +=
            &format!("; Conjuncts left out, as they are not polynomial constraints: {count}.\n");
    }
    if let Stop::Exhausted(limit) = enclosure.stop() {
        notes += &format!("; Stopped early: {limit}.\n");
    }
    if arguments.stats {
        statistics::print(&enclosure.statistics().counters(), start.elapsed())?;
    }
    write!(io::stdout(), "{notes}{}", smtlib::print_problem(&result))?;
    if let Some(file) = file {
        let options = Options::new().with_division(default_division(language));
        let certify = |budget| solver.certify_linearization(&found, &options, &budget);
        file.write(&Certificate::new(vec![limits.search(start, None, certify)]).to_json())?;
    }
    limits.stop_if_interrupted()
}
