//! The search for the isolated roots of a system of equations.
//!
//! Boxes are split block by block, so that each block is solved with the earlier ones known. A box that
//! survives until it is small goes to the [`Ledger`], which tries to prove a root in it.

use std::sync::Mutex;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::ledger::Ledger;
use super::pool::{self, Worker, lock};
use super::{BoxKind, SolutionOptions, Solutions};
use crate::boxes::relative_width;
use crate::conjunction::Conjunction;
use crate::newton::blocks;
use crate::{Contraction, Contractor, Reasons, Sequence, Smear, SystemError, pruner};

/// The relative width from which a proof is attempted, and a block counts as solved.
const SMALL: f64 = 1e-6;

pub(super) fn isolate(
    mut problem: Conjunction,
    start: Vec<Interval>,
    options: &SolutionOptions,
    budget: &Budget,
) -> Result<Solutions, SystemError> {
    let (system, extended) = (problem.system.clone(), problem.with_implied_equations()?);
    let (blocks, free) = (blocks(&system), problem.free_variables());
    let ledger = Ledger::new(problem, &blocks, options.root_precision);
    let mut groups: Vec<_> = blocks.into_iter().map(|block| block.variables).collect();
    if groups.iter().map(Vec::len).sum::<usize>() < free.len() {
        groups = vec![free];
    }
    let ledger = Mutex::new(ledger);
    let new_worker = || Explorer {
        pruner: pruner::for_equations(&system, &extended),
        smear: Smear::new(&extended),
        groups: &groups,
        options,
        ledger: &ledger,
    };
    let (pending, stopped) = pool::search(start, options.threads, new_worker, budget);
    let mut solutions = lock(&ledger).take_solutions();
    pending.into_iter().for_each(|bounds| solutions.push(BoxKind::Pending, bounds));
    Ok(Solutions { stopped, ..solutions })
}

struct Explorer<'a> {
    pruner: Sequence,
    smear: Smear,
    /// The free variables, in the groups that are solved one after the other.
    groups: &'a [Vec<usize>],
    options: &'a SolutionOptions,
    ledger: &'a Mutex<Ledger>,
}

impl Explorer<'_> {
    /// The best variable of the first group that has one wider than `width`.
    fn choose(&mut self, bounds: &[Interval], width: f64, budget: &Budget) -> Option<usize> {
        let is_wide = |variable: &usize| relative_width(bounds[*variable]) > width;
        self.groups.iter().filter(|group| group.iter().any(is_wide)).find_map(|group| {
            self.smear.choose_among(group.iter().copied().filter(is_wide), bounds, budget)
        })
    }
}

impl Worker for Explorer<'_> {
    fn process(
        &mut self,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted> {
        let precision = self.options.root_precision;
        lock(self.ledger).solutions.visit(bounds, self.options);
        budget.spend(20 + bounds.len() as u64)?;
        if self.pruner.contract(bounds, &mut Reasons::new(), budget)? == Contraction::Empty {
            return Ok(None);
        }
        if let Some(variable) = self.choose(bounds, SMALL.max(precision), budget) {
            return Ok(Some(variable));
        }
        if lock(self.ledger).account_for(bounds, budget)? {
            return Ok(None);
        }
        let variable = self.choose(bounds, precision, budget);
        if variable.is_none() {
            lock(self.ledger).add_to_cluster(bounds.to_vec(), budget);
        }
        Ok(variable)
    }
}
