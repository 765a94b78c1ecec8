//! Checks that keep work for the next one.

use boxwood_budget::Budget;
use boxwood_expr::Terms;

use crate::{Options, Query, Report};

/// A series of related checks.
#[derive(Clone, Debug, Default)]
pub struct Session {}

impl Session {
    /// A session that has kept nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Decides a query, as [`check`](crate::check) does.
    pub fn check(
        &mut self,
        terms: &Terms,
        query: &Query,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        crate::check(terms, query, options, budget)
    }
}
