//! Keeps a dear step to a share of the search's work, which grows with the step's successes.

use boxwood_budget::{Budget, Exhausted};

/// The record of one such step.
#[derive(Default)]
pub(super) struct Allowance {
    spent: u64,
    pub(super) calls: u64,
    successes: u64,
}

impl Allowance {
    pub(super) fn permits(&self, total: u64) -> bool {
        let share = 0.1 + 2.0 * self.successes as f64 / (self.calls + 1) as f64;
        self.spent as f64 <= share.min(0.75) * total as f64
    }

    pub(super) fn run<T>(
        &mut self,
        budget: &Budget,
        step: impl FnOnce() -> Result<Option<T>, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let start = budget.spent();
        let result = step();
        self.spent += budget.spent() - start;
        self.calls += 1;
        self.successes += u64::from(matches!(result, Ok(Some(_))));
        result
    }
}
