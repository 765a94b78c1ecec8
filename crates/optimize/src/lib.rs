#![doc = include_str!("../README.md")]

mod case;
mod excerpt;
mod existence;
mod fraction;
mod gap;
mod geometry;
mod goal;
mod incumbent;
mod lifted;
mod local;
mod objective;
mod options;
mod report;
mod rescale;
mod search;
mod separable;
mod symmetry;
mod unbounded;

use std::ops::ControlFlow;
use std::sync::Mutex;

use boxwood_expr::{Term, Terms};
use boxwood_interval::environment;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_expr as expr;
pub use boxwood_smt::{Model, Value};
pub use options::{Bounder, Error, Method, Options, Splitter, Technique};
pub use report::{Motion, Progress, Reason, Report, Statistics, Status};

/// An objective and the formulas that must be true. A point where the objective is undefined is
/// not feasible.
#[derive(Clone, Debug)]
pub struct Problem {
    objective: Term,
    maximizes: bool,
    assertions: Vec<Term>,
}

impl Problem {
    /// Asks for the infimum of `objective`.
    pub fn minimize(objective: Term, assertions: &[Term]) -> Self {
        Self { objective, maximizes: false, assertions: assertions.to_vec() }
    }

    /// Asks for the supremum of `objective`.
    pub fn maximize(objective: Term, assertions: &[Term]) -> Self {
        Self { maximizes: true, ..Self::minimize(objective, assertions) }
    }
}

/// Encloses the optimum of a problem whose terms are in `terms`.
///
/// # Panics
/// If they are not.
pub fn optimize(terms: &Terms, problem: &Problem, options: &Options, budget: &Budget) -> Report {
    optimize_with_progress(terms, problem, options, |_| ControlFlow::Continue(()), budget)
}

/// Like [`optimize`], and calls `observer` after about every 10 to 50 ms of work, when the best
/// point improves, and whenever the number of boxes has doubled. If that breaks, the search
/// ends as if cancelled, with the bounds so far.
///
/// # Panics
/// As [`optimize`] does.
pub fn optimize_with_progress(
    terms: &Terms,
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Progress) -> ControlFlow<()>,
    budget: &Budget,
) -> Report {
    environment::with_default(|| {
        if !environment::is_default() {
            return Report::refused(Reason::Environment);
        }
        let mut roots = problem.assertions.iter().chain([&problem.objective]);
        if roots.any(|&root| terms.has_uninterpreted(root)) {
            return Report::refused(Reason::Unsupported);
        }
        let rescaled = rescale::Rescaled::new(terms, problem, options);
        let (terms, problem) =
            rescaled.as_ref().map_or((terms, problem), |r| (&r.terms, &r.problem));
        let Some(goal) = goal::Goal::new(terms, problem, options, budget) else {
            return Report::refused(Reason::Unsupported);
        };
        let arena = Mutex::new(goal.clone());
        let report =
            search::BranchAndBound::new(&goal, &arena, options, budget, &mut observer).run();
        match rescaled {
            Some(rescaled) => rescaled.restore(report, options),
            None => report,
        }
    })
}
