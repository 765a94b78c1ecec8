//! A pool of workers that each keep their own state, such as running solver processes.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::Result;

/// Runs `task` on each index below `count` and returns the results in order. Each of the `jobs`
/// workers makes its state by calling `start`. The first error stops them all.
pub(crate) fn map<S, T: Send>(
    jobs: NonZeroUsize,
    count: usize,
    start: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<(usize, T)>> {
        let mut state = start();
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < count)
            .map(|index| Ok((index, task(&mut state, index)?)))
            .collect()
    };
    let work_or_stop = || work().inspect_err(|_| next.store(count, Ordering::Relaxed));
    let shares: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.get()).map(|_| scope.spawn(work_or_stop)).collect();
        workers.into_iter().map(|worker| worker.join().expect("a worker panicked")).collect()
    });
    let mut results = Vec::with_capacity(count);
    for share in shares {
        results.extend(share?);
    }
    results.sort_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
