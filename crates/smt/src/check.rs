//! The entry point.

use boxwood_budget::Budget;
use boxwood_expr::{Sort, Term, Terms};

use crate::portfolio::Portfolio;
use crate::{Options, Query, Reason, Report, Verdict, preprocess, race, unsat_core};

/// Decides whether the formulas of a query can all be true. Nothing is kept between calls.
///
/// # Panics
/// May panic if a term of the query does not belong to `terms`.
pub fn check(terms: &Terms, query: &Query, options: &Options, budget: &Budget) -> Report {
    let start = budget.spent();
    let mut report =
        decide(terms, &[&query.assertions[..], &query.tracked].concat(), options, budget);
    let work = budget.spent() - start;
    report.counters.push(("smt.work", work));
    if let Verdict::Unsat { core } = &mut report.verdict {
        *core = unsat_core::shrink(query.tracked.len(), work, budget, |subset| {
            let tracked = subset.iter().map(|&position| query.tracked[position]);
            let formulas: Vec<Term> = query.assertions.iter().copied().chain(tracked).collect();
            matches!(decide(terms, &formulas, options, budget).verdict, Verdict::Unsat { .. })
        });
    }
    report
}

fn decide(terms: &Terms, formulas: &[Term], options: &Options, budget: &Budget) -> Report {
    let mut counters = Vec::new();
    let verdict = if formulas.iter().any(|&formula| terms.sort_of(formula) != Sort::Bool) {
        Ok(Verdict::Unknown(Reason::NotAFormula))
    } else if formulas.iter().any(|&formula| terms.has_quantifier(formula)) {
        Ok(Verdict::Unknown(Reason::Quantifier))
    } else {
        preprocess::run(terms, formulas, options, budget).and_then(|prepared| {
            let Some((problem, origin)) = prepared else {
                return Ok(Verdict::Unsat { core: Vec::new() });
            };
            let mut portfolio = Portfolio::new(problem, options);
            let verdict = race::run(&mut portfolio, &origin, options, budget);
            counters = portfolio.counters();
            verdict
        })
    };
    Report {
        verdict: verdict.unwrap_or_else(|limit| Verdict::Unknown(Reason::Limit(limit))),
        counters,
    }
}
