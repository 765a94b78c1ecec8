//! Branch and bound on several threads.
//!
//! The search runs in phases. During one, each thread explores the boxes of its own queue, steals when
//! another has better ones, and shares its best point after every box. Between phases the calling thread
//! holds all queues, so bounds and reports work as they do with one thread.

use std::ops::ControlFlow;
use std::sync::Mutex;

use boxwood_budget::{Budget, Exhausted};
use boxwood_icp::internal::{self as pool, lock};
use boxwood_interval::environment;

use super::BranchAndBound;
use super::frontier::{Frontier, NodeQueue};
use super::lower::LowerBound;
use crate::incumbent::Incumbent;
use crate::{Progress, Statistics};

/// The calling thread's work in one phase: about 50 ms. No thread starts before this much is done.
pub(super) const PHASE: u64 = 4_000_000;

type Worker<'p, 'q> = pool::Worker<'p, 'q, NodeQueue>;

/// What a helping thread hands back besides boxes and points.
struct Outcome {
    result: Result<(), Exhausted>,
    lower_bound: LowerBound,
    statistics: Statistics,
}

impl BranchAndBound<'_> {
    pub(super) fn explore_in_parallel(&mut self) -> Result<(), Exhausted> {
        self.lower_bound.hold(self.frontier.lower());
        let mut frontier = std::mem::replace(&mut self.frontier, Frontier::new());
        let best = Mutex::new(self.incumbent.clone());
        let Self { goal, arena, options, budget, .. } = *self;
        let help = |worker: Worker<'_, '_>, budget: &Budget| {
            let mut ignore = |_: &Progress| ControlFlow::Continue(());
            let search = BranchAndBound::new(goal, arena, options, budget, &mut ignore);
            environment::with_default(|| search.help(worker, &best))
        };
        let lead = |worker: Worker<'_, '_>| self.lead(worker, &best);
        let (mut result, outcomes) =
            pool::share(frontier.queues(options.threads), budget, lead, help);
        self.frontier = frontier;
        self.incumbent.adopt(&lock(&best));
        for outcome in outcomes {
            result = result.and(outcome.result);
            self.lower_bound.absorb(outcome.lower_bound);
            self.statistics.add(&outcome.statistics);
        }
        result
    }

    /// Takes the turn of the exact methods while the others explore. Meanwhile all the waiting
    /// boxes count as in hand.
    fn lead(&mut self, worker: Worker<'_, '_>, best: &Mutex<Incumbent>) -> Result<(), Exhausted> {
        self.pause_if_due()?;
        if self.is_settled() {
            return Ok(());
        }
        self.serve(worker, best, self.work() + PHASE)
    }

    fn help(mut self, worker: Worker<'_, '_>, best: &Mutex<Incumbent>) -> Outcome {
        self.incumbent = lock(best).clone();
        let result = self.serve(worker, best, u64::MAX);
        Outcome { result, lower_bound: self.lower_bound, statistics: self.statistics() }
    }

    /// Explores boxes until this thread's work reaches `until` or the phase ends.
    fn serve(
        &mut self,
        mut worker: Worker<'_, '_>,
        best: &Mutex<Incumbent>,
        until: u64,
    ) -> Result<(), Exhausted> {
        self.lower_bound.release();
        self.share_point(best);
        while self.work() < until
            && let Some(node) = worker.take()
        {
            let result = self.explore(node);
            worker.finish(self.parts.drain(..));
            self.share_point(best);
            result?;
        }
        Ok(())
    }

    fn share_point(&mut self, best: &Mutex<Incumbent>) {
        let mut best = lock(best);
        best.adopt(&self.incumbent);
        self.incumbent.adopt(&best);
    }
}
