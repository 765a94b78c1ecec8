//! The entry point.

use boxwood_budget::Budget;
use boxwood_expr::{Sort, Term, Terms};
use boxwood_interval::environment;

use crate::{Options, Query, Reason, Report, Verdict, functions, unsat_core};

/// Decides whether the formulas of a query can all be true. Nothing is kept between calls; a
/// [`Session`](crate::Session) does that.
///
/// # Panics
/// May panic if a term of the query does not belong to `terms`.
pub fn check(terms: &Terms, query: &Query, options: &Options, budget: &Budget) -> Report {
    answer(terms, query, options, budget, |formulas| {
        let start = budget.spent();
        (decide(terms, formulas, options, budget), budget.spent() - start)
    })
}

/// Completes a report on all the formulas of a query, which `judge` gives together with the work
/// of a fresh check.
pub(crate) fn answer(
    terms: &Terms,
    query: &Query,
    options: &Options,
    budget: &Budget,
    judge: impl FnOnce(&[Term]) -> (Report, u64),
) -> Report {
    let start = budget.spent();
    let (mut report, work) = judge(&[&query.assertions[..], &query.tracked].concat());
    report.counters.push(("smt.work", budget.spent() - start));
    if let Verdict::Unsat { core } = &mut report.verdict
        && !query.tracked.is_empty()
    {
        let is_refuted = |formulas: &[Term]| {
            matches!(decide(terms, formulas, options, budget).verdict, Verdict::Unsat { .. })
        };
        let start = budget.spent();
        *core = environment::with_default(|| {
            unsat_core::find(terms, query, options, work, budget, is_refuted)
        });
        report.counters.push(("smt.core-work", budget.spent() - start));
    }
    report
}

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    let refuse = |reason| Report { verdict: Verdict::Unknown(reason), counters: Vec::new() };
    if formulas.iter().any(|&formula| terms.sort_of(formula) != Sort::Bool) {
        refuse(Reason::NotAFormula)
    } else if formulas.iter().any(|&formula| terms.has_quantifier(formula)) {
        refuse(Reason::Quantifier)
    } else {
        environment::with_default(|| match environment::is_default() {
            true => functions::decide(terms, formulas, options, budget),
            false => refuse(Reason::FloatingPointMode),
        })
    }
}
