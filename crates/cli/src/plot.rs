//! `boxwood plot`: a picture in SVG, or the history tree as Graphviz DOT.

use std::time::Instant;

use boxwood::expr::Expander;
use boxwood::syntax::Problem;
use boxwood::{Budget, Options, Var, icp};

use crate::arguments::Plot;
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;
use crate::output::file::OutputFile;
use crate::output::statistics;

/// Work for a history tree, which stays small enough to lay out: about 0.1 s.
const TREE_WORK: u64 = 10_000_000;

/// As in the library.
const DEFAULT_BOXES: usize = 1000;

type Counters = Vec<(&'static str, u64)>;

pub(crate) fn run(input: &Input, arguments: &Plot) -> Result<(), Failure> {
    let (start, limits) = (Instant::now(), Limits::new(&arguments.limits));
    let file = OutputFile::new(&arguments.output, input)?;
    let (problem, language) = input.read_problem()?;
    let wants_tree =
        arguments.output.extension().is_some_and(|end| end.eq_ignore_ascii_case("dot"));
    let (picture, counters) = limits.search(start, None, |budget| {
        if wants_tree {
            return history_tree(problem, &budget.with_work(TREE_WORK));
        }
        let options = &arguments.search.apply(arguments.meaning.apply(Options::new(), language));
        let drawn = match arguments.progress {
            true => boxwood_plot::Plot::draw_progress(problem, options, &budget),
            false => choices(arguments).draw(problem, options, &budget),
        };
        match drawn {
            Ok(picture) => Ok((picture.svg().into(), picture.counters().to_vec())),
            Err(boxwood_plot::Error::Choice(cause)) => Err(Failure::Usage(cause)),
            Err(error) => Err(Failure::Invalid(None, error.to_string())),
        }
    })?;
    if arguments.stats {
        statistics::print(&counters, start.elapsed())?;
    }
    file.write(&picture)?;
    limits.stop_if_interrupted()
}

fn choices(arguments: &Plot) -> boxwood_plot::Plot {
    boxwood_plot::Plot::new()
        .with_axes(arguments.x.as_deref(), arguments.y.as_deref())
        .with_window(arguments.x_range, arguments.y_range)
        .with_polyhedron(arguments.linearize)
        .with_solutions(arguments.search.solutions(Some(DEFAULT_BOXES)))
}

fn history_tree(problem: Problem, budget: &Budget) -> Result<(String, Counters), Failure> {
    let Problem { mut terms, assertions, .. } = problem;
    let (mut solver, mut expander) = (
        icp::solver::Solver::new(icp::solver::Options::default().with_full_history(true)),
        Expander::new(),
    );
    for conjunct in terms.conjuncts(&assertions) {
        let Ok(Some(constraint)) = expander.constraint(&terms, conjunct, budget) else {
            return Err(Failure::Invalid(
                None,
                "a history tree needs a conjunction of polynomial constraints".into(),
            ));
        };
        let id = solver.inform(constraint);
        solver.assert(id);
    }
    // The tree is wanted whatever the outcome.
    solver.check(budget).ok();
    let name = |var: Var| terms.name(var).to_owned();
    let graphs = solver.histories().map(|history| history.to_dot(name));
    Ok((graphs.collect(), solver.statistics().counters()))
}
