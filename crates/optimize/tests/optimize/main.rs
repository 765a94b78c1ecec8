//! Optimisation through the public interface.

mod delicate;
mod known;
mod limits;
mod models;
mod random;

use boxwood_budget::Budget;
use boxwood_expr::{Division, Terms};
use boxwood_optimize::{Options, Problem, Report, Status, optimize};
use boxwood_syntax::Objective;

const _: () = {
    const fn is_send<T: Send + std::fmt::Debug>() {}
    is_send::<(Options, Problem, Report)>();
};

/// Reads a Minibex model or an SMT-LIB script.
fn read(text: &str) -> (Terms, Problem) {
    let read = boxwood_syntax::Problem::read(text).unwrap();
    let problem = match read.objective.unwrap() {
        Objective::Minimize(term) => Problem::minimize(term, &read.assertions),
        Objective::Maximize(term) => Problem::maximize(term, &read.assertions),
    };
    (read.terms, problem)
}

fn solve_with(text: &str, options: &Options) -> Report {
    let (terms, problem) = read(text);
    optimize(&terms, &problem, options, &Budget::unlimited().with_work(30_000_000))
}

/// Solves with the meaning of division that the text's language has.
fn solve(text: &str) -> Report {
    let division = if text.starts_with('(') { Division::Unspecified } else { Division::Undefined };
    solve_with(text, &Options::new().with_division(division))
}

/// Allows for `optimum` being a rounded value.
fn encloses(report: &Report, optimum: f64) -> bool {
    let slack = 1e-12 * optimum.abs().max(1.0);
    report.lower() <= optimum + slack && optimum - slack <= report.upper()
}

fn is_closed_at(report: &Report, optimum: f64) -> bool {
    let is_narrow = report.upper() - report.lower() <= 1e-6 * report.upper().abs().max(1.0);
    report.status() == Status::Optimal && is_narrow && encloses(report, optimum)
}
