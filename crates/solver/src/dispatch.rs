//! Picking the engine for a problem, and putting its answer in the common form.

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};
use boxwood_smt as smt;

use crate::{Options, Reason, Report, Verdict};

/// Decides whether the formulas can all be true.
pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    let found = smt::check(terms, &smt::Query::new(formulas), &options.smt, budget);
    let counters = found.counters().to_vec();
    let report = match found.into_verdict() {
        smt::Verdict::Sat(model) => Report::with_model(Verdict::Sat, model),
        smt::Verdict::DeltaSat(model) => Report::with_model(Verdict::DeltaSat, model),
        smt::Verdict::Unsat { .. } => Report::new(Verdict::Unsat),
        smt::Verdict::Unknown(smt::Reason::Limit(limit)) => Report::unknown(Reason::Limit(limit)),
        smt::Verdict::Unknown(cause) => Report::unknown(Reason::Incomplete(cause.to_string())),
        _ => Report::unknown(Reason::Incomplete("incomplete".into())),
    };
    Report { counters, ..report }
}
