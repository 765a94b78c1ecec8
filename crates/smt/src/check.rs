//! The entry point.

use boxwood_budget::Budget;
use boxwood_expr::{Sort, Term, Terms};
use boxwood_interval::environment;

use crate::{Options, Query, Reason, Report, Verdict, functions, unsat_core};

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
