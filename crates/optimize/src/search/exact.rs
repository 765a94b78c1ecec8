//! Bisection on the objective by exact satisfiability checks.
//!
//! Each check asks for a feasible point below some level. A model lowers the upper bound and a
//! refutation raises the lower one. On its own this is the baseline method. Beside branch and bound
//! it settles what boxes cannot: unbounded ranges, strict inequalities and degenerate equations.

use boxwood_budget::Exhausted;
use boxwood_expr::{Rational, Relation};
use boxwood_icp::internal::lock;
use boxwood_smt::{Query, Verdict};

use super::BranchAndBound;
use crate::goal::Statement;
use crate::{Method, Technique};

/// The least work for the last turn: about a second.
const LAST_TURN: u64 = 100_000_000;

impl BranchAndBound<'_> {
    /// Bisects for a share of the work so far: a large one where boxes are known to do badly.
    pub(super) fn take_exact_turn(&mut self) -> Result<(), Exhausted> {
        let first_split = self.root.as_ref().and_then(|root| root.reference.get());
        let ranges = first_split.or(self.goal.bounds.as_ref()).into_iter().flatten();
        let is_boxed = ranges.take(self.goal.stated_variables).all(|range| range.is_bounded());
        let is_stalled = self.lower_bound.has_set_aside() || !is_boxed || !self.incumbent.exists();
        // Exact methods seldom get anywhere with dozens of variables.
        let crowd = (self.goal.stated_variables as u64 / 8).clamp(1, 8);
        self.bisect_for(self.work() / crowd / if is_stalled { 3 } else { 40 })
    }

    /// Only boxes too small to split are left. Exact checks are sure to end on polynomials alone.
    pub(super) fn take_last_exact_turn(&mut self) -> Result<(), Exhausted> {
        let parts = [self.goal.stated.formula, self.goal.stated.objective];
        let will_end = parts.iter().all(|&part| self.goal.terms.is_polynomial(part));
        self.bisect_for(if will_end { u64::MAX } else { LAST_TURN + self.work() })
    }

    fn bisect_for(&mut self, work: u64) -> Result<(), Exhausted> {
        if !self.options.uses(Technique::ExactSearch) {
            return Ok(());
        }
        let budget = self.budget;
        match budget.share(work, |_| self.bisect()) {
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
        self.statistics.exact_checks += 1;
        match self.ask(level.clone()) {
            Verdict::Sat(model) => {
                self.incumbent.offer_model(self.goal, model, self.budget)?;
                if let Some(root) = self.root.clone().filter(|_| self.incumbent.exists())
                    && self.options.method == Method::BranchAndBound
                {
                    let start = self.incumbent.point().to_vec();
                    self.search_locally(&root, &start)?;
                }
            }
            Verdict::Unsat { .. } => {
                let level = level.map_or(f64::INFINITY, |level| level.to_f64_down());
                self.lower_bound.raise(level);
            }
            _ => self.budget.check()?,
        }
        Ok(())
    }

    fn ask(&self, level: Option<Rational>) -> Verdict {
        let Statement { formula, objective } = self.goal.stated;
        let terms = &mut lock(self.arena).terms;
        let improves = match level.map(|level| terms.number(level)) {
            Some(level) => terms.compare(Relation::Less, objective, level),
            // True exactly where the objective is defined.
            None => terms.compare(Relation::LessEqual, objective, objective),
        };
        let options = self.options.smt.clone().with_division(self.goal.division);
        let query = Query::new(&[formula, improves]);
        boxwood_smt::check(terms, &query, &options, self.budget).into_verdict()
    }
}
