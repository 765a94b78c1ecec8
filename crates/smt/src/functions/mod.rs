//! The layer of a check that deals with uninterpreted functions.

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};

use crate::{Options, Report, refine};

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    refine::decide(terms, formulas, options, budget)
}
