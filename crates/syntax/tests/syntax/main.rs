//! Tests of the readers and the printer.

mod awkward;
mod minibex;
mod mutation;
mod nl;
mod round_trip;
mod smtlib;

use boxwood_syntax::Problem;
use boxwood_syntax::smtlib::print_term;

/// The assertions of a problem, printed and joined by spaces.
fn assertions(text: &str) -> String {
    let problem = Problem::read(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    let printed: Vec<_> =
        problem.assertions.iter().map(|&t| print_term(&problem.terms, t)).collect();
    printed.join(" ")
}

#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    let error = Problem::read(text).map(drop).expect_err(expected).to_string();
    assert!(error.contains(expected), "`{error}` lacks `{expected}`");
}
