//! Deciding a formula of arithmetic: preprocessing, then the race of the methods.

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};

use crate::portfolio::Portfolio;
use crate::{Options, Reason, Report, Verdict, preprocess, race};

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    let mut counters = Vec::new();
    let verdict = preprocess::run(terms, formulas, options, budget).and_then(|prepared| {
        let Some((problem, origin)) = prepared else {
            return Ok(Verdict::Unsat { core: Vec::new() });
        };
        let mut portfolio = Portfolio::new(problem, options);
        let verdict = race::run(&mut portfolio, &origin, options, budget);
        counters = portfolio.counters();
        verdict
    });
    Report {
        verdict: verdict.unwrap_or_else(|limit| Verdict::Unknown(Reason::Limit(limit))),
        counters,
    }
}
