//! Tests of the solver through its public interface.

mod algebraic;
#[cfg(feature = "certificate")]
mod certificates;
mod equalities;
mod functions;
mod handelman;
mod icp;
mod integers;
mod parts;
mod planted;
mod search;
mod semantics;
mod sessions;
mod strategies;
mod transcendental;

use boxwood_budget::Budget;
use boxwood_smt::{Options, Query, Report, Verdict, check};
use boxwood_syntax::Problem;

/// Reads `assertions`, written in SMT-LIB over the reals `x y z w`, the integers `i j k` and the
/// Booleans `p q`.
fn problem(assertions: &str) -> Problem {
    let declare = |names: &str, sort| -> String {
        names.chars().map(|name| format!("(declare-const {name} {sort})")).collect()
    };
    let declarations =
        [declare("xyzw", "Real"), declare("ijk", "Int"), declare("pq", "Bool")].concat();
    Problem::read(&format!("{declarations}(assert (and true {assertions}))")).unwrap()
}

fn report(assertions: &str, options: &Options) -> Report {
    let problem = problem(assertions);
    let budget = Budget::unlimited().with_work(100_000_000);
    check(&problem.terms, &Query::new(&problem.assertions), options, &budget)
}

fn name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Sat(_) => "sat",
        Verdict::DeltaSat(_) => "delta-sat",
        Verdict::Unsat { .. } => "unsat",
        _ => "unknown",
    }
}

/// The verdict of a strategy, as the command prints it.
fn solve(strategy: &str, assertions: &str) -> &'static str {
    name(report(assertions, &Options::new().with_strategy(strategy.parse().unwrap())).verdict())
}
