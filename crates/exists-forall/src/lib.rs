#![doc = include_str!("../README.md")]

mod decide;
mod game;
mod general;
mod linear;
pub mod lyapunov;
mod normal;
mod optimum;
mod options;
mod probe;
mod race;
mod region;
mod report;
mod session;
mod symbolic;
mod template;
mod threads;
mod verify;

use boxwood_expr::{Sort, Term, Terms};
use boxwood_interval::{Interval, environment};

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_expr as expr;
pub use boxwood_smt::{Model, Value};
#[doc(hidden)]
pub use optimum::{Minimum, Status};
pub use options::{Method, Options, ParseMethodError};
pub use report::{Reason, Report, Statistics, Verdict};
use session::Session;

/// Decides whether some values of the free variables make all `assertions` true.
///
/// Quantifiers may stand anywhere and alternate in any way. Given enough work, every formula over
/// real and Boolean variables and polynomials is decided.
///
/// # Panics
/// If an assertion is not one of `terms`.
pub fn solve(terms: &Terms, assertions: &[Term], options: &Options, budget: &Budget) -> Report {
    let mut session = Session::new(terms, options, budget);
    let verdict =
        guarded(&mut session, assertions, |session| decide::with_precision(session, assertions));
    let verdict = verdict.unwrap_or_else(Verdict::Unknown);
    Report { verdict, statistics: session.statistics, refuting_points: session.refuting_points }
}

/// A formula without quantifiers that is true exactly where `formula` is. It is added to `terms`.
///
/// # Errors
/// If the budget runs out, or a quantifier is not over polynomials.
///
/// # Panics
/// If the formula is not one of `terms`.
pub fn eliminate(
    terms: &mut Terms,
    formula: Term,
    options: &Options,
    budget: &Budget,
) -> Result<Term, Reason> {
    let mut session = Session::new(terms, options, budget);
    let result =
        guarded(&mut session, &[formula], |session| symbolic::eliminate(session, formula))??;
    *terms = session.terms.into_owned();
    Ok(result)
}

/// Bounds the infimum of `objective`, or of its opposite with `negates`, until `is_closed` accepts
/// the bounds.
#[doc(hidden)]
pub fn minimize(
    terms: &Terms,
    assertions: &[Term],
    (objective, negates): (Term, bool),
    is_closed: &dyn Fn(Interval) -> bool,
    options: &Options,
    budget: &Budget,
) -> Minimum {
    let mut session = Session::new(terms, options, budget);
    let objective = if negates { session.terms.neg(objective) } else { objective };
    let (status, statistics) = (Status::Infeasible, Statistics::default());
    let mut minimum = Minimum { status, lower: None, best: None, statistics };
    let status = guarded(&mut session, assertions, |session| {
        if session.terms.has_uninterpreted(objective) {
            return Ok(Status::Open(Reason::Uninterpreted));
        }
        optimum::Bisection { session, assertions, objective, minimum: &mut minimum }.run(is_closed)
    });
    Minimum {
        status: status.unwrap_or_else(Status::Open),
        statistics: session.statistics,
        ..minimum
    }
}

/// Runs a task on formulas of arithmetic, with the processor's floating point in its default state.
fn guarded<T>(
    session: &mut Session,
    formulas: &[Term],
    task: impl FnOnce(&mut Session) -> Result<T, Exhausted>,
) -> Result<T, Reason> {
    if formulas.iter().any(|&formula| session.terms.sort_of(formula) != Sort::Bool) {
        return Err(Reason::NotAFormula);
    }
    if formulas.iter().any(|&formula| session.terms.has_uninterpreted(formula)) {
        return Err(Reason::Uninterpreted);
    }
    environment::with_default(|| match environment::is_default() {
        true => task(session).map_err(Reason::Limit),
        false => Err(Reason::Environment),
    })
}
