//! `boxwood plot`: the solutions on two variables as SVG, or the history tree as Graphviz DOT.

mod draw;
mod geometry;
mod scene;

use std::time::Instant;

use boxwood::expr::Expander;
use boxwood::syntax::Problem;
use boxwood::{Budget, Options, Sort, Var, icp};

use self::scene::Scene;
use crate::arguments::Plot;
use crate::failure::Failure;
use crate::input::Input;
use crate::limits::Limits;
use crate::output::file::OutputFile;
use crate::output::statistics;

/// Work for a history tree, which stays small enough to lay out: about 0.1 s.
const TREE_WORK: u64 = 10_000_000;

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
        let axes = choose_axes(&problem, arguments)?;
        let options = arguments.search.apply(arguments.meaning.apply(Options::new(), language));
        let scene = Scene::new(problem, axes, arguments, options, &budget)?;
        let picture =
            draw::svg(&scene).map_err(|error| Failure::Output(std::io::Error::other(error)))?;
        Ok((picture, scene.counters))
    })?;
    if arguments.stats {
        statistics::print(&counters, start.elapsed())?;
    }
    file.write(&picture)?;
    limits.stop_if_interrupted()
}

/// The positions, among the problem's variables, of the two to draw.
fn choose_axes(problem: &Problem, arguments: &Plot) -> Result<[usize; 2], Failure> {
    let Problem { terms, variables, .. } = problem;
    let named = |name: &Option<String>| {
        let find = |name: &String| variables.iter().position(|&var| terms.name(var) == name);
        let unknown =
            |name: &String| Failure::Usage(format!("the problem has no variable {name:?}"));
        name.as_ref().map(|name| find(name).ok_or_else(|| unknown(name))).transpose()
    };
    let (x, y) = (named(&arguments.x)?, named(&arguments.y)?);
    let is_free = |&place: &usize| {
        terms.sort(variables[place]) != Sort::Bool && ![x, y].contains(&Some(place))
    };
    let mut others = (0..variables.len()).filter(is_free);
    match (x.or_else(|| others.next()), y.or_else(|| others.next())) {
        (Some(x), Some(y)) if x != y => Ok([x, y]),
        _ => Err(Failure::Usage("a plot needs two different numeric variables".into())),
    }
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
