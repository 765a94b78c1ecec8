//! A module in the strategy, with its account and what it has been told.

use boxwood_budget::{Budget, Exhausted};
use rustc_hash::FxHashSet;

use crate::account::Account;
use crate::sat::Literal;
use crate::strategy::Procedure;
use crate::{Context, Module, Outcome, Step};

/// Of the work of a call that refutes its conjunction, only one part in this many counts against
/// the module's share: one that keeps succeeding should keep being asked first.
const SUCCESS_DISCOUNT: u64 = 8;

pub(super) struct Slot<'a> {
    step: &'a Step,
    /// Built when it is first called.
    module: Option<Box<dyn Module>>,
    pub(super) account: Account,
    informed: FxHashSet<Literal>,
    /// Sorted.
    asserted: Vec<Literal>,
    /// Numbers of conjunctions, which start at 1.
    last_checked: u64,
    pub(super) gave_up_on: u64,
}

impl<'a> Slot<'a> {
    pub(super) fn new(step: &'a Step, weight: u32) -> Self {
        let (account, informed) = (Account::new(weight), FxHashSet::default());
        Self {
            step,
            module: None,
            account,
            informed,
            asserted: Vec::new(),
            last_checked: 0,
            gave_up_on: 0,
        }
    }

    /// Brings the module up to date and calls it. `None` means that its share ran out.
    pub(super) fn check(
        &mut self,
        mut context: Context<'_>,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<Outcome>, Exhausted> {
        let Procedure::Module(build) = &self.step.procedure else {
            return Ok(Some(Outcome::Unknown));
        };
        let module = self.module.get_or_insert_with(|| build(context.seed));
        let number = context.conjunction.number;
        context.is_repeat = std::mem::replace(&mut self.last_checked, number) == number;
        if !context.is_repeat {
            let (problem, wanted) = (context.problem(), context.asserted());
            for &literal in self.asserted.iter().filter(|l| wanted.binary_search(l).is_err()) {
                module.remove(literal, problem);
            }
            for &literal in wanted.iter().filter(|l| self.asserted.binary_search(l).is_err()) {
                if self.informed.insert(literal) {
                    module.inform(literal, problem);
                }
                module.assert(literal, problem);
            }
            wanted.clone_into(&mut self.asserted);
        }
        let start = budget.spent();
        let outcome = self.account.spend(allowance, budget, |budget| {
            budget.record(10 + 2 * self.asserted.len() as u64);
            module.check(&mut context, budget)
        })?;
        if matches!(outcome, Some(Outcome::Infeasible(_))) {
            let work = budget.spent() - start;
            self.account.refund(work - work / SUCCESS_DISCOUNT);
        }
        Ok(outcome)
    }

    pub(super) fn counters(&self) -> Vec<(&'static str, u64)> {
        let Some(module) = &self.module else { return Vec::new() };
        [vec![(self.step.counter, self.account.spent)], module.counters()].concat()
    }
}
