//! A stack of boxes that several threads work off together.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use crate::boxes::bisect;

/// The work that one thread does alone before others are started: about 10 ms.
const SOLO_WORK: u64 = 1_000_000;

/// Locks a mutex. If a thread has panicked, the scope that joins it passes that on.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Handles one box: accounts for it, or names the variable at which it is to be split.
pub(super) trait Worker {
    fn process(
        &mut self,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted>;
}

/// Searches `start` depth first. Returns the boxes that are left if a limit ended the search.
pub(super) fn search<W: Worker>(
    start: Vec<Interval>,
    threads: usize,
    new_worker: impl Fn() -> W + Sync,
    budget: &Budget,
) -> (Vec<Vec<Interval>>, Option<Exhausted>) {
    let state = State { stack: vec![start], busy: 0, stopped: None };
    let pool = Pool { state: Mutex::new(state), changed: Condvar::new() };
    let mut worker = new_worker();
    let solo_limit = budget.spent().saturating_add(SOLO_WORK);
    while budget.spent() < solo_limit && pool.step(&mut worker, budget) {}
    let helpers = if budget.spent() < solo_limit { 0 } else { threads.saturating_sub(1) };
    let share = budget.remaining() / (helpers as u64 + 1);
    std::thread::scope(|scope| {
        let (pool, new_worker) = (&pool, &new_worker);
        let start_helper = |_| {
            let budget = budget.fork().with_work(share);
            let help = move || {
                let mut worker = new_worker();
                while pool.step(&mut worker, &budget) {}
                budget.spent()
            };
            std::thread::Builder::new().spawn_scoped(scope, help).ok()
        };
        let helpers: Vec<_> = (0..helpers).map_while(start_helper).collect();
        budget.share(share, |budget| while pool.step(&mut worker, budget) {});
        for helper in helpers {
            budget.record(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
    });
    let State { stack, stopped, .. } =
        pool.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    (stack, stopped)
}

struct Pool {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    stack: Vec<Vec<Interval>>,
    /// The threads that hold a box, and may yet add to the stack.
    busy: usize,
    stopped: Option<Exhausted>,
}

/// A thread's hold on a box. Dropping it wakes those that wait, even during a panic.
struct Claim<'a>(&'a Pool);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).busy -= 1;
        self.0.changed.notify_all();
    }
}

impl Pool {
    /// Processes one box. False once the search is over.
    fn step(&self, worker: &mut impl Worker, budget: &Budget) -> bool {
        let Some((mut bounds, _claim)) = self.take() else { return false };
        match worker.process(&mut bounds, budget) {
            Ok(None) => {}
            Ok(Some(at)) => lock(&self.state).stack.extend(bisect(bounds, at).into_iter().rev()),
            Err(limit) => {
                let mut state = lock(&self.state);
                state.stack.push(bounds);
                state.stopped = Some(limit);
            }
        }
        true
    }

    fn take(&self) -> Option<(Vec<Interval>, Claim<'_>)> {
        let must_wait = |s: &mut State| s.stack.is_empty() && s.busy > 0 && s.stopped.is_none();
        let waited = self.changed.wait_while(lock(&self.state), must_wait);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        if state.stopped.is_some() {
            return None;
        }
        let bounds = state.stack.pop()?;
        state.busy += 1;
        Some((bounds, Claim(self)))
    }
}
