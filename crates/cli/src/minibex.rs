//! Running a Minibex model: it is optimised if it has an objective, and otherwise solved whole.

use std::io::{self, Write};
use std::time::Instant;

use boxwood::syntax::{Language, Objective, Source, minibex};
use boxwood::{Options, Solver};

use crate::arguments::Solve;
use crate::failure::Failure;
use crate::limits::Limits;
use crate::output::{json, plain, statistics};
use crate::progress::ProgressLine;

pub(crate) fn run(source: Source, arguments: &Solve) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.common));
    let problem = minibex::read_problem(source)?;
    let (variables, objective) = (problem.variables.clone(), problem.objective);
    let solver = Solver::from(problem);
    let options = arguments.search.apply(Options::new(), Language::Minibex);
    let report = limits.search(start, None, |budget| {
        let line = ProgressLine::start();
        match objective {
            Some(_) => solver.check_with_progress(&[], &options, &budget, |state| line.show(state)),
            None => solver.all_solutions(&variables, &options, &budget),
        }
    });
    if arguments.common.stats {
        statistics::print(report.counters(), start.elapsed())?;
    }
    let terms = solver.context().terms();
    let text = if arguments.json {
        json::report(&terms, &variables, &report, start.elapsed()).to_string()
    } else {
        let is_maximum = matches!(objective, Some(Objective::Maximize(_)));
        let mut lines =
            vec![crate::output::verdict(report.verdict(), arguments.search.precision.as_ref())];
        lines.extend(plain::details(&terms, &variables, &report, is_maximum, arguments.model));
        lines.join("\n")
    };
    writeln!(io::stdout(), "{text}")?;
    limits.stop_if_interrupted()
}
