#![doc = include_str!("../README.md")]

mod case;
mod existence;
mod fraction;
mod gap;
mod geometry;
mod goal;
mod incumbent;
mod lifted;
mod local;
mod options;
mod report;
mod search;
mod separable;
mod unbounded;

use std::ops::ControlFlow;
use std::sync::Mutex;

use boxwood_expr::{Term, Terms};

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_expr as expr;
pub use boxwood_smt::{Model, Value};
pub use options::{Bounder, Error, Method, Options, Splitter, Technique};
pub use report::{Progress, Reason, Report, Statistics, Status};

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

/// Like [`optimize`], and calls `observer` after about every 10 to 50 ms of work. If that breaks, the
/// search ends as if cancelled, with the bounds so far.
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
    let Some(goal) = goal::Goal::new(terms, problem, options) else { return Report::unsupported() };
    let arena = Mutex::new(goal.clone());
    search::Search::new(&goal, &arena, options, budget, &mut observer).run()
}
