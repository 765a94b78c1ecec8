//! The account from which a step of the strategy pays for its work.

use boxwood_budget::{Budget, Exhausted};

/// The work that a step has used, against what it is allowed.
#[derive(Debug)]
pub(crate) struct Account {
    weight: u64,
    /// What counts against its share, which leaves out most of the work that bore fruit.
    charged: u64,
    pub(crate) spent: u64,
}

impl Account {
    pub(crate) fn new(weight: u32) -> Self {
        Self { weight: weight.into(), charged: 0, spent: 0 }
    }

    pub(crate) fn credit(&self, allowance: u64) -> u64 {
        allowance.saturating_mul(self.weight).saturating_sub(self.charged)
    }

    pub(crate) fn charge(&mut self, work: u64) {
        self.spent += work;
        self.charged = self.charged.saturating_add(work);
    }

    pub(crate) fn refund(&mut self, work: u64) {
        self.charged = self.charged.saturating_sub(work);
    }

    /// Runs `task` on the credit. `None` means that it ran out, which empties the account.
    pub(crate) fn spend<T>(
        &mut self,
        allowance: u64,
        budget: &Budget,
        task: impl FnOnce(&Budget) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let start = budget.spent();
        let result = budget.share(self.credit(allowance), task);
        self.charge(1 + budget.spent() - start);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Exhausted::Work) => {
                self.charged = self.charged.saturating_add(self.credit(allowance));
                budget.check().map(|()| None)
            }
            Err(limit) => Err(limit),
        }
    }
}
