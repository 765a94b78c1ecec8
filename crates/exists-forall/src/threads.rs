//! Sharing the work of a session among threads.
//!
//! Each thread gets a session of its own, from which only the work and the count of boxes come back.
//! So a task must not return terms.

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
use boxwood_icp::internal as pool;
use boxwood_interval::environment;

use crate::session::Session;

/// The work that a run does alone before it starts a thread: about 20 ms.
const SOLO_WORK: u64 = 2_000_000;
/// A step of less work than this is not worth starting a thread for.
const LEAST_SHARED_WORK: u64 = 30_000;

pub(crate) type Worker<'p, 'q, T> = pool::Worker<'p, 'q, VecDeque<T>>;

impl Session<'_> {
    /// Whether a step of about `work` units is to be shared.
    pub(crate) fn should_share(&self, work: u64) -> bool {
        self.options.threads > 1 && self.spent() > SOLO_WORK && work > LEAST_SHARED_WORK
    }

    /// Deals `items` to the threads, which each `serve` them, the first ones first. Returns what the
    /// threads returned, and the items that they left.
    pub(crate) fn deal<I: Send, T: Send>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        serve: impl Fn(&mut Session, Worker<'_, '_, I>) -> Result<T, Exhausted> + Sync,
    ) -> Result<(Vec<T>, Vec<I>), Exhausted> {
        let (terms, options, budget) = (&*self.terms, self.options, self.budget);
        let mut queues: Vec<_> = (0..options.threads).map(|_| VecDeque::new()).collect();
        for (index, item) in items.into_iter().enumerate() {
            queues[index % options.threads].push_front(item);
        }
        let run = |worker: Worker<'_, '_, I>, budget: &Budget| {
            let mut session = Session::new(terms, options, budget);
            (environment::with_default(|| serve(&mut session, worker)), session.statistics.boxes)
        };
        let (led, mut shares) = pool::share(&mut queues, budget, |worker| run(worker, budget), run);
        shares.push(led);
        self.statistics.boxes += shares.iter().map(|share| share.1).sum::<u64>();
        let results: Result<_, _> = shares.into_iter().map(|share| share.0).collect();
        Ok((results?, queues.into_iter().flatten().collect()))
    }

    /// The results of `task` for the numbers below `count`, which take about `work` units in all.
    pub(crate) fn map<T: Send>(
        &mut self,
        count: usize,
        work: u64,
        task: impl Fn(&mut Session, usize) -> Result<T, Exhausted> + Sync,
    ) -> Result<Vec<T>, Exhausted> {
        if count < 2 || !self.should_share(work) {
            return (0..count).map(|index| task(self, index)).collect();
        }
        let seeds: Vec<_> = (0..count).map(|index| (index, self.rng.u64(..))).collect();
        let (shares, _) = self.deal(seeds, |session, mut worker| {
            let mut results = Vec::new();
            while let Some((index, seed)) = worker.take() {
                session.rng.seed(seed);
                results.push((index, task(session, index)?));
                worker.finish([]);
            }
            Ok(results)
        })?;
        let mut results: Vec<_> = shares.into_iter().flatten().collect();
        results.sort_by_key(|result| result.0);
        Ok(results.into_iter().map(|result| result.1).collect())
    }
}
