//! Bisection on the objective by exact satisfiability checks.
//!
//! Each check asks for a feasible point below some level. A model lowers the upper bound and a
//! refutation raises the lower one. On its own this is the baseline method. Beside branch and bound
//! it settles what boxes cannot: unbounded ranges, strict inequalities and degenerate equations.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Rational, Relation};
use boxwood_smt::{Query, Verdict};

use super::Search;
use crate::{Method, Technique};

impl Search<'_> {
    /// Bisects for a share of the work so far: a large one where boxes are known to do badly.
    pub(super) fn take_exact_turn(&mut self) -> Result<(), Exhausted> {
        let is_boxed = self.goal.bounds.iter().flatten().all(|range| range.is_bounded());
        let is_stalled = self.stuck.is_some() || !is_boxed || !self.incumbent.exists();
        if self.is_settled() || !self.options.uses(Technique::ExactSearch) {
            return Ok(());
        }
        let budget = self.budget;
        match budget.share(self.work() / if is_stalled { 3 } else { 40 }, |_| self.bisect()) {
            Err(Exhausted::Work) => budget.check(),
            result => result,
        }
    }

    /// Runs until the gap is closed or a check gives no answer.
    pub(super) fn bisect(&mut self) -> Result<(), Exhausted> {
        // Local search usually has the optimum already, so every other check tries to confirm that.
        let confirms = self.options.method == Method::BranchAndBound;
        let mut round = 0u32;
        while !self.is_settled() {
            self.report()?;
            let before = (self.lower(), self.incumbent.upper());
            let level = self.next_level(confirms && round.is_multiple_of(2));
            self.check_below(level)?;
            if before == (self.lower(), self.incumbent.upper()) {
                break;
            }
            round += 1;
            if round.is_power_of_two() {
                self.test_unboundedness()?;
            }
        }
        Ok(())
    }

    /// A simple number at or above the cutoff or the middle. `None` asks for any point.
    fn next_level(&self, at_cutoff: bool) -> Option<Rational> {
        let (lower, cutoff, upper) =
            (self.lower(), self.incumbent.cutoff(), self.incumbent.upper());
        let far_below = upper - upper.abs().max(1.0) * upper.abs().clamp(1.0, 1e6);
        let level =
            if at_cutoff { cutoff } else { lower.midpoint(upper).max(far_below).min(cutoff) };
        let reach = (upper - level) / 64.0;
        let simple = Rational::simplest_near(level + reach, reach)?;
        Some(simple.max(Rational::from_f64(level)?))
    }

    fn check_below(&mut self, level: Option<Rational>) -> Result<(), Exhausted> {
        let (terms, stated) = (&mut self.goal.terms, self.goal.stated);
        let improves = match &level {
            Some(level) => {
                let level = terms.number(level.clone());
                terms.compare(Relation::Less, stated.objective, level)
            }
            // True exactly where the objective is defined.
            None => terms.compare(Relation::LessEqual, stated.objective, stated.objective),
        };
        self.statistics.exact_checks += 1;
        let options = self.options.smt.clone().with_division(self.goal.division);
        let budget: &Budget = self.budget;
        let query = Query::new(&[stated.formula, improves]);
        match boxwood_smt::check(terms, &query, &options, budget).into_verdict() {
            Verdict::Sat(model) => {
                self.incumbent.offer_model(&self.goal, model, budget)?;
                if let Some(root) = self.root.clone().filter(|_| self.incumbent.exists())
                    && self.options.method == Method::BranchAndBound
                {
                    let start = self.incumbent.point().to_vec();
                    self.search_locally(&root, &start)?;
                }
            }
            Verdict::Unsat { .. } => {
                self.floor =
                    self.floor.max(level.map_or(f64::INFINITY, |level| level.to_f64_down()));
            }
            _ => budget.check()?,
        }
        Ok(())
    }
}
