//! The layer of a check that deals with transcendental functions.

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};

use crate::{Options, Report, arithmetic};

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    arithmetic::decide(terms, formulas, options, budget)
}
