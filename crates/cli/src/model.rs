//! Running a Minibex or AMPL model: it is optimised if it has an objective, and otherwise solved whole.

use std::time::Instant;

use boxwood::syntax::Language;
use boxwood::{Options, Problem, Solver};

use crate::failure::Failure;
use crate::output::plain;
use crate::progress::ProgressLine;
use crate::run::{Question, Run};

pub(crate) fn run(
    problem: Problem,
    language: Language,
    start: Instant,
    run: &mut Run,
) -> Result<(), Failure> {
    let variables = &problem.variables.clone();
    let options = &run.arguments.search.project(options(&problem, language, run), &problem)?;
    let solver = &Solver::from(problem);
    let report = run.limits.search(start, None, |budget| {
        let line = ProgressLine::start();
        match solver.objective() {
            Some(_) => solver.check_with_progress(&[], options, |state| line.show(state), &budget),
            None => solver.all_solutions(variables, options, &budget),
        }
    });
    let details = (!run.arguments.json)
        .then(|| plain::details(solver, variables, &report, run.arguments.model));
    let question = Question { solver, variables, assumptions: &[], options, start, timeout: None };
    run.answer(&question, &report, details.unwrap_or_default())?;
    run.limits.stop_if_interrupted()
}

pub(crate) fn options(problem: &Problem, language: Language, run: &Run) -> Options {
    run.tune(run.arguments.meaning.apply(Options::new(), language)).with_guess(&problem.guess)
}
